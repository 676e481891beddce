// Finds a label as a person would type it: in any case, and without its accents, its spaces or its punctuation.

/**
 * @param {string} text
 * @returns {string[]}
 */
function wordsOf(text) {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/[\p{L}\p{N}]+/gu) ?? [];
}

/**
 * @param {string} label
 * @param {string} query
 * @returns {boolean}
 */
export function matches(label, query) {
  const [letters, words] = [wordsOf(label).join(""), wordsOf(query)];
  return words.length > 0 ? words.every((word) => letters.includes(word)) : label.includes(query);
}

/**
 * Less for a better match: the label itself, then its letters, then those in a row, and among equals the shortest.
 * @param {string} label
 * @param {string} query
 * @returns {number}
 */
export function closeness(label, query) {
  const [letters, typed] = [label, query].map((text) => wordsOf(text).join(""));
  const tests = [label.trim() === query, letters === typed, letters.includes(typed), true];
  return tests.indexOf(true) + label.length / (label.length + 1);
}
