// Kinds of hand: each one's share of a range and its actions, as a filter on the grid.

import { data } from "./data.js";
import { mean, meansOf } from "./hands.js";
import { element, percent, toggle } from "./parts.js";
import { chipCount, playBar } from "./poker.js";

/** @import { Hand } from "./hands.js" */
/** @import { Menu } from "./poker.js" */

const KINDS = (data.spot?.kinds ?? []).map((kind, bit) => ({ ...kind, mask: 1 << bit }));

/**
 * @param {Hand} hand
 * @returns {string}
 */
export function kindNames({ kinds }) {
  const names = KINDS.filter(({ mask }) => kinds & mask).map(({ name }) => name);
  // These say nothing that the others do not.
  const implied = names.includes("combo draw") ? ["draw", "combo draw"] : ["draw"];
  if (names.includes("draw") || names.includes("air")) implied.push("no made hand");
  return names.filter((name) => !implied.includes(name)).join(", ");
}

/**
 * @param {Hand[]} hands
 * @param {string[]} chosen Names of kinds. With none, all hands pass.
 * @returns {Hand[]}
 */
export function ofKinds(hands, chosen) {
  const masks = KINDS.filter(({ name }) => chosen.includes(name)).map(({ mask }) => mask);
  return hands.filter(({ kinds }) => masks.length === 0 || masks.some((mask) => kinds & mask));
}

/**
 * @param {Hand[]} hands
 * @param {string[]} chosen
 * @param {Menu} menu
 * @returns {HTMLElement}
 */
export function kindList(hands, chosen, menu) {
  const row = (/** @type {(typeof KINDS)[number]} */ { name, mask }) => {
    const [{ combos, ev, equity, play }, isOn] = [meansOf(ofKinds(hands, [name])), chosen.includes(name)];
    if (combos === 0 && !isOn) return [];
    const kinds = (isOn ? chosen.filter((other) => other !== name) : [...chosen, name]).join(",");
    return toggle(
      "button.kind",
      { key: name, isOn, sets: { kinds } },
      element("span.name", {}, name),
      element(
        "span.share",
        { title: `${combos.toFixed(1)} combos` },
        percent(mean(hands, (hand) => Number((hand.kinds & mask) > 0))),
      ),
      play.length > 0 ? playBar(play, menu) : element("span.quiet", {}, `EV ${chipCount(ev)} · ${percent(equity)}`),
    );
  };
  const group = (/** @type {string} */ title, /** @type {boolean} */ isMade) => {
    const rows = KINDS.filter(({ made }) => made === isMade).flatMap(row);
    return (
      rows.length > 0 && element("div", { role: "group", "aria-label": title }, element("h3.quiet", {}, title), ...rows)
    );
  };
  const heading = element("h2", {}, "Kinds of hand", element("span.state.quiet", {}, "click to filter"));
  return element("section.panel.kinds", {}, heading, group("Made hands", true), group("Draws and air", false));
}
