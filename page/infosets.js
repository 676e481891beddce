// One player's infosets as cards, and how they hang together.

import { knownBoard } from "./board.js";
import { data } from "./data.js";
import { amount, bar, element, link, percent } from "./parts.js";

/** @import { Infoset, Side } from "./data.js" */

const CARDS_AT_ONCE = 60;

/**
 * @typedef {object} Index
 * @property {number} player
 * @property {Side} side
 * @property {Map<number, Infoset[]>} below By sequence.
 * @property {Map<number, Side["omitted"][number]>} omitted By sequence.
 * @property {Map<number, {infoset: Infoset, label: string}>} moves By sequence.
 */

/**
 * @param {Side} side
 * @param {number} player
 * @returns {Index}
 */
export function indexOf(side, player) {
  const moves = new Map();
  for (const infoset of side.infosets) {
    for (const { sequence, label } of infoset.actions) moves.set(sequence, { infoset, label });
  }
  const omitted = new Map(side.omitted.map((omission) => [omission.parent, omission]));
  const below = new Map();
  for (const infoset of side.infosets) {
    if (!below.has(infoset.parent)) below.set(infoset.parent, []);
    below.get(infoset.parent).push(infoset);
  }
  return { player, side, moves, omitted, below };
}

/**
 * @param {Infoset} infoset
 * @returns {string}
 */
export function nameOf(infoset) {
  return infoset.label || `Infoset ${infoset.id}`;
}

/**
 * @param {Index} index
 * @param {Infoset} infoset
 * @returns {HTMLElement}
 */
function infosetCard({ player, below, omitted }, infoset) {
  const values = infoset.actions.map(({ value }) => value ?? -Infinity);
  const size = Math.max(...values.map(Math.abs), Math.abs(data.proof.value));
  // Digits far below the infoset's own values are rounding.
  const shown = (/** @type {number | null} */ value) => amount(value && Math.abs(value) < 1e-12 * size ? 0 : value);
  const rows = infoset.actions.map(({ sequence, label, probability, value }) => {
    const next = (below.get(sequence)?.length ?? 0) + (omitted.get(sequence)?.count ?? 0);
    const onward = next > 0 && link("a.onward", `${player}/${sequence}`, `${next} ›`);
    if (onward) onward.setAttribute("aria-label", `${next} infosets after ${label}`);
    return element(
      probability > 0 ? "tr" : "tr.quiet",
      {},
      element("th", { scope: "row" }, label),
      element("td.wide", {}, bar([probability], [`var(--player-${player})`])),
      element("td.probability", { title: String(probability) }, percent(probability)),
      element("td.value", { title: String(value ?? "Chance and the opponent never lead here") }, shown(value)),
      element("td", {}, onward),
    );
  });
  const headings = ["action", "", "played", "value", "next"].map((text) => element("th", { scope: "col" }, text));
  return element(
    "article.panel.infoset",
    { "data-id": infoset.id },
    element(
      "h2",
      {},
      link("a", `${player}/${infoset.parent}/${infoset.index}`, nameOf(infoset)),
      infoset.locked && element("span.tag", {}, "locked"),
      element(
        "span.reach.quiet",
        { title: String(infoset.reach) },
        `id ${infoset.id} · reach ${percent(infoset.reach)}`,
      ),
    ),
    knownBoard(player, infoset),
    element("table", {}, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows)),
    infoset.hidden > 0 && element("p.quiet", {}, `${infoset.hidden} less played actions are only in --values.`),
  );
}

/**
 * @param {Index} index
 * @param {Infoset[]} infosets
 * @returns {HTMLElement}
 */
export function infosetCards(index, infosets) {
  const [cards, more] = [element("div.cards"), element("button.more", { type: "button" })];
  const showMore = () => {
    const count = cards.children.length;
    cards.append(...infosets.slice(count, count + CARDS_AT_ONCE).map((infoset) => infosetCard(index, infoset)));
    more.textContent = `Show more of the other ${infosets.length - cards.children.length}`;
    more.hidden = cards.children.length === infosets.length;
  };
  more.addEventListener("click", showMore);
  showMore();
  return element("div", {}, cards, more);
}
