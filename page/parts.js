// Elements and numbers that every view uses. Text only ever enters the page as text nodes.

import { data } from "./data.js";
import { setOptions } from "./place.js";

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
 * A button that changes the address's options. Its `key` gets it the focus back once the page is drawn anew.
 * @param {string} name
 * @param {{key: string, isOn: boolean, sets: Record<string, string>}} what
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export function toggle(name, { key, isOn, sets }, ...children) {
  const made = element(name, { type: "button", "data-key": key, "aria-pressed": String(isOn) }, ...children);
  made.addEventListener("click", () => setOptions(sets));
  return made;
}

/**
 * One of several values for an option. The first is the default.
 * @param {string} option
 * @param {string} label
 * @param {[string, string][]} choices Values and their names.
 * @param {string} chosen
 * @returns {HTMLElement}
 */
export function segments(option, label, choices, chosen) {
  const buttons = choices.map(([value, name], index) => {
    const sets = { [option]: index > 0 ? value : "" };
    return toggle("button", { key: `${option}=${value}`, isOn: value === chosen, sets }, name);
  });
  return element("div.segments", { role: "group", "aria-label": label }, ...buttons);
}

/**
 * Lets the arrows move among some elements that stand in rows.
 * @param {HTMLElement[]} items
 * @param {() => number[]} steps How far the next to the right is in the list, and the next below.
 * @returns {void}
 */
export function moveByArrows(items, steps) {
  items.forEach((item, index) =>
    item.addEventListener("keydown", (event) => {
      const [right, down] = steps();
      const step = { ArrowLeft: -right, ArrowRight: right, ArrowUp: -down, ArrowDown: down }[event.key];
      if (step === undefined || event.altKey) return;
      event.preventDefault();
      let next = index + step;
      while (items[next] && !items[next].matches("a, button")) next += step;
      items[next]?.focus();
    }),
  );
}

/**
 * @param {number[]} numbers
 * @returns {number}
 */
export function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

/**
 * From orange for the least of some numbers, through grey for their median, to blue for the greatest.
 * @param {number[]} numbers
 * @returns {{colour: (number: number) => string, ends: number[]}}
 */
export function heatScale(numbers) {
  const known = numbers.filter(Number.isFinite).sort((a, b) => a - b);
  const at = (/** @type {number} */ share) => known[Math.round(share * (known.length - 1))] ?? NaN;
  const [ends, middle] = [[at(0), at(1)], (at(0.49) + at(0.51)) / 2];
  const colour = (/** @type {number} */ number) => {
    const reach = Math.abs(ends[number < middle ? 0 : 1] - middle);
    // Differences that are only rounding get no colour.
    const along = (number - middle) / Math.max(reach, 0.1 * (ends[1] - ends[0]), 1e-4);
    const share = Number.isFinite(along) ? 100 * Math.abs(along) : 0;
    return `color-mix(in oklab, var(--${along < 0 ? "low" : "high"}) ${share}%, var(--middle))`;
  };
  return { colour, ends };
}

/**
 * @param {string[]} ends
 * @returns {HTMLElement}
 */
export function heatKey([low, high]) {
  return element("span.heat-key.quiet", {}, low, element("i"), high);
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
    element("p", {}, `${what} This serves the whole solution, and opens there:`),
    element("code", { tabindex: "0" }, data.command.join(`"${line}"`)),
    !isSaved && element("p.quiet", {}, "STRATEGY is the file that solve writes with --output."),
  );
}
