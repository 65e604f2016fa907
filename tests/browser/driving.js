// Drives amlx.html, which AMLX_PAGE names, from a file: URL and with real files. Puts the samples into the scratch folder.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { amlx, openFile, samples, scratch } from "./support.js";

export const at = (name) => resolve(scratch, name);
export const read = (name) => readFileSync(at(name));
export const open = (context, browser) => openFile(context, process.env.AMLX_PAGE, browser);
export const message = (page) => page.locator("#message").innerText();
export const verdict = (page) => page.locator("#summary .verdict strong").innerText();
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const turnTo = (page, name) => page.getByRole("tab", { name }).click();
export const treeItem = (page, name) => page.getByRole("treeitem").filter({ has: page.getByText(name, { exact: true }) });

/** Clicks an object in the tree, and waits for its details. */
export async function select(page, name) {
  await treeItem(page, name).first().click();
  await page.locator("#details").getByRole("heading", { name, exact: true }).waitFor();
}

cpSync(samples, scratch, { recursive: true });
amlx("pack", "robot-cell/cell.aml");
amlx("remove", "cell.amlx", "docs", "textures", "--force", "-o", "lacking.amlx");

/** Drops files or folders as the system does. */
export async function startDropping(page, names, target = "#start") {
  await page.locator(target).scrollIntoViewIfNeeded();
  const { x, y } = await page.locator(target).boundingBox();
  await page.evaluate(() => document.querySelectorAll("#message > *").forEach((old) => old.remove()));
  await page.locator(".verdict").evaluateAll((all) => all.forEach((old) => old.setAttribute("data-old", "")));
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: x + 9, y: y + 9, data: { items: [], files: names.map(at), dragOperationsMask: 1 } });
  }
}

export async function drop(page, names, target) {
  await startDropping(page, names, target);
  await page.locator(".verdict:not([data-old]), .message").first().waitFor({ timeout: 120_000 });
}

/** Saves a download under its own name in the folder `saved`, and gives that path. */
export async function saved(page, trigger) {
  const [download] = await Promise.all([page.waitForEvent("download"), typeof trigger === "string" ? button(page, trigger).click() : trigger()]);
  await download.saveAs(at(`saved/${download.suggestedFilename()}`));
  return `saved/${download.suggestedFilename()}`;
}

/** The names in an archive, once another reader has verified it. */
export function namesIn(archive) {
  const script = "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); assert z.testzip() is None; print(*z.namelist(), sep='\\n')";
  return execFileSync("python3", ["-Xutf8", "-c", script, at(archive)], { encoding: "utf8" }).trim().split("\n");
}

/** Signs a container with a new key of `CN=Works`, as signed.amlx. In altered.amlx, the parts whose names have the `ending` are changed afterwards. */
export function signAndAlter(container, ending) {
  const makeKey = "req -x509 -newkey rsa:2048 -nodes -subj /CN=Works -keyout key.pem -out cert.pem";
  execFileSync("openssl", makeKey.split(" "), { cwd: scratch, stdio: "ignore" });
  amlx("sign", container, "--key", "key.pem", "--cert", "cert.pem", "-o", "signed.amlx");
  const alter = `import sys, zipfile
with zipfile.ZipFile("signed.amlx") as old, zipfile.ZipFile("altered.amlx", "w") as new:
    for name in old.namelist(): new.writestr(name, old.read(name) + b" " * name.endswith(sys.argv[1]))`;
  execFileSync("python3", ["-c", alter, ending], { cwd: scratch });
}
