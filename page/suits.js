// The hands of one cell, suit by suit.

import { cellName, meansOf } from "./hands.js";
import { kindNames } from "./kinds.js";
import { bar, element, percent } from "./parts.js";
import { cardFace, chipCount } from "./poker.js";

/** @import { Hand } from "./hands.js" */
/** @import { Menu } from "./poker.js" */

/**
 * @param {Hand} hand
 * @param {Menu} menu
 * @returns {HTMLElement}
 */
function handTile(hand, { names, colours }) {
  const rows = hand.play.map((share, action) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, element("i.dot", { style: `background:${colours[action]}` }), names[action]),
      element("td.probability", {}, percent(share < 0.0005 ? 0 : share)),
      element("td.ev", {}, chipCount(hand.evs[action])),
    ),
  );
  return element(
    hand.weight > 0 ? "article.hand" : "article.hand.gone",
    { "data-hand": hand.cards.join("") },
    element(
      "h3",
      {},
      ...hand.cards.map(cardFace),
      hand.locked && element("span.tag", {}, "locked"),
      element("span.ev", {}, `EV ${chipCount(hand.ev)}`),
    ),
    element("p.quiet", {}, kindNames(hand)),
    element(
      "p.quiet",
      {},
      element("span", {}, `weight ${Number(hand.weight.toFixed(2))}`),
      element("span.equity", {}, `equity ${percent(hand.equity)}`),
    ),
    rows.length > 0 && bar(hand.play, colours),
    element("table", {}, element("tbody", {}, ...rows)),
  );
}

/**
 * @param {number} cell
 * @param {Hand[]} hands
 * @param {Menu} menu
 * @param {HTMLElement} state Says whether the cell is held.
 * @returns {HTMLElement[]}
 */
export function cellDetails(cell, hands, menu, state) {
  const { ev, equity } = meansOf(hands);
  const about = hands.length > 0 ? `EV ${chipCount(ev)} · equity ${percent(equity)}` : "no such hand here";
  return [
    element("h2", {}, cellName(cell), element("span.quiet", {}, about), state),
    element("div.hands", {}, ...hands.map((hand) => handTile(hand, menu))),
  ];
}
