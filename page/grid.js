// The 13 × 13 grid of a range, and the suits of the cell under the pointer.

import { RANKS, SUITS, cardFace, chipCount, frequencies, mean, sum } from "./hands.js";
import { bar, element, percent } from "./parts.js";

/** @import { Hand } from "./hands.js" */
/** @typedef {{names: string[], colours: string[]}} Menu */

const STEPS = new Map([
  ["ArrowLeft", -1],
  ["ArrowRight", 1],
  ["ArrowUp", -13],
  ["ArrowDown", 13],
]);

/** The cell that was last looked at, which stays so along a line. */
let chosenCell = -1;

/**
 * Suited hands lie above the diagonal.
 * @param {string[]} cards
 * @returns {number}
 */
function cellOf(cards) {
  const [high, low] = cards.map((card) => RANKS.indexOf(card[0])).sort((a, b) => a - b);
  return cards[0][1] === cards[1][1] ? 13 * high + low : 13 * low + high;
}

/**
 * @param {number} cell
 * @returns {string}
 */
function cellName(cell) {
  const [row, column] = [Math.floor(cell / 13), cell % 13];
  return RANKS[Math.min(row, column)] + RANKS[Math.max(row, column)] + (row < column ? "s" : row > column ? "o" : "");
}

/**
 * @param {string[]} board
 * @returns {number[]} For each cell, the hands that the board leaves possible.
 */
function possibleHands(board) {
  const deck = [...RANKS].flatMap((rank) => [...SUITS].map((suit) => rank + suit));
  const left = deck.filter((card) => !board.includes(card));
  const counts = Array(169).fill(0);
  left.forEach((first, at) => left.slice(0, at).forEach((second) => counts[cellOf([first, second])]++));
  return counts;
}

/**
 * @param {Hand} hand
 * @param {Menu} menu
 * @returns {HTMLElement}
 */
function handTile(hand, { names, colours }) {
  const rows = names.map((name, action) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, element("i.dot", { style: `background:${colours[action]}` }), name),
      element("td.probability", {}, percent(hand.play[action])),
      element("td.ev", {}, chipCount(hand.evs[action])),
    ),
  );
  return element(
    hand.share > 0 ? "article.hand" : "article.hand.gone",
    { "data-hand": hand.cards.join("") },
    element(
      "h3",
      {},
      ...hand.cards.map(cardFace),
      hand.locked && element("span.tag", {}, "locked"),
      element("span.ev", {}, `EV ${chipCount(hand.ev)}`),
    ),
    element(
      "p.quiet",
      {},
      element("span", {}, `in range ${percent(hand.share)}`),
      element("span.equity", {}, `equity ${percent(hand.equity)}`),
    ),
    bar(hand.play, colours),
    element("table", {}, element("tbody", {}, ...rows)),
  );
}

/**
 * @param {number} cell
 * @param {Hand[]} hands
 * @param {Menu} menu
 * @returns {HTMLElement[]}
 */
function cellDetails(cell, hands, menu) {
  const [ev, equity] = [mean(hands, (hand) => hand.ev), mean(hands, (hand) => hand.equity)];
  const about = hands.length > 0 ? `EV ${chipCount(ev)} · equity ${percent(equity)}` : "not in the range";
  return [
    element("h2", {}, cellName(cell), element("span.quiet", {}, about)),
    element("div.hands", {}, ...hands.map((hand) => handTile(hand, menu))),
  ];
}

/**
 * @param {number} cell
 * @param {Hand[]} hands
 * @param {number} fill The share of the cell's possible hands that is here, beside the fullest cell's.
 * @param {Menu} menu
 * @returns {HTMLElement}
 */
function cellButton(cell, hands, fill, { names, colours }) {
  const [name, play] = [cellName(cell), frequencies(hands)];
  const mix = bar(fill > 0 ? play : [], colours);
  mix.style.height = `${100 * fill}%`;
  const told = play.map((share, action) => `, ${names[action]} ${percent(share)}`).join("");
  return element(
    fill > 0 ? "button.cell" : "button.cell.gone",
    { type: "button", tabindex: "-1", "data-cell": name, "aria-label": name + told },
    mix,
    element("span.name", {}, name),
    hands.some(({ locked }) => locked) && element("span.lock", { title: "locked" }),
  );
}

/**
 * @param {Hand[]} hands
 * @param {string[]} board
 * @param {Menu} menu
 * @returns {HTMLElement[]} The grid and the details.
 */
export function rangeGrid(hands, board, menu) {
  const cells = Array.from({ length: 169 }, (_, cell) => hands.filter(({ cards }) => cellOf(cards) === cell));
  const shares = cells.map((held) => sum(held.map(({ share }) => share)));
  const fills = possibleHands(board).map((count, cell) => shares[cell] / (count || 1));
  const fullest = Math.max(...fills) || 1;
  const buttons = fills.map((fill, cell) => cellButton(cell, cells[cell], fill / fullest, menu));
  const details = element("section.panel.details");
  const choose = (/** @type {number} */ cell) => {
    buttons[chosenCell]?.setAttribute("tabindex", "-1");
    buttons[cell].setAttribute("tabindex", "0");
    details.replaceChildren(...cellDetails(cell, cells[cell], menu));
    chosenCell = cell;
  };
  buttons.forEach((button, cell) => {
    for (const event of ["pointermove", "focus"])
      button.addEventListener(event, () => cell === chosenCell || choose(cell));
    button.addEventListener("keydown", (event) => {
      const step = STEPS.get(event.key);
      if (step === undefined || event.altKey) return;
      event.preventDefault();
      buttons[cell + step]?.focus();
    });
  });
  choose(shares[chosenCell] > 0 ? chosenCell : shares.indexOf(Math.max(...shares)));
  return [element("div.grid", { role: "group", "aria-label": "Range" }, ...buttons), details];
}
