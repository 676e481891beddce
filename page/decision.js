// One decision of a spot: its actions, both ranges, and one of those in the grid.

import { data } from "./data.js";
import { rangeGrid, thumbnail } from "./grid.js";
import { meansOf, unpack } from "./hands.js";
import { kindList, ofKinds } from "./kinds.js";
import { amount, bar, element, link, percent, segments, toggle } from "./parts.js";
import { chipCount, menuOf } from "./poker.js";

/** @import { SpotNode } from "./data.js" */
/** @import { Hand } from "./hands.js" */

const RANGE_NAMES = ["oop", "ip"];

/**
 * @param {SpotNode} node
 * @param {Hand[]} hands The acting player's, as far as they count.
 * @param {string} about
 * @param {(move: string) => string} placeAfter
 * @returns {HTMLElement}
 */
function actionPanel({ player, actions, pot }, hands, about, placeAfter) {
  const [menu, { play }] = [menuOf(actions), meansOf(hands)];
  const buttons = actions.map((move, action) => {
    const isBet = move.length > 1 && !actions.includes("f") && !actions.includes("c") && move[0] !== "r";
    const button = link(
      "a.action",
      placeAfter(move),
      element("span.name", {}, menu.names[action]),
      element("b", {}, percent(play[action] ?? NaN)),
      isBet && element("span.quiet", {}, `${Math.round((100 * Number(move.slice(1))) / pot)}% pot`),
    );
    button.style.setProperty("--colour", menu.colours[action]);
    return button;
  });
  return element(
    "section.panel.actions",
    {},
    element("h2", {}, `${data.players[player ?? 0]} to act`, element("span.quiet", {}, about)),
    bar(play, menu.colours),
    element("nav", { "aria-label": "Actions" }, ...buttons),
  );
}

/**
 * @param {Hand[]} hands
 * @param {number} player
 * @param {{acting: number, shown: number, board: string[]}} view
 * @returns {HTMLElement}
 */
function rangeTab(hands, player, { acting, shown, board }) {
  const { combos, ev, equity } = meansOf(hands);
  const sets = { range: player === acting ? "" : RANGE_NAMES[player] };
  return toggle(
    `button.range.player-${player}`,
    { key: RANGE_NAMES[player], isOn: player === shown, sets },
    thumbnail(hands, board),
    element(
      "span",
      {},
      element("b", {}, data.players[player]),
      element("span.quiet", {}, ` ${amount(combos, 3)} combos`),
    ),
    element("span.ev", {}, `EV ${chipCount(ev)}`),
    element("span.equity", {}, `equity ${percent(equity)}`),
  );
}

/**
 * @param {SpotNode} node
 * @param {string[]} board
 * @param {URLSearchParams} options
 * @param {(move: string) => string} placeAfter
 * @returns {HTMLElement}
 */
export function decisionView(node, board, options, placeAfter) {
  const [ranges, acting, menu] = [(node.ranges ?? []).map(unpack), node.player ?? 0, menuOf(node.actions)];
  const shown = options.get("range") === RANGE_NAMES[1 - acting] ? 1 - acting : acting;
  const [kinds, colour] = [(options.get("kinds") ?? "").split(",").filter(Boolean), options.get("colour")];
  const [hands, measure] = [ofKinds(ranges[shown], kinds), colour === "ev" || colour === "equity" ? colour : null];
  const look = { board, menu, player: shown, measure, held: options.get("cell") };
  const { grid, details, key } = rangeGrid(hands, ranges[shown], /** @type {import("./grid.js").GridLook} */ (look));
  const isFiltered = shown === acting && kinds.length > 0;
  const reach = ranges[0].reduce((total, hand) => total + hand.reach, 0);
  const reached =
    reach > 0 ? `in ${percent(reach)} of all hands` : "play never gets here, so the gap says nothing of this";
  /** @type {[string, string][]} */
  const colours = [
    ["play", shown === acting ? "Strategy" : "Range"],
    ["ev", "EV"],
    ["equity", "Equity"],
  ];
  return element(
    "div.decision",
    {},
    actionPanel(
      node,
      isFiltered ? hands : ranges[acting],
      isFiltered ? `with ${kinds.join(" or ")}` : reached,
      placeAfter,
    ),
    element(
      "section.ranges",
      {},
      element("div.sides", {}, ...ranges.map((own, player) => rangeTab(own, player, { acting, shown, board }))),
      element(
        "div.looks",
        {},
        segments("colour", "Colour by", colours, measure ?? "play"),
        key,
        kinds.length > 0 &&
          toggle("button.filter", { key: kinds[0], isOn: true, sets: { kinds: "" } }, `${kinds.join(", ")} ✕`),
      ),
      grid,
    ),
    details,
    kindList(ranges[shown], kinds, menu),
  );
}
