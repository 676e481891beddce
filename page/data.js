// The data that `src/view/` writes into the page. Players are 0 and 1.

/**
 * @typedef {object} Data
 * @property {string} name
 * @property {string} title
 * @property {string[]} players
 * @property {number} value
 * @property {number} gap
 * @property {number[]} bounds
 * @property {number[]} infosets
 * @property {(string | null)[]} elsewhere In a walked game, how each strategy plays at the infosets that it leaves out.
 * @property {{infosets: number[], losses: number[]} | null} locks
 * @property {number[][]} trace Iterations and their gaps.
 * @property {string[]} command What makes such a page, before and after its line.
 * @property {Tree} [tree]
 * @property {Matrix | null} [matrix]
 * @property {Spot} [spot]
 */

/**
 * @typedef {object} Tree
 * @property {Side[]} sides
 * @property {number[] | null} start The player, the parent and the index of the infoset to open at.
 */

/**
 * @typedef {object} Side
 * @property {Infoset[]} infosets
 * @property {{parent: number, count: number, id: string}[]} omitted Below a sequence, and the next one's id.
 */

/**
 * @typedef {object} Infoset
 * @property {number} index
 * @property {string} id
 * @property {string} label
 * @property {string | null} board Lines of words, as the player knows it. Each space in front is half a cell.
 * @property {number} parent The sequence that it hangs from, which is 0 at the top.
 * @property {number} reach
 * @property {boolean} locked
 * @property {(Action & {sequence: number})[]} actions
 * @property {number} hidden How many more actions it has.
 */

/** @typedef {{label: string, probability: number, value: number | null}} Action */

/** @typedef {{size: number[], edges: Action[][], cells: number[][]}} Matrix */

/** @typedef {{pot: number, board: string[], start: number[], nodes: SpotNode[]}} Spot */

/**
 * @typedef {object} SpotNode
 * @property {number | null} player Nobody acts at a deal, or at an end, which has no moves.
 * @property {number[]} chips What each player has put in.
 * @property {string[]} moves
 * @property {(number | null)[]} children Null where the page does not hold the node.
 * @property {PackedHands | null} hands
 */

/**
 * In base 64. `cards` has three bytes for each hand: its cards, and whether it is locked. The others are f32, by hand
 * or by hand and action, with NaN for what is not known.
 * @typedef {Record<"cards" | "shares" | "reach" | "equities" | "play" | "evs", string>} PackedHands
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
