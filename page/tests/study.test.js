import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { arrive, assertHandsShow, assertShows, folder, readValues, serve, treeplex, visit } from "./browser.js";

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

const spot = ["game = 'holdem'", "board = 'Kd 9h 5h'", "pot = 100", "stack = 200", "oop = 'KQ, 55, T9s, 8h7h, A2s'"];
writeFileSync(join(folder, "flop.toml"), [...spot, "ip = 'AK, QJs, 99'", "sizes = { bet = '50%' }"].join("\n"));
treeplex("solve", "flop.toml", "--iterations", "20", "--output", "all.npz");
treeplex("solve", "flop.toml", "--iterations", "20", "--output", "early.npz", "--keep", "flop");

const show = (line) => JSON.parse(treeplex("show", "all.npz", "--line", line, "--json"));
const open = (save, check, settings) => serve(`treeplex view ${save}`, (address) => visit(address, check, settings));
const cellsInRange = (page) => page.locator(".cell:not(.gone) .name").allTextContents();

test("a served river has the numbers of --values, and the address keeps the place", async () => {
  const line = "x b50 c Qs x x 2h b100";
  treeplex("evaluate", "all.npz", "--values", "river.tsv", "--line", line);
  await open("all.npz", async (page) => {
    await page.goto(`${page.url()}#/${line.replaceAll(" ", "/")}`);
    await arrive(page, "OOP bet 100");
    await assertHandsShow(page, "AKo", readValues("river.tsv"));
    for (const [player, range] of show(line).ranges.entries()) {
      await assertShows(page.locator(".range .ev").nth(player), range.ev);
      await assertShows(page.locator(".range .equity").nth(player), range.equity);
    }

    await page.locator(".range").first().click();
    await page.locator(".range.player-0[aria-pressed=true]").waitFor();
    await page.locator("[data-cell=T9s]").click();
    await page.locator(".release").waitFor();
    await page.locator("[data-cell=KQo]").hover();
    await page.reload();
    await page.locator("[data-cell=KQo]").hover();
    assert.match(await page.locator(".details h2").textContent(), /^T9s/);
    await page.goBack();
    await arrive(page, "Start");

    await page.goto(`${page.url().split("#")[0]}#/x/b51`);
    assert.match(await page.getByRole("alert").textContent(), /the actions there are x, b50/);
  });
});

test("kinds of hand filter the grid, and the deck is coloured, by keyboard alone", async () => {
  const [{ kinds }] = show("").ranges;
  await open("all.npz", async (page) => {
    await arrive(page, "Start");
    assert.deepEqual(await page.locator(".kind .name").allTextContents(), Object.keys(kinds));
    for (const [name, { share }] of Object.entries(kinds))
      await assertShows(page.locator(`[data-key="${name}"] .share`), share);
    while (!(await page.locator('.kind[data-key="top pair"]:focus').count())) await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await page.locator('.kind[aria-pressed="true"]:focus').waitFor();
    assert.deepEqual(await cellsInRange(page), ["KQs", "KQo"]);
    await assertShows(page.locator(".action b").first(), kinds["top pair"].frequencies[0]);

    await page.keyboard.press("r");
    await page.locator(".range.player-1[aria-pressed=true]").waitFor();
    assert.deepEqual(await cellsInRange(page), ["AKs", "AKo"]);
    for (const key of ["g", "ArrowRight", "Enter"]) await page.keyboard.press(key);
    await page.locator(".cell[data-cell=KK][aria-pressed=true]:focus").waitFor();
    await page.keyboard.press("Escape");
    await page.locator(".cell[data-cell=KK][aria-pressed=false]:focus").waitFor();

    for (const step of ["OOP check", "IP check"]) await page.keyboard.press("1").then(() => arrive(page, step));
    const card = show("x x").cards.find(({ card }) => card === "Qh");
    const tile = page.locator(".deck a:has([data-card=Qh])");
    for (const [name, number] of [
      ["OOP EV", card.ev[0]],
      ["IP equity", card.equity[1]],
      ["Bet 50", card.frequencies[1]],
    ]) {
      await page.getByRole("button", { name, exact: true }).press("Enter");
      await page.getByRole("button", { name, pressed: true }).waitFor();
      await assertShows(tile.locator(".number"), number);
    }
    const colours = await page
      .locator(".deck a")
      .evaluateAll((all) => all.map((one) => getComputedStyle(one).backgroundColor));
    assert.ok(colours.length === 49 && new Set(colours).size > 5);
    for (const key of ["g", "ArrowRight", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await arrive(page, "K♣");
  });
});

test("a street that is solved again says so, and a phone can tap its way there", async () => {
  const check = async (page) => {
    const fits = async () => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    for (const step of ["OOP check", "IP check"]) {
      await page.locator(".action").first().tap();
      await arrive(page, step);
      assert.equal(await page.locator(".solved-again").count(), 0);
      await fits();
    }
    await page.locator(".deck a [data-card=Qh]").tap();
    await page.locator(".solved-again").waitFor();
    await page.locator("[data-cell='55']").tap();
    await page.locator(".details:has(.release) h2", { hasText: "55" }).waitFor();
    await fits();
  };
  await open("early.npz", check, PHONE);
});

test("a report over boards is sorted and filtered, with the means of what is left", async () => {
  writeFileSync(join(folder, "boards.txt"), "Ks8d3c:3\nAh7h2h\nQsQd4c:2");
  treeplex("batch", "flop.toml", "--boards", "boards.txt", "--iterations", "5", "--report", "x", "--out-dir", "out");
  writeFileSync(join(folder, "report.tsv"), readFileSync(join(folder, "out/report.csv"), "utf8").replaceAll(",", "\t"));
  const rows = readValues("report.tsv");
  const check = async (page) => {
    const boards = () => page.locator("[data-board]").evaluateAll((all) => all.map((row) => row.dataset.board));
    const mean = page.locator(".means tr").first().locator("[data-column=ev_ip]");
    await assertShows(mean, rows[3].ev_ip);
    await assertShows(page.locator("[data-board=Ah7h2h] [data-column=frequency_b50]"), rows[1].frequency_b50);
    await page.getByRole("button", { name: "IP EV", exact: true }).click();
    await page.locator("[aria-sort=descending]").waitFor();
    assert.deepEqual(
      await boards(),
      rows
        .slice(0, 3)
        .sort((a, b) => b.ev_ip - a.ev_ip)
        .map(({ board }) => board),
    );
    await page.getByRole("button", { name: "rainbow" }).click();
    await page.getByText("2 of 3 boards").waitFor();
    await assertShows(mean, (3 * rows[0].ev_ip + 2 * rows[2].ev_ip) / 5);
    await page.locator("input").fill("qq");
    await page.reload();
    await page.getByText("1 of 3 boards").waitFor();
    assert.deepEqual(
      [await boards(), await page.evaluate(() => document.documentElement.scrollWidth)],
      [["QsQd4c"], 360],
    );
  };
  await visit("out/report.html", check, PHONE);
});
