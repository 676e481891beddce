// A hold'em spot, along its lines. A path is the moves so far, each after a stroke.

import { ask, data } from "./data.js";
import { decisionView } from "./decision.js";
import { deckView } from "./deck.js";
import { amount, element, elsewhere, trail } from "./parts.js";
import { placeAt } from "./place.js";
import { actionName, cardFace, isCard } from "./poker.js";

/** @import { Spot, SpotNode } from "./data.js" */
/** @import { Place } from "./place.js" */

/**
 * The filters and the held cell go along a line, but the range in the grid is again that of whoever acts.
 * @param {string[]} moves
 * @returns {string}
 */
function placeOf(moves) {
  return placeAt(`/${moves.join("/")}`, { range: "" });
}

/**
 * @param {string[]} moves
 * @returns {HTMLElement}
 */
function lineTrail(moves) {
  /** @type {[string | Node, string][]} */
  const steps = [["Start", placeOf([])]];
  let player = 0;
  moves.forEach((move, index) => {
    const step = isCard(move) ? cardFace(move) : `${data.players[player]} ${actionName(move).toLowerCase()}`;
    steps.push([step, placeOf(moves.slice(0, index + 1))]);
    player = isCard(move) ? 0 : 1 - player;
  });
  return trail(steps);
}

/**
 * @param {SpotNode} node
 * @param {string[]} moves
 * @param {string[]} board
 * @param {URLSearchParams} options
 * @returns {HTMLElement}
 */
function nodeView(node, moves, board, options) {
  const placeAfter = (/** @type {string} */ move) => placeOf([...moves, move]);
  if (node.player !== null) return decisionView(node, board, options, placeAfter);
  if (node.cards.length > 0) return deckView(node, board.length === 3 ? "turn" : "river", options, placeAfter);
  const ending = moves.at(-1) === "f" ? "The hand ends with a fold." : "The hand goes to a showdown.";
  return element("section.panel", {}, element("h2", {}, ending));
}

/**
 * @param {number} share
 * @returns {HTMLElement}
 */
function solvedAgainNotice(share) {
  const how = `from the ranges that the saved streets leave, to ${amount(100 * share, 2)}% of its own pot`;
  const text = ` This street was not saved. It was solved just now ${how}, and the gap above is not proven for it.`;
  return element("p.notice.solved-again", {}, element("b", {}, "Solved again."), text);
}

/**
 * @param {Spot} spot
 * @returns {(place: Place) => Promise<HTMLElement[]>}
 */
export function spotView(spot) {
  return async ({ path, options }) => {
    const moves = path ? path.split("/").filter((move) => /^\w[\w.]*$/.test(move)) : spot.start;
    const [board, line] = [[...spot.board, ...moves.filter(isCard)], moves.join(" ")];
    const held = Object.hasOwn(spot.nodes, moves.join("/")) ? spot.nodes[moves.join("/")] : undefined;
    /** @type {SpotNode | Error | undefined} */
    const node = data.isServed ? await ask("line", line).catch((error) => error) : held;
    const pot = node && "pot" in node && moves.at(-1) !== "f" && element("span.pot", {}, `Pot ${node.pot}`);
    const tools = element(
      "div.tools",
      {},
      element("div.board", {}, ...board.map(cardFace), pot ?? null),
      lineTrail(moves),
    );
    if (node instanceof Error) return [tools, element("p.notice", { role: "alert" }, node.message)];
    if (!node) return [tools, elsewhere("This decision did not fit in the page.", line)];
    const notices = node.solvedAgain === null ? [] : [solvedAgainNotice(node.solvedAgain)];
    return [tools, ...notices, nodeView(node, moves, board, options)];
  };
}
