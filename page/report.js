// One decision on many boards: a table to sort and to filter, with the means of the rows that are left.

import { RANKS } from "./hands.js";
import { amount, element, heatScale, percent, sum, toggle } from "./parts.js";
import { noteOptions } from "./place.js";
import { cardFace, chipCount, menuOf, playBar } from "./poker.js";

/** @import { Report, Row } from "./data.js" */
/** @import { Place } from "./place.js" */
/** @typedef {{key: string, name: string, written: (number: number) => string}} Column */

const TEXTURES = ["suits", "pairing", "connection", "high"];
const ROWS_AT_ONCE = 200;

/**
 * @param {Report} report
 * @returns {Column[]}
 */
function columnsOf({ actions, line }) {
  const { names } = menuOf(actions);
  return [
    ...actions.map((action, index) => ({ key: `frequency_${action}`, name: names[index], written: percent })),
    { key: "ev_oop", name: "OOP EV", written: chipCount },
    { key: "ev_ip", name: "IP EV", written: chipCount },
    { key: "equity_oop", name: "OOP equity", written: percent },
    { key: "equity_ip", name: "IP equity", written: percent },
    ...(line.trim() ? [{ key: "reach", name: "Gets here", written: percent }] : []),
  ];
}

/**
 * Whether a board has all the cards of a query, each as a rank or with its suit.
 * @param {string} board
 * @param {string} query
 * @returns {boolean}
 */
function hasCards(board, query) {
  const left = [...(board.toLowerCase().match(/../g) ?? [])];
  const wanted = [
    ...(query
      .toLowerCase()
      .replaceAll("10", "t")
      .match(/[^\s,][shdc]?/g) ?? []),
  ];
  return wanted
    .sort((a, b) => b.length - a.length)
    .every((card) => {
      const found = left.findIndex((own) => own.startsWith(card));
      return found >= 0 && left.splice(found, 1);
    });
}

/**
 * @param {Row[]} boards
 * @param {string} texture
 * @param {string[]} chosen
 * @returns {HTMLElement}
 */
function textureFilter(boards, texture, chosen) {
  const values = [...new Set(boards.map((row) => String(row[`texture_${texture}`])))];
  values.sort((a, b) => (texture === "high" ? RANKS.indexOf(a) - RANKS.indexOf(b) : a.localeCompare(b)));
  const buttons = values.map((value) => {
    const isOn = chosen.includes(value);
    const sets = { [texture]: (isOn ? chosen.filter((other) => other !== value) : [...chosen, value]).join(",") };
    return toggle("button", { key: `${texture}=${value}`, isOn, sets }, value);
  });
  return element(
    "div.segments",
    { role: "group", "aria-label": texture },
    ...buttons,
    texture === "high" && element("span.quiet", {}, "high"),
  );
}

/**
 * @param {Row[]} rows
 * @param {Column[]} columns
 * @param {string} weight The column to weigh by.
 * @returns {Row}
 */
function meanRow(rows, columns, weight) {
  const known = rows.filter((row) => typeof row.ev_oop === "number");
  const total = sum(known.map((row) => row[weight]));
  const means = columns.map(({ key }) => [key, sum(known.map((row) => row[weight] * row[key])) / total]);
  return { ...Object.fromEntries(means), weight: sum(known.map((row) => row.weight)) };
}

/**
 * @param {Report} report
 * @param {Row[]} rows
 * @param {string} order A column, after a minus if it falls.
 * @returns {HTMLElement[]}
 */
function boardTable(report, rows, order) {
  const [columns, menu] = [columnsOf(report), menuOf(report.actions)];
  const scales = columns.map(({ key }) => heatScale(report.boards.map((row) => row[key])));
  const line = (/** @type {Row} */ row, /** @type {HTMLElement} */ name, /** @type {string} */ note) => {
    const cells = columns.map(({ key, written }, index) => {
      const [number, isTinted] = [row[key] ?? NaN, row.board && /^(ev|equity)_/.test(key)];
      const style = isTinted && !Number.isNaN(number) ? `background:${scales[index].colour(number)}` : "";
      return element("td", { "data-column": key, style }, written(number));
    });
    const play = playBar(
      report.actions.map((action) => row[`frequency_${action}`] ?? NaN),
      menu,
    );
    const rest = [element("td", {}, amount(row.weight)), element("td.note.quiet", {}, note)];
    return element(
      "tr",
      row.board ? { "data-board": row.board } : {},
      name,
      element("td.wide", {}, play),
      ...cells,
      ...rest,
    );
  };
  const boardLine = (/** @type {Row} */ row) => {
    const faults = [
      row.status !== "solved" && row.status,
      row.reach === 0 && "never gets here",
      row.solved_again && "solved again",
    ];
    const note = [...TEXTURES.slice(0, 3).map((texture) => row[`texture_${texture}`]), ...faults].filter(Boolean);
    return line(row, element("th", { scope: "row" }, ...row.board.match(/../g).map(cardFace)), note.join(", "));
  };
  const sorter = (/** @type {string} */ key, /** @type {string} */ name) => {
    const direction = order === key ? "ascending" : order === `-${key}` ? "descending" : "none";
    const sets = { sort: direction === "descending" ? key : `-${key}` };
    return element(
      "th",
      { scope: "col", "aria-sort": direction },
      toggle("button", { key, isOn: direction !== "none", sets }, name),
    );
  };
  const sorters = [...columns, { key: "weight", name: "Weight" }].map(({ key, name }) => sorter(key, name));
  const means = [
    ["weight", "Mean", "by the boards' weights"],
    ["occurrence", "As played", "by how often play gets here on each board"],
  ].map(([weight, name, note]) => line(meanRow(rows, columns, weight), element("th", { scope: "row" }, name), note));
  const [body, more] = [element("tbody.boards"), element("button.more", { type: "button" })];
  const showMore = () => {
    body.append(...rows.slice(body.children.length, body.children.length + ROWS_AT_ONCE).map(boardLine));
    more.textContent = `Show more of the other ${rows.length - body.children.length}`;
    more.hidden = body.children.length === rows.length;
  };
  more.addEventListener("click", showMore);
  showMore();
  const head = element(
    "thead",
    {},
    element("tr", {}, sorter("board", "Board"), element("td"), ...sorters, element("td")),
  );
  const table = element("table", {}, head, element("tbody.means", {}, ...means), body);
  const count = element("p.quiet", { role: "status" }, `${rows.length} of ${report.boards.length} boards`);
  return [count, element("div.scroll", { tabindex: "0", role: "region", "aria-label": "Boards" }, table), more];
}

/**
 * @param {Row[]} boards
 * @param {string} order
 * @returns {Row[]} Those with no number come last.
 */
function inOrder(boards, order) {
  const [key, sign] = [order.replace(/^-/, ""), order.startsWith("-") ? -1 : 1];
  const height = (/** @type {string} */ board) =>
    (board.match(/../g) ?? [])
      .map((card) => 12 - RANKS.indexOf(card[0]))
      .sort((a, b) => b - a)
      .reduce((all, rank) => 13 * all + rank);
  const numbered = boards.map((row) => ({
    row,
    number: sign * (key === "board" ? height(row.board) : (row[key] ?? NaN)),
  }));
  const known = numbered.filter(({ number }) => !Number.isNaN(number)).sort((a, b) => a.number - b.number);
  return [...known, ...numbered.filter(({ number }) => Number.isNaN(number))].map(({ row }) => row);
}

/**
 * @param {Report} report
 * @returns {(place: Place) => Promise<HTMLElement[]>}
 */
export function reportView(report) {
  return async ({ options }) => {
    const [order, hint] = [options.get("sort") ?? "", "Cards, such as K8 or Ah"];
    const chosen = TEXTURES.map((texture) => (options.get(texture) ?? "").split(",").filter(Boolean));
    const passes = (/** @type {Row} */ row) =>
      TEXTURES.every((texture, at) => chosen[at].length === 0 || chosen[at].includes(row[`texture_${texture}`]));
    const attributes = { type: "search", placeholder: hint, "aria-label": hint, value: options.get("search") ?? "" };
    const [search, panel] = [
      /** @type {HTMLInputElement} */ (element("input", attributes)),
      element("section.panel.report"),
    ];
    const rows = inOrder(report.boards.filter(passes), order);
    const fill = () =>
      panel.replaceChildren(
        ...boardTable(
          report,
          rows.filter((row) => hasCards(row.board, search.value)),
          order,
        ),
      );
    search.addEventListener("input", () => {
      noteOptions({ search: search.value });
      fill();
    });
    fill();
    const filters = TEXTURES.map((texture, at) => textureFilter(report.boards, texture, chosen[at]));
    const lack = `${report.missing} boards are unfinished or have failed, and the means leave them out.`;
    return [
      element("div.tools", {}, ...filters, search),
      ...(report.missing > 0 ? [element("p.notice", {}, lack)] : []),
      panel,
    ];
  };
}
