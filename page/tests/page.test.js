import assert from "node:assert/strict";
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import {
  HOSTILE,
  arrive,
  assertHandsShow,
  assertShows,
  folder,
  games,
  readValues,
  serve,
  treeplex,
  visit,
} from "./browser.js";

async function assertInfosetsShow(page, rows, player) {
  const cards = await page.locator(".infoset").all();
  assert.ok(cards.length > 0);
  for (const card of cards) {
    const id = await card.getAttribute("data-id");
    const own = rows.filter((row) => row.player === player && row.id === id);
    assert.equal(await card.locator("h2 a").textContent(), own[0].label);
    assert.equal(Number(await card.locator(".reach").getAttribute("title")), Number(own[0].reach));
    for (const [action, row] of own.entries()) {
      await assertShows(card.locator(".probability").nth(action), row.probability);
      if (row.value === "") assert.equal(await card.locator(".value").nth(action).textContent(), "–");
      else if (Math.abs(row.value) > 1e-4) await assertShows(card.locator(".value").nth(action), row.value);
    }
  }
}

test("a tree is walked and searched, and shows the numbers of --values", async () => {
  treeplex("solve", "leduc", "--view", "leduc.html", "--values", "leduc.tsv");
  const rows = readValues("leduc.tsv");
  await visit("leduc.html", async (page) => {
    assert.equal(await page.locator(".plot polyline").count(), 1);
    await assertInfosetsShow(page, rows, "1");
    await page.locator(".onward").first().click();
    await arrive(page, `${rows[0].label} → ${rows[0].action}`);
    await assertInfosetsShow(page, rows, "1");
    await page.keyboard.press("Backspace");
    await arrive(page, "Top");
    await page.keyboard.press("2");
    await page.locator(".tab.player-1[aria-current]").waitFor();
    await page.keyboard.press("/");
    await page.keyboard.type(rows.at(-1).label);
    assert.equal(await page.locator(".infoset").first().getAttribute("data-id"), rows.at(-1).id);
    await assertInfosetsShow(page, rows, "2");
  });
});

test("a walked game shows the board as the player knows it", async () => {
  const flags = ["--view", "hex.html", "--values", "hex.tsv"];
  treeplex("solve", "dark-hex:abrupt=true", ...flags);
  const rows = readValues("hex.tsv").filter((row) => row.label !== "elsewhere");
  const { label } = rows.find((row) => /^o \w+ taken \w+ ok$/.test(row.label));
  await visit("hex.html", async (page) => {
    await assertInfosetsShow(page, rows, "1");
    await page.keyboard.press("2");
    await page.locator(".tab.player-1[aria-current]").waitFor();
    await page.keyboard.press("/");
    await page.keyboard.type(label);
    const squares = await page.locator(".infoset").first().locator(".square").allTextContents();
    const at = (cell) => squares["abc".indexOf(cell[0]) + 3 * (cell[1] - 1)];
    assert.deepEqual([squares.length, at(label.split(" ")[1]), at(label.split(" ")[3])], [9, "x", "o"]);
  });
});

test("a spot is followed through actions and cards, and shows the numbers of --values", async () => {
  const spot = ["game = 'holdem'", "board = 'Kd 9h 5h 2c'", "pot = 100", "stack = 300", "oop = 'KQ, 55, T9s, 8h7h'"];
  writeFileSync(
    join(folder, "turn.toml"),
    [...spot, "ip = 'AK, QJs, 99'", "sizes = { bet = '50%', raise = 'a' }"].join("\n"),
  );
  writeFileSync(join(folder, "lock.toml"), "[[lock]]\nline = 'x'\nplay = { x = 0.4, b50 = 0.6 }");
  treeplex("solve", "turn.toml", "--lock", "lock.toml", "--view", "turn.html", "--values", "turn.tsv");
  const after = (line) => readValues("turn.tsv").filter((row) => row.label.slice(6) === line);
  await visit("turn.html", async (page) => {
    await assertHandsShow(page, "KQo", after(""));
    const checks = after("").filter((row) => row.action === "x");
    await assertShows(
      page.locator(".action b").first(),
      checks.reduce((sum, row) => sum + row.reach * row.probability, 0),
    );
    await page.keyboard.press("1");
    await arrive(page, "OOP check");
    assert.equal(await page.locator(".cell .lock").count(), 4);
    await page.getByRole("link", { name: "Bet 50" }).click();
    await page.getByRole("link", { name: "Call" }).click();
    await page.locator(".deck a [data-card=Qs]").click();
    await arrive(page, "Q♠");
    await assertHandsShow(page, "55", after("x b50 c / Qs /"));
    await page.getByRole("link", { name: "Bet 100" }).click();
    await arrive(page, "OOP bet 100");
    assert.equal(await page.locator(".pot").textContent(), "Pot 300");
    await assertHandsShow(page, "AKs", after("x b50 c / Qs / b100"));
    assert.equal(await page.locator(".hand td.ev").first().textContent(), "0.00", "a fold is worth nothing");
    await page.locator("[data-cell=AKs]").focus();
    for (const key of ["ArrowDown", "ArrowLeft"]) await page.keyboard.press(key);
    assert.match(await page.locator(".details h2").textContent(), /^AKo/);
    await page.goBack();
    await arrive(page, "Q♠");
    await page.getByRole("link", { name: "Start" }).click();
    await arrive(page, "Start");
  });
});

test("a matrix is ordered by support, and labels stay text", async () => {
  writeFileSync(
    join(folder, "it's <b>.tsv"),
    `\t${HOSTILE}\tb\tc\nweak\t-5\t-6\t-7\nx\t2\t-1\t9\n${HOSTILE}\t-1\t1\t8\n`,
  );
  treeplex("solve", "it's <b>.tsv", "--gap", "1e-12", "--view", "matrix.html");
  await visit("matrix.html", async (page) => {
    assert.deepEqual(await page.locator(".matrix .label").allTextContents(), ["b", HOSTILE, "c", HOSTILE, "x", "weak"]);
    assert.deepEqual(await page.locator(".matrix .probability").allTextContents(), [
      "60%",
      "40%",
      "0%",
      "60%",
      "40%",
      "0%",
    ]);
    assert.deepEqual(await page.locator(".matrix tbody tr:first-child td").allTextContents(), ["1", "−1", "8", "0.2"]);
    assert.equal(await page.locator("h1").textContent(), "it's <b>.tsv");
    assert.equal(await page.locator("img").count(), 0);
  });
  const quoted = `"${HOSTILE}"`;
  const tree = `EFG 2 R ${quoted} { ${quoted} "B" }\np "" 1 1 ${quoted} { ${quoted} "r" } 0\nt "" 1 "" { 1 -1 }\nt "" 0\n`;
  writeFileSync(join(folder, "hostile.efg"), tree);
  treeplex("solve", "hostile.efg", "--view", "hostile.html", "--output", "hostile.npz");
  const check = async (page) => {
    for (const part of ["h1", ".tab", ".infoset h2 a", ".infoset tbody th"]) {
      assert.equal(await page.locator(part).first().textContent(), HOSTILE);
    }
    assert.equal(await page.locator("img").count(), 0);
  };
  await visit("hostile.html", check);
  await serve("treeplex view hostile.npz", (address) => visit(address, check));
});

test("a matrix shows its names whole, and finds them as they are typed", async () => {
  const long = "Azorius Control with a transformational sideboard";
  writeFileSync(join(folder, "decks.csv"), `,Pokémon Trainer,Mr. Game & Watch\n${long},1,-2\nMono-Red,-1,2\n`);
  treeplex("solve", "decks.csv", "--view", "decks.html", "--output", "decks.npz");
  const check = async (page) => {
    const isWhole = (label) => label.scrollWidth <= label.clientWidth && label.scrollHeight <= label.clientHeight + 1;
    assert.ok(await page.locator(".matrix .label", { hasText: long }).evaluate(isWhole));
    for (const [typed, label] of [
      ["pokemon", "Pokémon Trainer"],
      ["mr game watch", "Mr. Game & Watch"],
      ["monored", "Mono-Red"],
    ]) {
      await page.locator("input").fill(typed);
      await page.locator(".matrix .found", { hasText: label }).waitFor();
      assert.deepEqual(await page.locator(".infoset tbody th").allTextContents(), [label]);
    }
    await page.reload();
    await page.locator(".matrix .found", { hasText: "Mono-Red" }).waitFor();
  };
  await visit("decks.html", check, { viewport: { width: 360, height: 740 } });
  await serve("treeplex view decks.npz", (address) => visit(address, check));
});

test("a large spot's page stays small, and shows the command that opens the rest", async () => {
  treeplex("solve", join(games, "flop.toml"), "--iterations", "2", "--output", "a flop.npz", "--view", "flop.html");
  assert.ok(statSync(join(folder, "flop.html")).size < 20e6);
  let command;
  await visit("flop.html", async (page) => {
    await page.goto(`${page.url()}#/b125/c/As/x/x/Ac/x`);
    command = await page.locator(".elsewhere code").textContent();
  });
  const check = async (page) => {
    await arrive(page, "OOP check");
    await page.getByText("IP to act").waitFor();
    assert.equal(await page.locator(".board").textContent(), "J♣7♥2♥A♠A♣Pot 750");
  };
  await serve(command, (address) => visit(address, check));
});

test("so does a large tree's", async () => {
  treeplex("solve", "liars-dice:sides=7", "--iterations", "2", "--output", "dice.npz", "--view", "dice.html");
  assert.ok(statSync(join(folder, "dice.html")).size < 20e6);
  let missing, command;
  await visit("dice.html", async (page) => {
    missing = await page.evaluate(
      () => JSON.parse(document.getElementById("data").textContent).tree.sides[1].omitted[0],
    );
    await page.goto(`${page.url()}#1/${missing.parent}`);
    command = await page.locator(".elsewhere code").textContent();
  });
  const check = async (page) => {
    assert.equal(await page.locator(".infoset").first().getAttribute("data-id"), missing.id);
    const label = await page.locator(".infoset h2 a").first().textContent();
    await page.locator(".step", { hasText: "Top" }).click();
    await arrive(page, "Top");
    await page.locator("input").fill(label.replace(":", "").toUpperCase());
    await page.getByRole("status").getByText("found").waitFor();
    assert.equal(await page.locator(".infoset").first().getAttribute("data-id"), missing.id);
  };
  await serve(command, (address) => visit(address, check));
});

test("pages fit a phone, and follow the system's colours or the button", async () => {
  treeplex("solve", join(games, "river.toml"), "--view", "river.html");
  const phone = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
  const brightness = () => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]);
  for (const name of ["river.html", "leduc.html", "matrix.html", "hostile.html"]) {
    const check = async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, name);
      assert.ok((await page.evaluate(brightness)) < 50);
      await page.getByLabel("Switch between light and dark").click();
      assert.ok((await page.evaluate(brightness)) > 200);
    };
    await visit(name, check, phone);
  }
});
