// What is proven about the strategies, and how the run got there.

import { data } from "./data.js";
import { amount, element } from "./parts.js";

/**
 * @param {string} name
 * @param {string} figure
 * @param {string} note
 * @returns {HTMLElement}
 */
function fact(name, figure, note) {
  return element("div", {}, element("dt", {}, name), element("dd", {}, figure), element("dd.quiet", {}, note));
}

/**
 * @param {number} value
 * @param {number[]} bounds
 * @returns {string}
 */
function exactPlay(value, [lowest, highest]) {
  // Enough digits to tell the bounds apart.
  const digits = Math.min(15, Math.max(4, 2 + Math.ceil(Math.log10(Math.abs(value) / (highest - lowest)) || 0)));
  return `exact play: between ${amount(lowest, digits)} and ${amount(highest, digits)}`;
}

/** @returns {HTMLElement[]} */
function facts() {
  const { players, proof, spot } = data;
  const { value, gap, gains, bounds, locks } = proof;
  const rake = proof.spot?.rake;
  const gain = (/** @type {number} */ player) => (gains ? `could gain ${amount(gains[player], 3)}` : "");
  const range = bounds ? exactPlay(value, bounds) : gain(0);
  const shown = spot
    ? [
        fact(`${players[0]}'s EV`, amount(value, 5), range),
        fact(`${players[1]}'s EV`, amount(proof.spot?.ev[1] ?? null, 5), rake ? gain(1) : `of a pot of ${spot.pot}`),
        ...(rake ? [fact("Rake", amount(rake, 4), `expected, of a pot of ${spot.pot}`)] : []),
        fact("Exploitability", `${amount((50 * gap) / spot.pot, 2)}%`, `of the pot; gap ${amount(gap, 3)}`),
      ]
    : [
        fact(`Value to ${players[0] || "player 1"}`, amount(value, 6), range),
        fact("Gap", amount(gap, 2), "what best responses would gain"),
      ];
  if (locks) {
    const losses = `a free opponent takes ${locks.losses.map((loss) => amount(loss, 3)).join(" and ")} more`;
    shown.push(fact("Locked infosets", locks.infosets.join(" + "), losses));
  }
  return shown;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.append(...children);
  return made;
}

/**
 * The gap against the iteration, both in logarithms.
 * @returns {SVGElement | null}
 */
function convergence() {
  const points = data.trace.filter(([iteration, gap]) => iteration > 0 && gap > 0).map((at) => at.map(Math.log10));
  if (points.length < 2) return null;
  const [left, right, top, bottom] = [40, 272, 8, 66];
  const [first, last] = [points[0][0], Math.max(...points.map(([x]) => x))];
  if (last <= first) return null;
  const gaps = points.map(([, y]) => y);
  const [low, high] = [Math.floor(Math.min(...gaps)), Math.floor(Math.max(...gaps)) + 1];
  const height = (/** @type {number} */ y) => bottom - ((bottom - top) * (y - low)) / (high - low);
  const path = points
    .map(([x, y]) => `${left + ((right - left) * (x - first)) / (last - first)},${height(y)}`)
    .join(" ");
  const rule = (/** @type {number} */ y) => [
    shape("line", { x1: left, x2: right, y1: height(y), y2: height(y) }),
    shape("text", { x: left - 5, y: height(y) + 3, "text-anchor": "end" }, `1e${y}`),
  ];
  const [start, iterations] = [first, last].map((x) => Math.round(10 ** x).toLocaleString("en"));
  return shape(
    "svg",
    { viewBox: "0 0 276 84", class: "plot", role: "img", "aria-label": `The gap over ${iterations} iterations` },
    ...[low, high].flatMap(rule),
    shape("polyline", { points: path }),
    shape("text", { x: left, y: 80 }, start),
    shape("text", { x: (left + right) / 2, y: 80, "text-anchor": "middle" }, "gap by iteration"),
    shape("text", { x: right, y: 80, "text-anchor": "end" }, iterations),
  );
}

/** @returns {HTMLElement} */
function themeButton() {
  const button = element("button.theme", { type: "button", "aria-label": "Switch between light and dark" }, "◐");
  button.addEventListener("click", () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  });
  return button;
}

/**
 * @param {string} title
 * @param {string} about
 * @returns {HTMLElement}
 */
export function heading(title, about) {
  document.title = `${title} · treeplex`;
  const text = element("div", {}, element("h1", {}, title), element("p.quiet", {}, about));
  return element("div.title", {}, text, themeButton());
}

/** @returns {HTMLElement[]} */
export function summary() {
  const title = data.title || data.name;
  const infosets = `${data.infosets.map((count) => count.toLocaleString("en")).join(" + ")} infosets`;
  const rules = new Set(data.elsewhere.map((rule) => (rule === "first" ? "the first action" : "uniform play")));
  const listed = data.elsewhere[0] ? `${infosets} listed, and elsewhere ${[...rules].join(" or ")}` : infosets;
  const size = data.matrix ? `${data.matrix.size.join(" × ")} matrix` : listed;
  return [
    heading(title, title === data.name ? size : `${data.name} · ${size}`),
    element("div.panel.facts", {}, element("dl", {}, ...facts()), convergence()),
  ];
}
