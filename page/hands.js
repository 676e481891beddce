// A spot's cards, the hands at one decision, and their averages.

import { element } from "./parts.js";

/** @import { PackedHands } from "./data.js" */

export const RANKS = "AKQJT98765432";
export const SUITS = "shdc";

/**
 * @typedef {object} Hand
 * @property {string[]} cards The higher first.
 * @property {boolean} locked
 * @property {number} share How much of it is still in the range.
 * @property {number} reach The probability that play is here with it.
 * @property {number} equity
 * @property {number} ev
 * @property {number[]} play By action.
 * @property {number[]} evs By action.
 */

/**
 * @param {string} text
 * @returns {Uint8Array}
 */
function bytesOf(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/**
 * @param {string} text
 * @returns {number[]}
 */
function numbersOf(text) {
  const view = new DataView(bytesOf(text).buffer);
  return Array.from({ length: view.byteLength / 4 }, (_, index) => view.getFloat32(4 * index, true));
}

/**
 * @param {number[]} numbers
 * @returns {number}
 */
export function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

/**
 * @param {PackedHands} packed
 * @param {number} actions
 * @returns {Hand[]}
 */
export function unpack(packed, actions) {
  const bytes = bytesOf(packed.cards);
  const { shares, reach, equities, play, evs } = packed;
  const columns = [shares, reach, equities].map(numbersOf);
  const byAction = [play, evs].map(numbersOf);
  return columns[0].map((_, hand) => {
    const [share, reach, equity] = columns.map((numbers) => numbers[hand]);
    const [play, evs] = byAction.map((numbers) => numbers.slice(hand * actions, (hand + 1) * actions));
    const cards = [0, 1].map((at) => bytes[3 * hand + at]).map((card) => RANKS[12 - (card >> 2)] + SUITS[card % 4]);
    const ev = sum(play.map((probability, action) => probability * evs[action]));
    return { cards, locked: bytes[3 * hand + 2] === 1, share, reach, equity, ev, play, evs };
  });
}

/**
 * The mean over some hands as often as each gets here, or as near to that as there are any that do.
 * @param {Hand[]} hands
 * @param {(hand: Hand) => number} measure
 * @returns {number}
 */
export function mean(hands, measure) {
  const known = hands.filter((hand) => !Number.isNaN(measure(hand)));
  const choices = [known.map(({ reach }) => reach), known.map(({ share }) => share), known.map(() => 1)];
  const weights = choices.find((choice) => sum(choice) > 0) ?? [];
  return sum(known.map((hand, index) => weights[index] * measure(hand))) / sum(weights);
}

/**
 * @param {Hand[]} hands
 * @returns {number[]}
 */
export function frequencies(hands) {
  return (hands[0]?.play ?? []).map((_, action) => mean(hands, (hand) => hand.play[action]));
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
