// The report in headless Chromium.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { amlx, openFile, picture, samples, scratch } from "./support.js";

async function open(context, name, input) {
  amlx("report", input, "--force", "-o", `${name}.html`);
  const page = await openFile(context, join(scratch, `${name}.html`));
  await picture(page, name);
  return page;
}

/** A project whose root refers to each of these, of which those in `files` exist. */
function project(name, references, files) {
  const folder = join(scratch, name);
  for (const [path, content] of files) {
    mkdirSync(join(folder, path, ".."), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const attributes = references.map((uri) => `<Attribute Name="refURI"><Value><![CDATA[${uri}]]></Value></Attribute>\n`);
  const element = `<InternalElement Name="Stations">${attributes.join("")}</InternalElement></InstanceHierarchy>`;
  const root = readFileSync(join(samples, "linked-conveyor/conveyor.aml"), "utf8").replace("</InstanceHierarchy>", element);
  writeFileSync(join(folder, "plant.aml"), root);
  return folder;
}

const names = (page) => page.locator("#parts tbody tr td:first-child").allTextContents();

test("the verdict comes first, and parts are searched and sorted by keyboard alone", async (context) => {
  const page = await open(context, "small", join(samples, "robot-cell"));
  assert.ok((await page.getByText("Self-contained", { exact: true }).boundingBox()).y < 200);
  for (let tabs = 0; !(await page.locator("#parts").getByLabel("Search").evaluate((input) => input === document.activeElement)); tabs++) {
    assert.ok(tabs < 30, "the search field cannot be reached");
    await page.keyboard.press("Tab");
  }
  await page.keyboard.type("COLLADA");
  assert.deepEqual(await names(page), ["geometry/equipment.dae", "geometry/Greifer für Kisten.dae", "geometry/robot.dae"]);
  for (const key of ["Control+a", "Backspace", "Tab", "Tab", "Tab", "Tab", "Enter"]) {
    await page.keyboard.press(key);
  }
  assert.deepEqual((await names(page)).slice(0, 2), ["textures/stripes.png", "docs/manual.pdf"]);
  await page.keyboard.press("Space");
  assert.equal((await names(page))[0], "geometry/equipment.dae");
});

test("faults stand out, and the page fits a phone and a sheet of paper", async (context) => {
  const page = await open(context, "faulty", join(samples, "faulty-cell"));
  const outline = (kind) => page.locator(`.node.${kind} rect`).first().evaluate((box) => getComputedStyle(box).stroke);
  assert.equal(new Set([await outline("missing"), await outline("outside"), await outline("collada")]).size, 3);
  assert.ok(await page.locator("mark", { hasText: "geometry/fenc.dae" }).isVisible());
  for (const [width, media] of [[390, "screen"], [680, "print"]]) {
    await page.setViewportSize({ width, height: 900 });
    await page.emulateMedia({ media });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
  }
  assert.ok(await page.locator("#parts").getByLabel("Search").isHidden());
});

test("20,000 parts fold into a picture that can be read, and each can be found", async (context) => {
  const mesh = readFileSync(join(samples, "linked-conveyor/conveyor.dae"));
  const meshes = Array.from({ length: 20000 }, (_, n) => `geometry/line${n % 4}/station${n % 200}/part${n}.dae`);
  const missing = Array.from({ length: 300 }, (_, n) => `manuals/drive${n}.pdf`);
  const page = await open(context, "large", project("large", [...meshes, ...missing], meshes.map((path) => [path, mesh])));
  const boxes = await page.locator(".node").evaluateAll((nodes) => nodes.map((node) => node.getBoundingClientRect().toJSON()));
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  assert.ok(boxes.length > 3 && boxes.length < 40 && !boxes.some((a) => boxes.some((b) => overlap(a, b))));
  assert.match(await page.locator(".node.missing").allTextContents().then(String), /300 files, missing/);
  assert.equal((await names(page)).length, 50);
  await page.getByRole("button", { name: "Show more" }).click();
  assert.equal(await page.locator("#parts").getByRole("status").textContent(), "Showing 250 of 20,001.");
  await page.locator("#parts").getByLabel("Search").fill("part19999");
  assert.deepEqual(await names(page), ["geometry/line3/station199/part19999.dae"]);
});

test("markup in names and references stays text", async (context) => {
  const markup = `"><img src=x onerror=alert(1)>`;
  const page = await open(context, "markup", project("markup", [`${markup}.pdf`, "</script><script>alert(2)</script>"], [[`${markup}.txt`, ""]]));
  assert.equal(await page.locator("img, script").count(), 1);
  assert.ok((await names(page)).includes(`${markup}.txt`));
});

test("objects are folded but for those that lack a file, and can be searched", async (context) => {
  const robot = (n) => `<InternalElement Name="Robot"><Attribute Name="refURI"><Value>${n === 70 ? "gone" : "there"}.txt</Value></Attribute></InternalElement>`;
  const cells = Array.from({ length: 100 }, (_, n) => `<InternalElement Name="Cell ${n}">${robot(n)}</InternalElement>`);
  const folder = project("objects", [], [["there.txt", "x"]]);
  writeFileSync(join(folder, "plant.aml"), `<CAEXFile><InstanceHierarchy Name="Hall">${cells.join("")}</InstanceHierarchy></CAEXFile>`);
  const page = await open(context, "objects", folder);
  const [visible, search] = [() => page.locator("#objects .name:visible").allTextContents(), page.locator("#objects").getByLabel("Search")];
  assert.equal((await visible()).length, 102);
  await search.fill("missing");
  assert.deepEqual(await visible(), ["Hall", "Cell 70", "Robot"]);
  await search.fill("cell 42/robot");
  assert.deepEqual(await visible(), ["Hall", "Cell 42", "Robot"]);
  assert.equal(await page.locator("#objects").getByRole("status").textContent(), "1 of 201 objects match.");
  await search.fill("");
  assert.equal((await visible()).length, 102);
});
