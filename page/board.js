// A board as one player knows it. A cell that is an action shows how often it is played.

import { element, percent } from "./parts.js";

/** @import { Infoset } from "./data.js" */

/**
 * @param {number} player
 * @param {Infoset} infoset
 * @param {string} word
 * @returns {HTMLElement}
 */
function square(player, { actions }, word) {
  const action = actions.find(({ label }) => label === word);
  if (!action) return element("span.square.mark", {}, word);
  const share = `--share:${action.probability};--own:var(--player-${player})`;
  const played = action.probability > 0 && element("b", {}, percent(action.probability));
  return element("span.square", { style: share }, element("small", {}, word), played);
}

/**
 * @param {number} player
 * @param {Infoset} infoset
 * @returns {HTMLElement | null}
 */
export function knownBoard(player, infoset) {
  if (infoset.board === null) return null;
  const rows = infoset.board.split("\n").map((line) => {
    const words = line.trim().split(/\s+/);
    const indent = line.length - line.trimStart().length;
    return element("div", { style: `--indent:${indent}` }, ...words.map((word) => square(player, infoset, word)));
  });
  return element("div.known-board", { role: "img", "aria-label": `The board: ${infoset.board}` }, ...rows);
}
