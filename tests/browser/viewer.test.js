// The tree, the details, the 3D view and the previews of amlx.html.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { at, button, drop, message, open, read, saved, select, treeItem, turnTo } from "./driving.js";
import { amlx, launch, picture } from "./support.js";

const details = (page) => page.locator("#details");
const isChosen = (page, name) => details(page).getByRole("heading", { name, exact: true }).waitFor();
const canvas = (page) => page.locator(".stage canvas");

async function showIn3D(page) {
  await turnTo(page, "Plant");
  await button(page, "Show in 3D").click();
  await page.locator(".account > div").waitFor({ state: "attached", timeout: 120_000 });
}

/** Returns a picture of the 3D view, once it is drawn. */
async function drawn(page) {
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  return canvas(page).screenshot();
}

async function assertAccessible(page) {
  await page.evaluate(readFileSync(join(import.meta.dirname, "node_modules/axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate("axe.run({ preload: false })");
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  assert.deepEqual(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`), []);
}

test("an object shows what it has, and leads to its class and its partners", async (context) => {
  const page = await open(context);
  await drop(page, ["cell.amlx"]);
  await select(page, "Robot");
  assert.match(await details(page).innerText(), /geometry\/robot.dae inside[^]*Payload\s+35 kg[^]*rz\s+-166[^]*Roles[^]*Resource[^]*Start SignalInterface[^]*Start signal/);
  await details(page).getByRole("button", { name: "PLC/StartRobot" }).click();
  await isChosen(page, "PLC");
  await page.keyboard.press("ArrowUp");
  await isChosen(page, "Robot");
  await details(page).getByRole("button", { name: "PalletizingRobot" }).click();
  await isChosen(page, "PalletizingRobot");
  assert.match(await details(page).innerText(), /40 kg \(default\)/);
  assert.equal(await page.getByRole("treeitem", { selected: true }).locator(".name").innerText(), "PalletizingRobot");
});

test("an object is saved as the container that the command writes", async (context) => {
  const page = await open(context);
  await drop(page, ["cell.amlx"]);
  await select(page, "Robot");
  amlx("subset", "cell.amlx", "--object", "Robot", "-o", "robot.amlx");
  assert.deepEqual(read(await saved(page, "Save as a container")), read("robot.amlx"));
  assert.match(await page.locator("#message").textContent(), /Start signal/);
  assert.match(await message(page), /It is self-contained/);
});

test("a finding leads to its object, which is marked in the tree and in 3D", async (context) => {
  const page = await open(context);
  await drop(page, ["faulty-cell"]);
  await button(page, "Show Right fence").first().click();
  await isChosen(page, "Right fence");
  assert.match(await details(page).innerText(), /Findings[^]*geometry\/fenc.dae is missing/);
  assert.match(await treeItem(page, "Right fence").innerText(), /lacks a file/);
  await showIn3D(page);
  await details(page).getByText("Not drawn").waitFor();
  await picture(page, "viewer-faulty");
  assert.match(await page.locator(".account").textContent(), /Not everything is drawn[^]*Left fence[^]*gun.dae/);
});

test("the 3D view loads on demand, turns, selects both ways, and saves the file of the command", async (context) => {
  const page = await open(context);
  await drop(page, ["cell.amlx"]);
  await isChosen(page, "Palletizing cell");
  assert.equal(await page.evaluate(() => "amlxCanvas" in window), false);
  await showIn3D(page);
  const plain = await drawn(page);
  await select(page, "Robot");
  assert.notDeepEqual(await drawn(page), plain);
  await picture(page, "viewer-cell");
  await select(page, "Palletizing cell");
  assert.deepEqual(await drawn(page), plain);

  await select(page, "Control cabinet");
  await button(page, "Fit the chosen").click();
  await select(page, "PLC");
  await canvas(page).click();
  await isChosen(page, "Control cabinet");
  const before = await drawn(page);
  await page.keyboard.press("ArrowLeft");
  assert.notDeepEqual(await drawn(page), before);

  amlx("export", "cell.amlx", "-o", "cell.glb");
  assert.deepEqual(read(await saved(page, "Save as .glb")), read("cell.glb"));
  await button(page, "Show it alone in 3D").click();
  await button(page, "Show the whole plant").waitFor();
  amlx("export", "cell.amlx", "--object", "Control cabinet", "-o", "cabinet.glb");
  assert.deepEqual(read(await saved(page, "Save as .glb")), read("cabinet.glb"));
});

test("without WebGL the scene can still be saved", async (context) => {
  const page = await open(context, await launch("--disable-3d-apis"));
  await drop(page, ["cell.amlx"]);
  await showIn3D(page);
  assert.match(await page.locator(".stage").innerText(), /WebGL turned off/);
  assert.equal(read(await saved(page, "Save as .glb")).subarray(0, 4).toString(), "glTF");
});

test("a tree of 100,000 objects keeps few rows in the document, and finds any object", async (context) => {
  const elements = Array.from({ length: 100_000 }, (_, n) => `<InternalElement Name="Valve ${n}" ID="id-of-${n}"/>`);
  writeFileSync(at("large.aml"), `<CAEXFile><InstanceHierarchy Name="Plant">${elements.join("")}</InstanceHierarchy></CAEXFile>`);
  const page = await open(context);
  await drop(page, ["large.aml"]);
  await page.getByText("100,000 elements").waitFor({ timeout: 120_000 });
  await page.getByRole("tree").press("End");
  await isChosen(page, "Valve 99999");
  assert.ok((await page.getByRole("treeitem").count()) < 100);
  await page.getByLabel("Search the objects").fill("plant 5432");
  await page.getByText("20 of 100,001 objects match").waitFor();
  await page.getByLabel("Search the objects").fill("ID-of-77777");
  assert.deepEqual(await page.getByRole("treeitem").locator(".name").allInnerTexts(), ["Plant", "Valve 77777"]);
});

test("pictures and texts have previews, and nothing in them runs or loads", async (context) => {
  const script = `<script>alert(1)</script><image href="https://example.com/a.png"/>`;
  const files = {
    "p.aml": "<CAEXFile/>",
    "a.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(1)"><rect width="9" height="9" fill="red"/>${script}</svg>`,
    "a.html": `<h1>Größe</h1>${script}`,
    "utf-16.txt": Buffer.from("\ufeffGröße", "utf16le"),
    "western.txt": Buffer.from("Größe", "latin1"),
    "long.txt": "ä".repeat(200_000),
    "a.png": read("robot-cell/textures/stripes.png"),
    "a.bin": "\0\u0001",
  };
  mkdirSync(at("documents"));
  Object.entries(files).forEach(([name, content]) => writeFileSync(at(`documents/${name}`), content));
  amlx("pack", "documents");
  const page = await open(context);
  await drop(page, ["documents.amlx"]);
  await turnTo(page, "Files");
  const preview = async (name, look) => {
    await button(page, name).click();
    await page.getByText("Reading…").waitFor({ state: "detached" });
    const seen = await look(page.locator(".preview"));
    await page.keyboard.press("Escape");
    return seen;
  };
  const text = (content) => content.innerText();
  const firstPixel = (content) => content.locator("canvas").evaluate((painted) => [...painted.getContext("2d").getImageData(0, 0, 1, 1).data]);
  assert.deepEqual(await preview("a.svg", firstPixel), [255, 0, 0, 255]);
  assert.equal((await preview("a.png", firstPixel))[3], 255);
  assert.equal(await preview("a.html", text), files["a.html"]);
  assert.deepEqual([await preview("utf-16.txt", text), await preview("western.txt", text)], ["Größe", "Größe"]);
  assert.match(await preview("long.txt", text), /^These are the first 262,144 of 400,000 bytes.\s+ä+$/);
  assert.match(await preview("a.bin", text), /only pictures and text/);
});

test("axe-core finds nothing serious, in light and in dark", async (context) => {
  for (const colorScheme of ["light", "dark"]) {
    const page = await open(context);
    await page.emulateMedia({ colorScheme });
    await assertAccessible(page);
    await drop(page, ["lacking.amlx"]);
    await showIn3D(page);
    await select(page, "Robot");
    await picture(page, `viewer-${colorScheme}`);
    for (const tab of ["Plant", "Findings", "Overview", "Files"]) {
      await turnTo(page, tab);
      await assertAccessible(page);
    }
    await button(page, "cell.aml").click();
    await page.locator(".preview pre").waitFor();
    await assertAccessible(page);
    await page.keyboard.press("Escape");
    await drop(page, ["lacking.amlx", "cell.amlx"]);
    await assertAccessible(page);
    await button(page, "Check or merge both").click();
    await page.getByText("1 incomplete, 1 self-contained").waitFor();
    await assertAccessible(page);
  }
});

test("the public robots stand side by side", { skip: !process.env.AMLX_CORPUS && "needs AMLX_CORPUS" }, async (context) => {
  const page = await open(context);
  await drop(page, [join(process.env.AMLX_CORPUS, "projects/editor-robots")]);
  await showIn3D(page);
  await picture(page, "viewer-robots");
  assert.match(await page.locator(".account").innerText(), /2 objects, 21 meshes, 49,626 triangles.*side by side/);
  assert.ok(await canvas(page).isVisible());
});
