// Makes pages with the `treeplex` on the PATH, and opens them in the Chromium that $CHROMIUM names.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const games = fileURLToPath(new URL("../../games", import.meta.url));
export const folder = mkdtempSync(join(tmpdir(), "treeplex-page-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export function treeplex(...words) {
  return execFileSync("treeplex", words, { cwd: folder, encoding: "utf8" });
}

/** Runs `check` with the address that a command serves at. */
export async function serve(command, check) {
  const server = spawn("sh", ["-c", `exec ${command} --json`], { cwd: folder, stdio: ["ignore", "pipe", "inherit"] });
  const failure = once(server, "exit").then(([status]) => [`{"status": ${status}}`]);
  try {
    const [line] = await Promise.race([once(server.stdout, "data"), failure]);
    await check(JSON.parse(line).url ?? assert.fail(line));
  } finally {
    server.kill("SIGINT");
  }
  assert.deepEqual(await failure, ['{"status": 0}']);
}

/** The rows of a table of values, whose labels have no tabs or quotes. */
export function readValues(name) {
  const [header, ...rows] = readFileSync(join(folder, name), "utf8").trimEnd().split("\n");
  const cells = (row) => row.split("\t").map((cell) => cell.replace(/^'/, ""));
  return rows.map((row) => Object.fromEntries(cells(row).map((cell, column) => [cells(header)[column], cell])));
}

/** Runs `check` on a page, which must raise no error, open no dialog and ask for nothing beyond its address. */
export async function visit(name, check, settings = {}) {
  const offline = !name.startsWith("http:");
  const page = await browser.newPage({ offline, viewport: { width: 1280, height: 900 }, ...settings });
  const [address, faults] = [offline ? pathToFileURL(join(folder, name)).href : name, []];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
  page.setDefaultTimeout(20_000);
  await page.goto(address);
  await check(page);
  await page.close();
  assert.deepEqual(faults, []);
}

/** Waits until the last step of the line reads so. */
export async function arrive(page, step) {
  await page.locator(".step[aria-current]").getByText(step, { exact: true }).waitFor();
}

/** The number in an element is the given one, to the digits that it shows. */
export async function assertShows(locator, expected) {
  const text = await locator.textContent();
  const [digits, decimals = ""] = text.replace("−", "-").match(/-?\d+(?:\.(\d+))?/);
  const scale = text.includes("%") ? 100 : 1;
  const allowed = text.includes("<") ? 0.1 : 0.5001 * 10 ** -Math.max(decimals.length, 1);
  assert.ok(Math.abs(Number(digits) - scale * Number(expected)) <= allowed, `${text} is not ${expected}`);
}

/** Those of a cell show the numbers of some rows of values. */
export async function assertHandsShow(page, cell, rows) {
  await page.locator(`[data-cell="${cell}"]`).hover();
  await page.locator(".details h2", { hasText: cell }).waitFor();
  const tiles = await page.locator(".hand").all();
  assert.ok(tiles.length > 0);
  for (const tile of tiles) {
    const hand = await tile.getAttribute("data-hand");
    const own = rows.filter((row) => row.label.startsWith(hand));
    await assertShows(tile.locator(".equity"), own[0].equity);
    await assertShows(
      tile.locator("h3 .ev"),
      own.reduce((sum, row) => sum + row.probability * row.ev, 0),
    );
    for (const [action, row] of own.entries()) {
      await assertShows(tile.locator("td.probability").nth(action), row.probability);
      await assertShows(tile.locator("td.ev").nth(action), row.ev);
    }
  }
}

export const HOSTILE = "</script><img src=x onerror=alert(1)><!--<script>";
