// The hands at one decision of a spot, and their averages.

import { sum } from "./parts.js";

/** @import { PackedRange } from "./data.js" */

export const RANKS = "AKQJT98765432";
export const SUITS = "shdc";
const HAND_BYTES = 7;

/**
 * @typedef {object} Hand
 * @property {string[]} cards The higher first.
 * @property {number} cell Its place in the grid.
 * @property {boolean} locked
 * @property {number} kinds A bit for each.
 * @property {number} weight How much of it is still in the range.
 * @property {number} reach The probability that play is here with it.
 * @property {number} equity
 * @property {number} ev
 * @property {number[]} play By action, if its player acts.
 * @property {number[]} evs The same.
 */

/**
 * @param {string} text
 * @returns {DataView}
 */
function bytesOf(text) {
  return new DataView(Uint8Array.from(atob(text), (character) => character.charCodeAt(0)).buffer);
}

/**
 * @param {string} text Numbers in base 64.
 * @param {number} count
 * @returns {number[][]} So many rows of them.
 */
export function rowsOf(text, count) {
  const view = bytesOf(text);
  const length = view.byteLength / 4 / count;
  const number = (/** @type {number} */ index) => view.getFloat32(4 * index, true);
  return Array.from({ length: count }, (_, row) => Array.from({ length }, (_, at) => number(row * length + at)));
}

/**
 * Suited hands lie above the diagonal.
 * @param {string[]} cards
 * @returns {number}
 */
export function cellOf(cards) {
  const [high, low] = cards.map((card) => RANKS.indexOf(card[0])).sort((a, b) => a - b);
  return cards[0][1] === cards[1][1] ? 13 * high + low : 13 * low + high;
}

/**
 * @param {number} cell
 * @returns {string}
 */
export function cellName(cell) {
  const [row, column] = [Math.floor(cell / 13), cell % 13];
  return RANKS[Math.min(row, column)] + RANKS[Math.max(row, column)] + (row < column ? "s" : row > column ? "o" : "");
}

/**
 * @param {PackedRange} packed
 * @returns {Hand[]}
 */
export function unpack(packed) {
  const bytes = bytesOf(packed.hands);
  return rowsOf(packed.numbers, bytes.byteLength / HAND_BYTES).map(([weight, reach, equity, ev, ...rest], index) => {
    const [first, second, locked] = [0, 1, 2].map((at) => bytes.getUint8(HAND_BYTES * index + at));
    const cards = [first, second].map((card) => RANKS[12 - (card >> 2)] + SUITS[card % 4]);
    const [play, evs] = [rest.slice(0, rest.length / 2), rest.slice(rest.length / 2)];
    const kinds = bytes.getUint32(HAND_BYTES * index + 3, true);
    return { cards, cell: cellOf(cards), locked: locked === 1, kinds, weight, reach, equity, ev, play, evs };
  });
}

/**
 * The mean over some hands as often as each gets here, or as near to that as there are any that do. Its twin is
 * `means` in `src/study/situation.rs`.
 * @param {Hand[]} hands
 * @param {(hand: Hand) => number} measure
 * @returns {number}
 */
export function mean(hands, measure) {
  const known = hands.filter((hand) => !Number.isNaN(measure(hand)));
  const choices = [known.map(({ reach }) => reach), known.map(({ weight }) => weight), known.map(() => 1)];
  const weights = choices.find((choice) => sum(choice) > 0) ?? [];
  return sum(known.map((hand, index) => weights[index] * measure(hand))) / sum(weights);
}

/**
 * @param {Hand[]} hands
 * @returns {{combos: number, ev: number, equity: number, play: number[]}}
 */
export function meansOf(hands) {
  return {
    combos: sum(hands.map(({ weight }) => weight)),
    ev: mean(hands, ({ ev }) => ev),
    equity: mean(hands, ({ equity }) => equity),
    play: (hands[0]?.play ?? []).map((_, action) => mean(hands, ({ play }) => play[action])),
  };
}
