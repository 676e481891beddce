// Shows the view that fits the game, and answers the keyboard.

import { data } from "./data.js";
import { matrixView } from "./matrix.js";
import { element } from "./parts.js";
import { currentPlace } from "./place.js";
import { reportView } from "./report.js";
import { spotView } from "./spot.js";
import { heading, summary } from "./summary.js";
import { treeView } from "./tree.js";

const KEYS = {
  spot: "Keys: 1 to 9 take an action, Backspace goes back, R turns to the other range, G goes to the grid or the deck, where arrows move and Enter chooses, and Esc lets a cell go. EV counts chips already in as sunk.",
  tree: "Keys: 1 and 2 choose the player, / searches, Backspace goes back. A value is the acting player's own payoff.",
  report:
    "Keys: / searches. EV counts chips already in as sunk. Each board's save is in the folder that report.csv names.",
};
/** What a key clicks. */
const CLICKED = new Map([
  ["Backspace", ".back"],
  ["r", ".range[aria-pressed='false']"],
  ["Escape", ".release"],
]);
/** What a key gives the focus to. */
const FOCUSED = new Map([
  ["/", "input"],
  ["g", ".cell[tabindex='0'], .deck a"],
]);

const [header, main, footer] = ["header", "main", "footer"].map((tag) => document.getElementsByTagName(tag)[0]);
const view = data.report ? reportView(data.report) : data.spot ? spotView(data.spot) : data.tree && treeView(data.tree);
const [content, working] = [element("div", { tabindex: "-1" }), element("p.working", { role: "status" }, "Working…")];
let shownPath = "";

/** @returns {Promise<void>} */
async function show() {
  const [address, place] = [location.hash, currentPlace()];
  main.append(working);
  const parts = await view?.(place).catch((error) => [element("p.notice", { role: "alert" }, error.message)]);
  if (address !== location.hash) return;
  const [before, hasMoved] = [document.activeElement, place.path !== shownPath];
  const scrolled = content.querySelector(".scroll")?.scrollLeft ?? 0;
  working.remove();
  content.replaceChildren(...(parts ?? []));
  content.querySelector(".scroll")?.scrollTo({ left: scrolled });
  shownPath = place.path;
  // What had the focus is gone, and Tab should go on from its like.
  const key = CSS.escape(before?.getAttribute("data-key") ?? "");
  const selector = hasMoved && before?.matches(".cell") ? ".cell[tabindex='0']" : `[data-key="${key}"]`;
  const alike = [...content.querySelectorAll(selector)];
  const like = alike.find((other) => other.className === before?.className) ?? alike[0];
  (like instanceof HTMLElement ? like : content).focus({ preventScroll: true });
  if (hasMoved && content.getBoundingClientRect().top < 0) content.scrollIntoView();
  if (hasMoved || !matchMedia("(width < 860px)").matches) return;
  // On a phone, what a tap has changed may be out of sight.
  const changed = before?.matches(".kind") ? ".grid" : before?.matches(".cell") && ".details:has(.release) .hand";
  if (changed) content.querySelector(changed)?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function answerKey(event) {
  if (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey) return;
  const [clicked, focused] = [CLICKED, FOCUSED].map((keys) => {
    const selector = keys.get(event.key) ?? keys.get(event.key.toLowerCase());
    return selector ? content.querySelector(selector) : null;
  });
  const target = clicked ?? content.querySelectorAll(".action, .tab")[Number(event.key) - 1];
  if (target instanceof HTMLElement) target.click();
  if (focused instanceof HTMLElement) focused.focus();
  if (target || focused) event.preventDefault();
}

if (data.report) {
  const { boards, line } = data.report;
  header.append(
    heading(data.name, `${boards.length} boards, ${line.trim() ? `after ${line}` : "at the first decision"}`),
  );
} else {
  header.append(...summary());
}
main.append(...(data.matrix ? [matrixView(data.matrix)] : []), content);
document.body.dataset.view = data.report ? "report" : data.spot ? "spot" : "tree";
footer.textContent = KEYS[/** @type {keyof typeof KEYS} */ (document.body.dataset.view)];
addEventListener("hashchange", show);
addEventListener("keydown", answerKey);
show();
