// Cards, chips and actions, as the page shows them.

import { SUITS } from "./hands.js";
import { element, percent } from "./parts.js";

/** @typedef {{names: string[], colours: string[]}} Menu */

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
 * @returns {boolean}
 */
export function isCard(move) {
  return /^[2-9TJQKA][shdc]$/.test(move);
}

/**
 * @param {string} card Such as `Ah`.
 * @returns {HTMLElement}
 */
export function cardFace(card) {
  return element(`span.card.suit-${card[1]}`, { "data-card": card }, card[0] + "♠♥♦♣"[SUITS.indexOf(card[1])]);
}

/**
 * @param {number} chips
 * @returns {string}
 */
export function chipCount(chips) {
  if (Number.isNaN(chips)) return "–";
  return (Math.abs(chips) < 0.005 ? 0 : chips).toFixed(2).replace("-", "−");
}

/**
 * In few enough letters for a cell or a card.
 * @param {number} chips
 * @returns {string}
 */
export function briefChips(chips) {
  if (Number.isNaN(chips)) return "–";
  return String(Number(chips.toFixed(Math.abs(chips) < 10 ? 2 : Math.abs(chips) < 100 ? 1 : 0)) + 0).replace("-", "−");
}

/**
 * @param {string} move
 * @returns {string}
 */
export function actionName(move) {
  return `${ACTION_NAMES.get(move[0]) ?? move[0]} ${move.slice(1)}`.trim();
}

/**
 * Okabe and Ito's colours. Wagers also grow darker with their size, so that hue is never the only cue.
 * @param {string[]} moves
 * @returns {Menu}
 */
export function menuOf(moves) {
  const wagers = moves.filter((move) => move.length > 1);
  const colours = moves.map((move) => {
    if (move.length === 1) return move === "f" ? "var(--fold)" : "var(--call)";
    const size = wagers.length > 1 ? wagers.indexOf(move) / (wagers.length - 1) : 0.5;
    const along = wagers.length === 2 ? 0.1 + 0.65 * size : size;
    const [end, share] = along < 0.5 ? ["small", 100 - 200 * along] : ["large", 200 * along - 100];
    return `color-mix(in oklab, var(--${end}-bet) ${share}%, var(--bet))`;
  });
  return { names: moves.map(actionName), colours };
}

/**
 * @param {number[]} play
 * @param {Menu} menu
 * @returns {string}
 */
export function playInWords(play, { names }) {
  return play.map((share, action) => `${names[action]} ${percent(share)}`).join(", ");
}

/**
 * A bar with each frequency written in it, where there is room.
 * @param {number[]} play
 * @param {Menu} menu
 * @returns {HTMLElement}
 */
export function playBar(play, menu) {
  const part = (/** @type {number} */ share, /** @type {number} */ action) => {
    const number = share >= 0.2 && element("b", {}, String(Math.round(100 * share)));
    return share > 0 && element("i", { style: `width:${100 * share}%;background:${menu.colours[action]}` }, number);
  };
  const words = playInWords(play, menu);
  return element("span.bar.play", { role: "img", "aria-label": words, title: words }, ...play.map(part));
}
