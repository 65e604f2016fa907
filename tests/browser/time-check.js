// Prints the seconds from choosing a container in the page to its verdict and to its report: node time-check.js PAGE CONTAINER

import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [file, container] = process.argv.slice(2);
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage();
await page.goto(pathToFileURL(file).href);
// The time in which a person picks a file, and the browser finishes starting.
await page.waitForTimeout(2000);
const seconds = page.evaluate(
  () =>
    new Promise((resolve) => {
      let [start, toVerdict] = [0, 0];
      const passed = () => (performance.now() - start) / 1000;
      addEventListener("change", () => (start = performance.now()), true);
      const [label, result] = [document.getElementById("work-label"), document.getElementById("result")];
      new MutationObserver(() => label.textContent.includes("self-contained") && (toVerdict = passed())).observe(label, { childList: true });
      new MutationObserver(() => document.querySelector(".verdict") && resolve([toVerdict, passed()])).observe(result, { childList: true });
    }),
);
await page.locator("#files-input").setInputFiles(container);
console.log(...(await seconds));
await browser.close();
