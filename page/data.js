// The data that `src/view/` writes into the page. Players are 0 and 1.

/**
 * @typedef {object} Data
 * @property {string} name
 * @property {string} title
 * @property {string[]} players
 * @property {Proof} proof
 * @property {number[]} infosets
 * @property {(string | null)[]} elsewhere In a walked game, how each strategy plays at the infosets that it leaves out.
 * @property {number[][]} trace Iterations and their gaps.
 * @property {string[]} command What serves the whole solution, before and after its line.
 * @property {Tree} [tree]
 * @property {Matrix | null} [matrix]
 * @property {Spot} [spot]
 * @property {boolean} [isServed] Decisions are then asked for as they are needed.
 * @property {Report} [report] A report's page has only this and a name.
 */

/**
 * @typedef {object} Proof
 * @property {number} value
 * @property {number} gap
 * @property {number[] | null} gains
 * @property {number[] | null} bounds
 * @property {{ev: number[], rake?: number} | null} spot
 * @property {{infosets: number[], losses: number[]} | null} locks
 */

/**
 * @typedef {object} Tree
 * @property {Side[]} sides
 * @property {number[] | null} start The player, the parent and the index of the infoset to open at.
 */

/**
 * @typedef {object} Side
 * @property {Infoset[]} infosets
 * @property {{parent: number, count: number, id: string, index: number}[]} omitted Below a sequence, and the next one.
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

/**
 * @typedef {object} Spot
 * @property {number} pot
 * @property {string[]} board
 * @property {string[]} start The moves to open at.
 * @property {{name: string, made: boolean}[]} kinds Kinds of hand, by their bits.
 * @property {Record<string, SpotNode | undefined>} nodes By their moves, with strokes between them.
 */

/**
 * Numbers in base 64 are f32, with NaN for what is not known.
 * @typedef {object} SpotNode
 * @property {number} pot
 * @property {number | null} player Nobody acts at a card or at an end.
 * @property {string[]} actions Those of the decision here, or of the one after the card.
 * @property {PackedRange[] | null} ranges
 * @property {string[]} cards Those that can come.
 * @property {string} deck For each of them: both EVs, both equities, and each action's frequency.
 * @property {number | null} solvedAgain If its street was not saved, the exploitability as a share of that pot.
 */

/**
 * @typedef {object} PackedRange
 * @property {string} hands Seven bytes for each: its cards, whether it is locked, and the bits of its kinds.
 * @property {string} numbers For each: weight, reach, equity and EV, and then any actions' probabilities and EVs.
 */

/**
 * One decision on many boards. A row has the columns of `report.csv`.
 * @typedef {{line: string, actions: string[], boards: Row[], missing: number}} Report
 * @typedef {Record<string, any>} Row
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {Map<string, any>} */
const answers = new Map();
const MOST_ANSWERS = 200;

/**
 * Asks the page's own server, which `src/view/server.rs` is.
 * @param {...(string | number)} route
 * @returns {Promise<any>}
 */
export async function ask(...route) {
  const path = route.map(encodeURIComponent).join("/");
  if (answers.has(path)) return answers.get(path);
  const response = await fetch(path).catch(() => null);
  if (!response?.ok) throw new Error("The server does not answer. Run treeplex view again, and open its new address.");
  const answer = await response.json();
  if (answer.fault) throw new Error(`${answer.fault[0].toUpperCase()}${answer.fault.slice(1)}.`);
  if (answers.size === MOST_ANSWERS) answers.clear();
  answers.set(path, answer);
  return answer;
}
