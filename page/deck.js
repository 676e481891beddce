// The cards that can come, coloured by what each leads to.

import { data } from "./data.js";
import { RANKS, SUITS, rowsOf } from "./hands.js";
import { bar, element, heatKey, heatScale, link, moveByArrows, percent, segments } from "./parts.js";
import { briefChips, cardFace, menuOf } from "./poker.js";

/** @import { SpotNode } from "./data.js" */

/** The two EVs come first among a card's numbers, and then the two equities. */
const FIRST_ACTION = 4;

/**
 * @param {SpotNode} node
 * @param {string} street
 * @param {URLSearchParams} options
 * @param {(move: string) => string} placeAfter
 * @returns {HTMLElement}
 */
export function deckView({ cards, actions, deck }, street, options, placeAfter) {
  const [rows, menu, [oop, ip]] = [rowsOf(deck, cards.length), menuOf(actions), data.players];
  const names = [`${oop} EV`, `${ip} EV`, `${oop} equity`, `${ip} equity`, ...menu.names];
  const values = ["oop-ev", "ip-ev", "oop-equity", "ip-equity", ...actions];
  const measure = Math.max(0, values.indexOf(options.get("deck") ?? ""));
  const [scale, written] = [heatScale(rows.map((row) => row[measure])), measure < 2 ? briefChips : percent];
  const tile = (/** @type {string} */ card) => {
    const row = rows[cards.indexOf(card)];
    if (!row) return element("span.gone", {}, cardFace(card));
    const number = element("span.number", {}, written(row[measure]));
    const made = link("a", placeAfter(card), cardFace(card), number, bar(row.slice(FIRST_ACTION), menu.colours));
    made.style.background = scale.colour(row[measure]);
    return made;
  };
  const tiles = [...SUITS].flatMap((suit) => [...RANKS].map((rank) => tile(rank + suit)));
  const grid = element("nav.deck", { "aria-label": "Cards" }, ...tiles);
  // On a phone the suits are columns.
  moveByArrows(tiles, () => (getComputedStyle(grid).gridAutoFlow.startsWith("column") ? [13, 1] : [1, 13]));
  const key = menu.names.map((name, action) =>
    element("span", {}, element("i.dot", { style: `background:${menu.colours[action]}` }), name),
  );
  return element(
    "section.panel",
    {},
    element("h2", {}, `Choose the ${street}`),
    element(
      "div.looks",
      {},
      segments(
        "deck",
        "Colour by",
        values.map((value, index) => [value, names[index]]),
        values[measure],
      ),
      heatKey(scale.ends.map((end) => written(end))),
    ),
    grid,
    element("p.key.quiet", {}, `Each bar is ${oop}'s first move after that card:`, ...key),
  );
}
