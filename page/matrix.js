// A matrix game: the payoffs in the order of the supports, with each player's mix along an edge.

import { data } from "./data.js";
import { matches } from "./search.js";
import { amount, bar, element, percent } from "./parts.js";

/** @import { Action, Matrix } from "./data.js" */

/**
 * @param {Action} line
 * @param {number} player
 * @param {number} most The largest probability on that edge, whose bar is at least half full.
 * @returns {HTMLElement}
 */
function edgeCell({ label, probability }, player, most) {
  return element(
    probability > 0 ? "th" : "th.unplayed",
    { scope: ["row", "col"][player], title: String(probability) },
    element(
      "div",
      {},
      element("span.label", {}, label),
      element("span.probability", {}, percent(probability)),
      bar([probability / Math.min(1, 2 * most)], [`var(--player-${player})`]),
    ),
  );
}

/**
 * @param {Matrix} matrix
 * @returns {HTMLElement}
 */
export function matrixView({ size, edges: [rows, columns], cells }) {
  const spread = Math.max(...cells.flat().map((payoff) => Math.abs(payoff - data.proof.value))) || 1;
  const payoffCell = (/** @type {number} */ payoff, /** @type {boolean} */ isPlayed) => {
    const strength = ((isPlayed ? 55 : 16) * Math.abs(payoff - data.proof.value)) / spread;
    const colour = `color-mix(in srgb, var(--player-${payoff > data.proof.value ? 0 : 1}) ${strength}%, transparent)`;
    const attributes = { style: `background:${colour}`, title: String(payoff) };
    return element(isPlayed ? "td" : "td.unplayed", attributes, amount(Math.abs(payoff) < 1e-14 * spread ? 0 : payoff));
  };
  const valueCell = (/** @type {Action} */ { value }) =>
    element("td.value", { title: String(value) }, amount(Math.abs(value ?? 1) < 1e-12 * spread ? 0 : value));
  const rowOf = (/** @type {Action} */ row, /** @type {number} */ at) => {
    const payoffs = columns.map((column, place) =>
      payoffCell(cells[at][place], row.probability > 0 && column.probability > 0),
    );
    return element("tr", {}, edgeCell(row, 0, rows[0].probability), ...payoffs, valueCell(row));
  };
  const tops = columns.map((column) => edgeCell(column, 1, columns[0].probability));
  const heading = (/** @type {string} */ scope) => element("th.value", { scope }, "own value");
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, element("td"), ...tops, heading("col"))),
    element("tbody", {}, ...rows.map(rowOf), element("tr", {}, heading("row"), ...columns.map(valueCell))),
  );
  const isWhole = rows.length === size[0] && columns.length === size[1];
  const part = isWhole ? "" : ` These are ${rows.length} × ${columns.length} of ${size.join(" × ")}.`;
  const [one, two] = data.players;
  const caption = `Payoffs to ${one}, the most played first. Blue favours ${one}, and orange ${two}.${part}`;
  return element(
    "section.panel.matrix",
    {},
    element("p.quiet", {}, caption),
    element("div.scroll", { tabindex: "0", role: "region", "aria-label": "Payoff matrix" }, table),
  );
}

/**
 * Marks the rows and the columns that a search finds, and brings the first into sight.
 * @param {string} query
 * @returns {void}
 */
export function markMatrix(query) {
  for (const label of document.querySelectorAll(".matrix .label")) {
    label.closest("th")?.classList.toggle("found", query !== "" && matches(label.textContent ?? "", query));
  }
  const first = document.querySelector(".matrix .found");
  if (!(first instanceof HTMLElement)) return;
  const isRow = first.getAttribute("scope") === "row";
  const frame = first.closest(".scroll");
  frame?.scrollTo(
    isRow ? { top: first.offsetTop - frame.clientHeight / 2 } : { left: first.offsetLeft - frame.clientWidth / 2 },
  );
}
