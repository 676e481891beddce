// A hold'em spot, along its lines. A place is the moves so far, with strokes between them.

import { data } from "./data.js";
import { rangeGrid } from "./grid.js";
import { RANKS, SUITS, cardFace, chipCount, frequencies, mean, sum, unpack } from "./hands.js";
import { amount, bar, element, elsewhere, link, percent, trail } from "./parts.js";

/** @import { Spot, SpotNode } from "./data.js" */

/**
 * @typedef {object} Position
 * @property {SpotNode | null} node
 * @property {string[]} moves
 * @property {string[]} board
 * @property {[string | Node, string][]} steps
 * @property {string} line As `--line` takes it.
 */

const ACTION_NAMES = new Map([
  ["f", "Fold"],
  ["x", "Check"],
  ["c", "Call"],
  ["b", "Bet"],
  ["r", "Raise"],
  ["a", "All-in"],
]);

/**
 * @param {string} move
 * @returns {string}
 */
function actionName(move) {
  return `${ACTION_NAMES.get(move[0])} ${move.slice(1)}`.trim();
}

/**
 * Okabe and Ito's colours. Wagers also grow darker with their size, so that hue is never the only cue.
 * @param {string[]} moves
 * @returns {string[]}
 */
function actionColours(moves) {
  const wagers = moves.filter((move) => move.length > 1);
  return moves.map((move) => {
    if (move.length === 1) return move === "f" ? "var(--fold)" : "var(--call)";
    const size = wagers.length > 1 ? wagers.indexOf(move) / (wagers.length - 1) : 0.5;
    const along = wagers.length === 2 ? 0.1 + 0.65 * size : size;
    const [end, share] = along < 0.5 ? ["small", 100 - 200 * along] : ["large", 200 * along - 100];
    return `color-mix(in oklab, var(--${end}-bet) ${share}%, var(--bet))`;
  });
}

/**
 * Follows moves for as long as they exist.
 * @param {Spot} spot
 * @param {(node: SpotNode, depth: number) => number} choose A move's position, or -1 to stop.
 * @returns {Position}
 */
function follow(spot, choose) {
  /** @type {Position} */
  const at = { node: spot.nodes[0], moves: [], board: [...spot.board], steps: [["Start", "/"]], line: "" };
  for (let choice; at.node && (choice = choose(at.node, at.moves.length)) >= 0;) {
    const { player, moves, children } = at.node;
    const [move, child] = [moves[choice], children[choice]];
    at.moves.push(move);
    if (player === null) at.board.push(move);
    const step = player === null ? cardFace(move) : `${data.players[player]} ${actionName(move).toLowerCase()}`;
    at.steps.push([step, `/${at.moves.join("/")}`]);
    at.line = `${at.line} ${player === null ? `/ ${move} /` : move}`.trim();
    at.node = child === null ? null : spot.nodes[child];
  }
  return at;
}

/**
 * @param {Position} at
 * @param {string} move
 * @returns {string}
 */
function placeAfter(at, move) {
  return `/${[...at.moves, move].join("/")}`;
}

/**
 * @param {Position} at
 * @param {SpotNode} node
 * @returns {HTMLElement}
 */
function deal(at, node) {
  const choice = (/** @type {string} */ card) =>
    node.moves.includes(card)
      ? link("a", placeAfter(at, card), cardFace(card))
      : element("span.gone", {}, cardFace(card));
  const deck = [...SUITS].flatMap((suit) => [...RANKS].map((rank) => choice(rank + suit)));
  const heading = element("h2", {}, `Choose the ${at.board.length === 3 ? "turn" : "river"}`);
  return element("section.panel", {}, heading, element("nav.deck", { "aria-label": "Cards" }, ...deck));
}

/**
 * @param {Position} at
 * @param {SpotNode} node
 * @param {number} pot
 * @returns {HTMLElement}
 */
function decision(at, { player, moves, chips, hands: packed }, pot) {
  if (!packed) return elsewhere("This decision did not fit in the page.", at.line);
  const hands = unpack(packed, moves.length);
  const menu = { names: moves.map(actionName), colours: actionColours(moves) };
  const [overall, combos] = [frequencies(hands), sum(hands.map(({ share }) => share))];
  const isOpening = chips[0] === chips[1];
  const buttons = moves.map((move, action) => {
    const size = isOpening && move.length > 1 ? `${Math.round((100 * Number(move.slice(1))) / pot)}% pot` : "";
    const button = link(
      "a.action",
      placeAfter(at, move),
      element("span.name", {}, menu.names[action]),
      element("b", {}, percent(overall[action] ?? NaN)),
      element("span.quiet", {}, size || "\u00a0"),
    );
    button.style.setProperty("--colour", menu.colours[action]);
    return button;
  });
  const [ev, equity] = [mean(hands, (hand) => hand.ev), mean(hands, (hand) => hand.equity)];
  const about = `${amount(combos, 3)} combos · EV ${chipCount(ev)} · equity ${percent(equity)}`;
  const isReached = hands.some(({ reach }) => reach > 0);
  const [grid, details] = rangeGrid(hands, at.board, menu);
  const actions = element(
    "section.panel.actions",
    {},
    element("h2", {}, `${data.players[player ?? 0]} to act`, element("span.quiet", {}, about)),
    bar(overall, menu.colours),
    element("nav", { "aria-label": "Actions" }, ...buttons),
    !isReached && element("p.quiet", {}, "Play never gets here, so the gap says nothing about this strategy."),
  );
  return element("div.decision", {}, actions, grid, details);
}

/**
 * @param {Spot} spot
 * @param {Position} at
 * @returns {HTMLElement}
 */
function situation(spot, at) {
  const { node } = at;
  if (!node) return elsewhere("This decision did not fit in the page.", at.line);
  if (node.player !== null) return decision(at, node, spot.pot + sum(node.chips));
  if (node.moves.length > 0) return deal(at, node);
  const ending = at.moves.at(-1) === "f" ? "The hand ends with a fold." : "The hand goes to a showdown.";
  return element("section.panel", {}, element("h2", {}, ending));
}

/**
 * @param {Spot} spot
 * @returns {(place: string) => HTMLElement[]}
 */
export function spotView(spot) {
  return (place) => {
    const moves = place.split("/").filter(Boolean);
    const at = follow(spot, (node, depth) => (place ? node.moves.indexOf(moves[depth]) : (spot.start[depth] ?? -1)));
    const isOver = at.node?.moves.length === 0 && at.moves.at(-1) === "f";
    const pot =
      at.node && !isOver && element("span.pot", {}, `Pot ${Number((spot.pot + sum(at.node.chips)).toFixed(6))}`);
    const board = element("div.board", {}, ...at.board.map(cardFace), pot);
    return [element("div.tools", {}, board, trail(at.steps)), situation(spot, at)];
  };
}
