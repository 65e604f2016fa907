// Headless Chromium, the command, and a scratch folder. AMLX names the binary, and CHROMIUM the browser if it is not on the PATH.
// With SCREENSHOTS set to a folder, pictures of the pages are left there.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const samples = resolve(import.meta.dirname, "../../samples");
export const scratch = mkdtempSync(join(tmpdir(), "amlx-browser-"));
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browsers = [];

export async function launch(...flags) {
  // Without a UTF-8 locale, Chromium cannot open a file with an umlaut in its name.
  const env = { ...process.env, LC_ALL: "C.UTF-8" };
  browsers.push(await chromium.launch({ executablePath, env, args: ["--enable-unsafe-swiftshader", "--disable-quic", ...flags] }));
  return browsers.at(-1);
}

const usualBrowser = await launch();

after(async () => {
  await Promise.all(browsers.map((browser) => browser.close()));
  rmSync(scratch, { recursive: true });
});

/** Runs the command in the scratch folder, and gives what it prints. */
export function amlx(...words) {
  const run = spawnSync(process.env.AMLX, words, { cwd: scratch, encoding: "utf8", maxBuffer: 2 ** 30 });
  assert.ok(run.status === 0 || run.status === 1, run.stderr);
  return run.stdout;
}

/** Opens a file, and fails the test on any request, message or error of the page. */
export async function openFile(context, file, browser = usualBrowser) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(60_000);
  page.incidents = [];
  page.on("request", (request) => request.isNavigationRequest() || /^(blob|data):/.test(request.url()) || page.incidents.push(request.url()));
  // Without a graphics card, the browser itself remarks that drawing is slow.
  page.on("console", (message) => message.text().includes("GL Driver Message") || page.incidents.push(message.text()));
  page.on("pageerror", (error) => page.incidents.push(error.message));
  page.on("dialog", (dialog) => page.incidents.push(dialog.message()) && dialog.dismiss());
  context.after(async () => {
    await page.close();
    assert.deepEqual(page.incidents, []);
  });
  await page.goto(pathToFileURL(file).href);
  return page;
}

export async function picture(page, name) {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  }
}
