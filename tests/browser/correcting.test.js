// The page acts on its own advice.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { at, button, drop, message, open, read, saved, signAndAlter, startDropping, verdict } from "./driving.js";
import { amlx, picture } from "./support.js";

signAndAlter("lacking.amlx", "palletize.xml");

const becomes = (page, expected) => page.getByText(`The corrected copy is ${expected}.`).waitFor();

/** Writes a project whose one element refers to these files, and packs it. */
function pack(name, uris, files = {}) {
  const attributes = uris.map((uri) => `<Attribute Name="refURI"><Value>${uri}</Value></Attribute>`).join("");
  mkdirSync(at(name));
  writeFileSync(at(`${name}/p.aml`), `<CAEXFile><InstanceHierarchy Name="H"><InternalElement Name="E">${attributes}</InternalElement></InstanceHierarchy></CAEXFile>`);
  Object.entries(files).forEach(([path, content]) => writeFileSync(at(`${name}/${path}`), content));
  amlx("pack", name, "--allow-missing");
}

async function chooseFor(page, location, file) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, `Choose the file for ${location}`).click()]);
  await chooser.setFiles(at(file));
}

test("a suggestion and a dropped file correct a folder and a container, with no word of a sender or a command", async (context) => {
  const page = await open(context);
  amlx("pack", "faulty-cell", "--allow-missing");
  cpSync(at("faulty-cell/geometry/turntable.dae"), at("gun.dae"));
  for (const name of ["faulty-cell", "faulty-cell.amlx"]) {
    await drop(page, [name]);
    await picture(page, "page-findings");
    assert.doesNotMatch(await page.locator("#result").innerText(), /sender|amlx (pack|relink|repair)/);
    await button(page, "Use this file: geometry/fence.dae").click();
    await becomes(page, "environment-dependent");
    await drop(page, ["gun.dae"], "#missing");
    await becomes(page, "self-contained");
    await picture(page, "page-corrected");
    const corrected = await saved(page, "Save the corrected container");
    assert.match(amlx("refs", corrected), /geometry\/fence.dae[^]*external\/C\/CAD\/gun.dae/);
    assert.equal(amlx("cat", corrected, "external/C/CAD/gun.dae"), read("gun.dae").toString());
    await button(page, "Discard the corrections").click();
    await page.getByRole("heading", { name, exact: true }).waitFor();
    assert.equal(await verdict(page), "Incomplete");
  }
});

test("a repair gives a corrected copy too", async (context) => {
  const page = await open(context);
  await drop(page, ["faulty-cell"]);
  assert.match(await page.locator("#findings").innerText(), /has backslashes/);
  await button(page, "Repair").click();
  await becomes(page, "incomplete");
  assert.doesNotMatch(amlx("check", await saved(page, "Save the corrected container")), /has backslashes/);
});

test("dropped files and folders complete a container, and a wrong one changes nothing", async (context) => {
  const page = await open(context);
  await drop(page, ["lacking.amlx"]);
  assert.match(await page.locator("#missing").innerText(), /lacks 2 files[^]*docs\/manual.pdf/);
  await drop(page, ["robot-cell/logic"], "#missing");
  assert.match(await message(page), /None of these files/);
  await drop(page, ["robot-cell/docs/manual.pdf"], "#missing");
  await becomes(page, "incomplete");
  await drop(page, ["robot-cell/textures"], "#missing");
  await becomes(page, "self-contained");
  assert.match(amlx("diff", "cell.amlx", await saved(page, "Save the corrected container")), /^0 differences/);
});

test("outside files of one name are never guessed, and each keeps its own bytes", async (context) => {
  pack("two", ["C:\\A\\sheet.txt", "https://me:secret@example.com/B/sheet.txt?v=2"]);
  writeFileSync(at("sheet.txt"), "of A");
  writeFileSync(at("other.txt"), "of B");
  const page = await open(context);
  await drop(page, ["two.amlx"]);
  assert.doesNotMatch(await page.locator("#result").textContent(), /secret/);
  await drop(page, ["sheet.txt"], "#missing");
  assert.match(await message(page), /not certain that sheet.txt is C:\\A\\sheet.txt/);
  await chooseFor(page, "C:\\A\\sheet.txt", "sheet.txt");
  await becomes(page, "environment-dependent");
  await chooseFor(page, "https://me:***@example.com/B/sheet.txt?v=2", "other.txt");
  await becomes(page, "self-contained");
  const corrected = await saved(page, "Save the corrected container");
  assert.deepEqual(["external/C/A/sheet.txt", "external/example.com/B/sheet.txt"].map((part) => amlx("cat", corrected, part)), ["of A", "of B"]);
});

test("a mesh from outside does not get the texture of the project", async (context) => {
  pack("textured", ["D:/skin.dae", "skin.png"], { "skin.png": read("robot-cell/textures/stripes.png") });
  writeFileSync(at("skin.dae"), "<COLLADA><library_images><image><init_from>skin.png</init_from></image></library_images></COLLADA>");
  const page = await open(context);
  await drop(page, ["textured.amlx"]);
  await drop(page, ["skin.dae"], "#missing");
  await becomes(page, "incomplete");
  assert.match(await page.locator("#missing").innerText(), /external\/D\/skin.png/);
});

test("a corrected copy of a signed container says that it is not signed", async (context) => {
  const page = await open(context);
  await drop(page, ["signed.amlx"]);
  await drop(page, ["robot-cell"], "#missing");
  await becomes(page, "self-contained");
  assert.match(await page.locator(".message.warning").innerText(), /the copy is not signed/);
});

test("an unsaved copy is not lost without a question, and a broken signature stays in view", async (context) => {
  const page = await open(context);
  await drop(page, ["altered.amlx"]);
  assert.match(await page.locator(".verdict").innerText(), /Incomplete[^]*not what was signed/);
  await drop(page, ["robot-cell/docs/manual.pdf"]);
  await becomes(page, "incomplete");
  await Promise.all([page.waitForEvent("dialog"), startDropping(page, ["cell.amlx"])]);
  assert.deepEqual(page.incidents.splice(0), ["The corrected copy is not saved. Discard it?"]);
  await drop(page, ["robot-cell/textures"], "#missing");
  await becomes(page, "self-contained");
  assert.match(await page.locator("#corrected").innerText(), /the signature of the original is broken/);
});
