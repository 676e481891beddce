// Any game: one player's infosets, from the top down. A place is `player/sequence`, or `player/sequence/infoset`.

import { ask, data } from "./data.js";
import { indexOf, infosetCards, nameOf } from "./infosets.js";
import { markMatrix } from "./matrix.js";
import { element, elsewhere, link, trail } from "./parts.js";
import { noteOptions } from "./place.js";
import { closeness, matches } from "./search.js";

/** @import { Tree } from "./data.js" */
/** @import { Index } from "./infosets.js" */
/** @import { Place } from "./place.js" */

/**
 * @param {Index} index
 * @param {number} sequence
 * @param {number} first The infoset to put first.
 * @returns {HTMLElement[]}
 */
function level(index, sequence, first) {
  /** @type {[string, string][]} */
  const steps = [];
  for (let at = sequence, move; (move = index.moves.get(at)); at = move.infoset.parent) {
    steps.unshift([`${nameOf(move.infoset)} → ${move.label}`, `${index.player}/${at}`]);
  }
  const infosets = [...(index.below.get(sequence) ?? [])];
  infosets.sort((a, b) => Number(b.index === first) - Number(a.index === first));
  const omitted = index.omitted.get(sequence);
  const parts = [trail([["Top", `${index.player}/0`], ...steps]), infosetCards(index, infosets)];
  if (omitted && data.isServed) {
    parts.push(link("a.more", `${index.player}/${sequence}/${omitted.index}`, `Go on to the other ${omitted.count}`));
  } else if (omitted) {
    parts.push(elsewhere(`${omitted.count} infosets here did not fit.`, `${index.player + 1}:${omitted.id}`));
  } else if (infosets.length === 0) {
    parts.push(element("p.quiet", {}, "This player has no move here."));
  }
  return parts;
}

/**
 * @param {Index} own
 * @param {string} query
 * @returns {Promise<HTMLElement[]>}
 */
async function searchResults(own, query) {
  // A browser would take dots alone for a step in the path.
  const served = data.isServed ? await ask("search", own.player, `${query} `) : null;
  const index = served ? indexOf(served.side, own.player) : own;
  const { infosets, omitted } = index.side;
  const found = infosets.flatMap((infoset) => {
    if (infoset.id === query || matches(infoset.label, query)) return [infoset];
    const actions = data.matrix ? infoset.actions.filter(({ label }) => matches(label, query)) : [];
    return actions.length > 0 ? [{ ...infoset, actions, hidden: 0 }] : [];
  });
  const rank = new Map(found.map((infoset) => [infoset, closeness(infoset.label, query)]));
  found.sort((a, b) => Number(rank.get(a)) - Number(rank.get(b)));
  const count = data.matrix ? found.flatMap(({ actions }) => actions).length : found.length;
  const isWhole = served ? served.isWhole : omitted.length === 0;
  const among = isWhole ? "" : ` among the ${infosets.length} ${served ? "shortest labels" : "that this page holds"}`;
  const whose = data.matrix ? ` for ${data.players[own.player]}` : "";
  return [element("p.quiet", { role: "status" }, `${count} found${whose}${among}`), infosetCards(index, found)];
}

/**
 * @param {Tree} tree
 * @returns {(place: Place) => Promise<HTMLElement[]>}
 */
export function treeView(tree) {
  const held = tree.sides.map(indexOf);
  return async ({ path, options }) => {
    const [side, sequence = 0, first = -1] = path
      ? path.split("/").map((part) => Number(part) || 0)
      : (tree.start ?? [0]);
    const player = side === 1 ? 1 : 0;
    const index = data.isServed
      ? indexOf(await ask("level", player, sequence, Math.max(first, 0)), player)
      : held[player];
    const tabs = data.players.map((name, own) => link(`a.tab.player-${own}`, `${own}/0`, name || `Player ${own + 1}`));
    tabs[player].setAttribute("aria-current", "page");
    const hint = data.matrix ? "Search rows and columns" : "Search by label or id";
    const attributes = { type: "search", placeholder: hint, "aria-label": hint, value: options.get("search") ?? "" };
    const [search, content] = [/** @type {HTMLInputElement} */ (element("input", attributes)), element("div")];
    const fill = async () => {
      const query = search.value.trim();
      const searched = data.matrix ? [index, held[1 - player]] : [index];
      const parts = query
        ? await Promise.all(searched.map((own) => searchResults(own, query)))
        : [level(index, sequence, first)];
      if (query !== search.value.trim()) return;
      content.replaceChildren(...parts.flat());
      markMatrix(query);
    };
    search.addEventListener("input", () => {
      noteOptions({ search: search.value });
      fill().catch((error) => content.replaceChildren(error.message));
    });
    await fill();
    return [element("div.tools", {}, element("nav.tabs", { "aria-label": "Player" }, ...tabs), search), content];
  };
}
