// Elements and numbers that every view uses. Text only ever enters the page as text nodes.

import { data } from "./data.js";

/** @typedef {Node | string | null | false} Child */

/**
 * @param {string} name A tag, and any classes after dots.
 * @param {Record<string, string>} attributes
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export function element(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

/**
 * Where the page stands is in its address, so the browser's own way back works too.
 * @param {string} name
 * @param {string} place
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export function link(name, place, ...children) {
  const made = element(name, { href: `#${place}` }, ...children);
  // In a notebook's frame, the link itself would lead to the notebook.
  made.addEventListener("click", (event) => {
    if (window === window.top) return;
    event.preventDefault();
    location.hash = place;
  });
  return made;
}

/**
 * @param {[string | Node, string][]} steps Each with its place. The last is the present one.
 * @returns {HTMLElement}
 */
export function trail(steps) {
  const links = steps.map(([label, place]) => link("a.step", place, label));
  links.at(-1)?.setAttribute("aria-current", "step");
  const back = steps.length > 1 && link("a.step.back", steps[steps.length - 2][1], "← Back");
  return element("nav.trail", { "aria-label": "Line" }, ...links, back);
}

/**
 * @param {number | null} number
 * @param {number} digits
 * @returns {string}
 */
export function amount(number, digits = 4) {
  if (number === null || Number.isNaN(number)) return "–";
  const size = Math.abs(number);
  const isOrdinary = size === 0 || (size >= 1e-4 && size < 1e9);
  const rounded = size >= 10 ** digits ? Math.round(number) : Number(number.toPrecision(digits));
  return (isOrdinary ? String(rounded) : number.toExponential(1)).replace(/^-/, "−");
}

/**
 * @param {number} share
 * @returns {string}
 */
export function percent(share) {
  if (Number.isNaN(share)) return "–";
  return share > 0 && share < 0.0005 ? "<0.1%" : `${Number((100 * share).toFixed(1))}%`;
}

/**
 * @param {number[]} shares
 * @param {string[]} colours
 * @returns {HTMLElement}
 */
export function bar(shares, colours) {
  const part = (/** @type {number} */ share, /** @type {number} */ index) =>
    share > 0 && element("i", { style: `width:${100 * share}%;background:${colours[index]}` });
  return element("span.bar", { "aria-hidden": "true" }, ...shares.map(part));
}

/**
 * @param {string} what
 * @param {string} line
 * @returns {HTMLElement}
 */
export function elsewhere(what, line) {
  const isSaved = !data.command[0].includes(" STRATEGY");
  return element(
    "section.panel.elsewhere",
    {},
    element("p", {}, `${what} This command makes a page that starts there:`),
    element("code", { tabindex: "0" }, data.command.join(`"${line}"`)),
    !isSaved && element("p.quiet", {}, "STRATEGY is the file that solve writes with --output."),
  );
}
