// The main paths through amlx.html in Firefox. Playwright needs a Firefox of its own, so Puppeteer drives the usual one.
// Firefox cannot be made to drop files, so they come through the dialog.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

const scratch = mkdtempSync(join(tmpdir(), "amlx-firefox-"));
const at = (name) => join(scratch, name);
const amlx = (...words) => spawnSync(process.env.AMLX, words, { cwd: scratch, encoding: "utf8" }).stdout;
cpSync(join(import.meta.dirname, "../../samples"), scratch, { recursive: true });
amlx("pack", "robot-cell/cell.aml");
amlx("pack", "faulty-cell", "--allow-missing");
amlx("pack", "linked-conveyor");

const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: execFileSync("which", ["firefox-esr"], { encoding: "utf8" }).trim(),
  // Firefox has WebGL only with a display, which xvfb-run provides.
  headless: false,
  defaultViewport: { width: 1200, height: 700 },
  extraPrefsFirefox: { "browser.download.folderList": 2, "browser.download.dir": at("saved"), "browser.download.alwaysOpenPanel": false, "webgl.force-enabled": true },
});
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

async function openWith(context, ...names) {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  context.after(() => assert.deepEqual(errors, []));
  await page.goto(pathToFileURL(process.env.AMLX_PAGE).href);
  await (await page.$("#files-input")).uploadFile(...names.map(at));
  return page;
}

const shows = (page, selector, text) =>
  page.waitForFunction((selector, text) => document.querySelector(selector)?.innerText.includes(text), { timeout: 60_000 }, selector, text);
const click = (page, tag, text) => page.locator(`::-p-xpath(//${tag}[.="${text}"])`).click();

async function saved(page, label, name) {
  await click(page, "button", label);
  const file = at(`saved/${name}`);
  for (let tries = 0; !existsSync(file) || statSync(file).size === 0; tries++) {
    assert.ok(tries < 300, `${name} is not saved`);
    await setTimeout(100);
  }
  return file;
}

test("a container is checked, shown in 3D and previewed, and its scene is saved", async (context) => {
  const page = await openWith(context, "cell.amlx");
  await shows(page, ".verdict", "Self-contained");
  await click(page, "span", "Control cabinet");
  await click(page, "button", "Show in 3D");
  await click(page, "button", "Fit the chosen");
  await click(page, "span", "Robot");
  await shows(page, "#details", "35 kg");
  await page.click(".stage canvas");
  await shows(page, "#details h2", "Control cabinet");
  amlx("export", "cell.amlx", "-o", "cell.glb");
  assert.deepEqual(readFileSync(await saved(page, "Save as .glb", "cell.glb")), readFileSync(at("cell.glb")));
  await click(page, "button", "Files");
  await click(page, "button", "textures/stripes.png");
  await shows(page, ".preview", "pixels");
});

test("a suggestion gives a corrected container", async (context) => {
  const page = await openWith(context, "faulty-cell.amlx");
  await click(page, "button", "Use this file");
  await shows(page, ".verdict", "Environment-dependent");
  assert.match(amlx("check", await saved(page, "Save the corrected container", "faulty-cell-corrected.amlx")), /environment-dependent/);
});

test("many containers get a table and are merged, and two are compared", async (context) => {
  const page = await openWith(context, "cell.amlx", "faulty-cell.amlx", "linked-conveyor.amlx");
  await shows(page, ".verdict", "1 incomplete, 1 environment-dependent, 1 self-contained");
  assert.equal(amlx("list", await saved(page, "Merge all", "merged.amlx")).match(/^root/gm).length, 3);
  await shows(await openWith(context, "cell.amlx", "faulty-cell.amlx"), "#result h1", "cell.amlx → faulty-cell.amlx");
});
