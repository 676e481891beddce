// Shows the view that fits the game, and answers the keyboard.

import { data } from "./data.js";
import { matrixView } from "./matrix.js";
import { element } from "./parts.js";
import { spotView } from "./spot.js";
import { summary } from "./summary.js";
import { treeView } from "./tree.js";

const [header, main, footer] = ["header", "main", "footer"].map((tag) => document.getElementsByTagName(tag)[0]);
const view = data.spot ? spotView(data.spot) : data.tree && treeView(data.tree);
const content = element("div", { tabindex: "-1" });

/** @returns {void} */
function show() {
  const wasInGrid = document.activeElement?.matches(".cell");
  content.replaceChildren(...(view?.(location.hash.slice(1)) ?? []));
  // The link that had the focus is gone, and Tab should go on from here.
  const cell = wasInGrid && content.querySelector(".cell[tabindex='0']");
  (cell instanceof HTMLElement ? cell : content).focus({ preventScroll: true });
  if (content.getBoundingClientRect().top < 0) content.scrollIntoView();
}

/**
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function answerKey(event) {
  if (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey) return;
  const numbered = content.querySelectorAll(".action, .tab")[Number(event.key) - 1];
  const target = event.key === "Backspace" ? content.querySelector(".back") : numbered;
  if (target instanceof HTMLElement) target.click();
  const search = event.key === "/" && content.querySelector("input");
  if (search) search.focus();
  if (target || search) event.preventDefault();
}

header.append(...summary());
main.append(...(data.matrix ? [matrixView(data.matrix)] : []), content);
footer.textContent = data.spot
  ? "Keys: arrows move in the grid, 1 to 9 take an action, Backspace goes back. EV counts chips already in as sunk."
  : "Keys: 1 and 2 choose the player, / searches, Backspace goes back. A value is the acting player's own payoff.";
addEventListener("hashchange", show);
addEventListener("keydown", answerKey);
show();
