// Where the page stands is in its address, as `#PATH?OPTIONS`, so that Back, a reload and a link all work.

/** @typedef {{path: string, options: URLSearchParams}} Place */

/** @returns {Place} */
export function currentPlace() {
  const [path, options] = location.hash.slice(1).split("?");
  return { path, options: new URLSearchParams(options) };
}

/**
 * A path with the present options, but for some changes. An empty value takes an option away.
 * @param {string} path
 * @param {Record<string, string>} changes
 * @returns {string}
 */
export function placeAt(path, changes) {
  const { options } = currentPlace();
  for (const [name, value] of Object.entries(changes)) {
    if (value) options.set(name, value);
    else options.delete(name);
  }
  return options.size > 0 ? `${path}?${options}` : path;
}

/**
 * Draws the page anew with other options. Back leads to the move before, and not through each of them.
 * @param {Record<string, string>} changes
 * @returns {void}
 */
export function setOptions(changes) {
  const place = placeAt(currentPlace().path, changes);
  // An address that ends in a bare # would scroll to the top.
  if (window === window.top) location.replace(`#${place || "?"}`);
  else location.hash = place || "?";
}

/**
 * The same for what is being typed, and so must not be drawn anew.
 * @param {Record<string, string>} changes
 * @returns {void}
 */
export function noteOptions(changes) {
  if (window === window.top) history.replaceState(null, "", `#${placeAt(currentPlace().path, changes)}`);
}
