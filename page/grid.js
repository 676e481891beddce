// The 13 × 13 grid of a range. The details follow the pointer and the focus, unless a cell is held.

import { RANKS, SUITS, cellName, cellOf, meansOf } from "./hands.js";
import { bar, element, heatKey, heatScale, moveByArrows, percent, toggle } from "./parts.js";
import { briefChips, playInWords } from "./poker.js";
import { cellDetails } from "./suits.js";

/** @import { Hand } from "./hands.js" */
/** @import { Menu } from "./poker.js" */

/**
 * @typedef {object} GridLook
 * @property {string[]} board
 * @property {Menu} menu
 * @property {number} player Whose range it is.
 * @property {"ev" | "equity" | null} measure What colours the cells, if not their actions.
 * @property {string | null} held The name of a cell.
 */

/** The cell that was last looked at, which stays so along a line. */
let chosenCell = -1;

/**
 * @param {Hand[]} hands
 * @returns {Hand[][]}
 */
function byCell(hands) {
  /** @type {Hand[][]} */
  const cells = Array.from({ length: 169 }, () => []);
  for (const hand of hands) cells[hand.cell].push(hand);
  return cells;
}

/**
 * @param {Hand[]} hands
 * @param {Hand[]} all The whole range.
 * @param {string[]} board
 * @returns {number[]} For each cell, the share of its possible hands that is here, beside the range's fullest cell.
 */
function fillsOf(hands, all, board) {
  const deck = [...RANKS].flatMap((rank) => [...SUITS].map((suit) => rank + suit));
  const [left, possible] = [deck.filter((card) => !board.includes(card)), Array(169).fill(0)];
  left.forEach((first, at) => left.slice(0, at).forEach((second) => possible[cellOf([first, second])]++));
  const [own, whole] = [hands, all].map((some) => {
    const shares = Array(169).fill(0);
    for (const { cell, weight } of some) shares[cell] += weight / possible[cell];
    return shares;
  });
  const fullest = Math.max(...whole) || 1;
  return own.map((share) => share / fullest);
}

/**
 * @param {Hand[]} hands
 * @param {string[]} board
 * @returns {HTMLElement} The shape of a range, small enough to stand beside its name.
 */
export function thumbnail(hands, board) {
  const dots = fillsOf(hands, hands, board).map((fill) => element("i", { style: `opacity:${fill}` }));
  return element("span.thumbnail", { "aria-hidden": "true" }, ...dots);
}

/**
 * @param {Hand[]} hands Those that are shown.
 * @param {Hand[]} all
 * @param {GridLook} look
 * @returns {{grid: HTMLElement, details: HTMLElement, key: HTMLElement | null}}
 */
export function rangeGrid(hands, all, { board, menu, player, measure, held }) {
  const [cells, fills] = [byCell(hands), fillsOf(hands, all, board)];
  const means = cells.map(meansOf);
  const numbers = means.map((own, cell) => (measure && fills[cell] > 0 ? own[measure] : NaN));
  const [scale, written] = [heatScale(numbers), measure === "ev" ? briefChips : percent];
  const buttons = cells.map((own, cell) => {
    const [name, fill, { play }] = [cellName(cell), fills[cell], means[cell]];
    const plain = measure ? scale.colour(numbers[cell]) : `var(--range-${player})`;
    const mix = measure || play.length === 0 ? bar([1], [plain]) : bar(play, menu.colours);
    // A colour must show however little of the cell is left.
    mix.style.height = `${100 * (measure && fill > 0 ? Math.max(fill, 0.4) : fill)}%`;
    const number = measure && fill > 0 ? written(numbers[cell]) : "";
    const button = toggle(
      fill > 0 ? "button.cell" : "button.cell.gone",
      { key: name, isOn: name === held, sets: { cell: name === held ? "" : name } },
      mix,
      element("span.name", {}, name),
      number !== "" && element("span.number", {}, number.replace("%", "")),
      own.some(({ locked }) => locked) && element("span.lock", { title: "locked" }),
    );
    // The name then stands on an action's colour.
    button.classList.toggle("covered", !measure && play.length > 0 && fill > 0.8);
    const told = fill > 0 ? number || playInWords(play, menu) : "not in the range";
    Object.assign(button, { tabIndex: -1, ariaLabel: `${name} ${told}` }).dataset.cell = name;
    return button;
  });

  const [details, heldCell] = [element("section.panel.details"), cells.findIndex((_, cell) => cellName(cell) === held)];
  const state = () =>
    heldCell < 0
      ? element("span.state.quiet", {}, "click a cell to hold it")
      : toggle("button.state.release", { key: cellName(heldCell), isOn: true, sets: { cell: "" } }, "held ✕");
  const describe = (/** @type {number} */ cell) =>
    details.replaceChildren(...cellDetails(cell, cells[cell], menu, state()));
  const choose = (/** @type {number} */ cell) => {
    buttons[chosenCell]?.setAttribute("tabindex", "-1");
    buttons[cell].setAttribute("tabindex", "0");
    chosenCell = cell;
    if (heldCell < 0) describe(cell);
  };
  buttons.forEach((button, cell) => {
    button.addEventListener("focus", () => cell === chosenCell || choose(cell));
    button.addEventListener("pointermove", () => cell === chosenCell || heldCell >= 0 || choose(cell));
  });
  moveByArrows(buttons, () => [1, 13]);
  const fullest = means
    .map(({ combos }) => combos)
    .reduce((best, own, cell) => (own > means[best].combos ? cell : best), 0);
  choose(heldCell >= 0 ? heldCell : fills[chosenCell] > 0 ? chosenCell : fullest);
  if (heldCell >= 0) describe(heldCell);
  const grid = element("div.grid", { role: "group", "aria-label": "Range" }, ...buttons);
  return { grid, details, key: measure && heatKey(scale.ends.map((end) => written(end))) };
}
