// amlx.html, which AMLX_PAGE names, from a file: URL and with real files. With AMLX_CORPUS, also on the public containers there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, readdirSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { amlx, launch, openFile, picture, samples, scratch } from "./support.js";

const at = (name) => resolve(scratch, name);
const read = (name) => readFileSync(at(name));
const open = (context, browser) => openFile(context, process.env.AMLX_PAGE, browser);
const message = (page) => page.locator("#message").innerText();
const verdict = (page) => page.locator(".verdict strong").innerText();
const button = (page, name) => page.getByRole("button", { name, exact: true });

cpSync(samples, scratch, { recursive: true });
amlx("pack", "robot-cell/cell.aml");
amlx("remove", "cell.amlx", "docs", "textures", "--force", "-o", "lacking.amlx");

/** Drops files or folders as the system does. */
async function startDropping(page, names, target = "#start") {
  await page.locator(target).scrollIntoViewIfNeeded();
  const { x, y } = await page.locator(target).boundingBox();
  await page.evaluate(() => document.querySelectorAll("#message > *").forEach((old) => old.remove()));
  await page.locator(".verdict").evaluateAll((all) => all.forEach((old) => old.setAttribute("data-old", "")));
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: x + 9, y: y + 9, data: { items: [], files: names.map(at), dragOperationsMask: 1 } });
  }
}

async function drop(page, names, target) {
  await startDropping(page, names, target);
  await page.locator(".verdict:not([data-old]), .message").first().waitFor({ timeout: 120_000 });
}

/** Saves a download under its own name in the folder `saved`, and gives that path. */
async function saved(page, trigger) {
  const [download] = await Promise.all([page.waitForEvent("download"), typeof trigger === "string" ? button(page, trigger).click() : trigger()]);
  await download.saveAs(at(`saved/${download.suggestedFilename()}`));
  return `saved/${download.suggestedFilename()}`;
}

/** The names in an archive, once another reader has verified it. */
function namesIn(archive) {
  const script = "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); assert z.testzip() is None; print(*z.namelist(), sep='\\n')";
  return execFileSync("python3", ["-Xutf8", "-c", script, at(archive)], { encoding: "utf8" }).trim().split("\n");
}

test("a container gets the report of the command, and gives its parts", async (context) => {
  const page = await open(context);
  await picture(page, "page-start");
  await drop(page, ["cell.amlx"]);
  await picture(page, "page-container");
  assert.equal(await verdict(page), "Self-contained");
  assert.equal(read(await saved(page, "Save the report")).toString(), amlx("report", "cell.amlx", "-o", "-"));

  const gripper = "geometry/Greifer für Kisten.dae";
  assert.deepEqual(read(await saved(page, `Save ${gripper}`)), read(`robot-cell/${gripper}`));
  assert.deepEqual(namesIn(await saved(page, "Save the meshes")), [gripper, "geometry/robot.dae", "textures/stripes.png"]);
  assert.deepEqual(namesIn(await saved(page, "Save the logic")), ["logic/palletize.xml"]);
  await page.getByText("Palletizing cell", { exact: true }).click();
  assert.deepEqual(namesIn(await saved(page, "Save the files of Operating manual")), ["docs/manual.pdf"]);
  await button(page, "Also check the model").click();
  await page.getByText("The findings now include").waitFor();
  assert.equal(read(await saved(page, "Save the report")).toString(), amlx("report", "cell.amlx", "--profile", "conformance", "-o", "-"));
});

test("the policy lets no request out, from the page or from a worker", async (context) => {
  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests)));
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  context.after(() => server.close());
  const page = await open(context);
  await page.evaluate(async (url) => {
    const inWorker = `fetch("${url}").catch(() => {}).then(() => postMessage(0))`;
    await Promise.all([
      fetch(url).catch(() => {}),
      new Promise((ended) => Object.assign(new Image(), { onload: ended, onerror: ended, src: url })),
      new Promise((ended) => (new Worker(URL.createObjectURL(new Blob([inWorker]))).onmessage = ended)),
    ]);
  }, `http://127.0.0.1:${server.address().port}/`);
  assert.equal(requests, 0);
  assert.match(page.incidents.splice(0).join(), /Content Security Policy/);
  assert.ok(await page.getByText("forbids every network request").isVisible());
});

test("a folder packs to the bytes of the command, dropped or chosen", async (context) => {
  const page = await open(context);
  writeFileSync(at("robot-cell/Thumbs.db"), "litter");
  await drop(page, ["robot-cell"]);
  assert.deepEqual(read(await saved(page, "Pack as robot-cell.amlx")), read("cell.amlx"));
  assert.match(await message(page), /It is self-contained[^]*left out.*Thumbs.db/);

  writeFileSync(at("linked-conveyor/shortcut.lnk"), "x");
  await drop(page, ["linked-conveyor"]);
  assert.ok(namesIn(await saved(page, "Pack as linked-conveyor.amlx")).includes("shortcut.lnk"));

  await page.locator("#choose-folder-input").setInputFiles(at("faulty-cell"));
  await page.getByLabel("Mend in the packed copy").check();
  const packed = await saved(page, "Pack as faulty-cell.amlx all the same");
  await picture(page, "page-folder");
  amlx("pack", "faulty-cell", "--allow-missing", "--mend");
  assert.deepEqual(read(packed), read("faulty-cell.amlx"));
  assert.match(await message(page), /It is incomplete[^]*fenc.dae/);

  await drop(page, ["robot-cell/cell.aml"]);
  assert.match(await message(page), /Drop the whole folder/);
});

test("dropped files complete a container, and an archive of a folder becomes one", async (context) => {
  const page = await open(context);
  await drop(page, ["lacking.amlx"]);
  assert.match(await page.locator("#missing").innerText(), /lacks 2 files[^]*docs\/manual.pdf/);
  await drop(page, ["robot-cell/docs/manual.pdf"], "#missing");
  await picture(page, "page-missing");
  assert.match(await message(page), /will be incomplete[^]*stripes.png/);
  await drop(page, ["robot-cell/textures"], "#missing");
  assert.match(await message(page), /will be self-contained/);
  assert.match(amlx("check", "--strict", await saved(page, "Save a repaired container")), /lacking-repaired.amlx: self-contained/);

  amlx("unpack", "cell.amlx", "-o", "wrapped");
  execFileSync("python3", ["-m", "zipfile", "-c", "wrapped.zip", "wrapped"], { cwd: scratch });
  await drop(page, ["wrapped.zip"]);
  assert.deepEqual(read(await saved(page, "Save docs/manual.pdf")), read("robot-cell/docs/manual.pdf"));
  assert.match(amlx("diff", "cell.amlx", await saved(page, "Save a repaired container")), /^0 differences/);
});

test("files for a repair outlast a second check, and saves wait for each other", async (context) => {
  const page = await open(context);
  await drop(page, ["lacking.amlx"]);
  await drop(page, ["robot-cell"], "#missing");
  await button(page, "Also check the model").click();
  await page.getByText("A repair still has").waitFor();
  const names = [];
  page.on("download", (download) => names.push(download.suggestedFilename()));
  await page.locator("#buttons button").evaluateAll((all) => all.slice(0, 2).forEach((each) => each.click()));
  await page.getByText("lacking-meshes.zip is in your downloads").waitFor();
  assert.match(await message(page), /repaired.amlx is in your downloads. It is self-contained[^]*stripes.png is missing/);
  if (names.length < 2) {
    await page.waitForEvent("download");
  }
  assert.deepEqual(names, ["lacking-repaired.amlx", "lacking-meshes.zip"]);
});

test("several items with folders are a project or two, and an empty folder is told", async (context) => {
  const page = await open(context);
  const pieces = ["cell.aml", "docs", "geometry", "libraries", "logic", "textures"].map((name) => `robot-cell/${name}`);
  await drop(page, pieces);
  assert.match(amlx("diff", "cell.amlx", await saved(page, "Pack as cell.amlx")), /^0 differences/);
  await drop(page, ["robot-cell/cell.aml", "robot-cell"]);
  assert.equal(await verdict(page), "Self-contained");
  await drop(page, ["robot-cell", "faulty-cell"]);
  assert.match(await page.locator("#result h1").innerText(), /-cell → .*-cell/);
  mkdirSync(at("nothing"));
  await drop(page, ["nothing"]);
  assert.match(await message(page), /holds no files/);
  assert.equal(await page.locator(".verdict").count(), 0);
});

test("a folder of containers gets one report on all of them", async (context) => {
  const page = await open(context);
  ["cell.amlx", "lacking.amlx"].forEach((name) => cpSync(at(name), at(`inbox/${name}`)));
  await drop(page, ["inbox"]);
  assert.equal(await verdict(page), "Incomplete");
  assert.deepEqual(await page.locator("#buttons button").allInnerTexts(), ["Save the report", "Also check the model"]);
});

test("namesakes each give their files, with what is outside named and the place kept", async (context) => {
  const element = (name, ...uris) =>
    `<InternalElement Name="${name}" ID="same">${uris.map((uri) => `<Attribute Name="refURI"><Value>${uri}</Value></Attribute>`).join("")}</InternalElement>`;
  const far = "https://example.com/far.pdf";
  const elements = element("Twin", "a.txt") + element("Twin", "b.txt", far) + element("Far", far);
  mkdirSync(at("twins"));
  writeFileSync(at("twins/p.aml"), `<CAEXFile><InstanceHierarchy Name="H">${elements}</InstanceHierarchy></CAEXFile>`);
  ["a.txt", "b.txt"].forEach((name) => writeFileSync(at(`twins/${name}`), name));
  amlx("pack", "twins");
  const page = await open(context);
  await drop(page, ["twins.amlx"]);
  assert.equal(await button(page, "Save the files of Far").count(), 0);
  const second = button(page, "Save the files of Twin").last();
  await second.scrollIntoViewIfNeeded();
  const place = await page.evaluate(() => scrollY);
  assert.deepEqual(namesIn(await saved(page, () => second.click())), ["b.txt"]);
  assert.match(await message(page), /far.pdf is outside/);
  await picture(page, "page-floating");
  assert.ok(place > 0);
  assert.equal(await page.evaluate(() => scrollY), place);
  await button(page, "Close the message").click();
  assert.deepEqual(namesIn(await saved(page, () => button(page, "Save the files of Twin").first().click())), ["a.txt"]);
});

test("two containers are compared, the older one first", async (context) => {
  const page = await open(context);
  utimesSync(at("cell.amlx"), 1e9, 1e9);
  await drop(page, ["lacking.amlx", "cell.amlx"]);
  await picture(page, "page-comparison");
  assert.match(await page.locator("#result").innerText(), /cell.amlx → lacking.amlx[^]*the new one is incomplete[^]*removed\s+\/docs\/manual.pdf/);
  await button(page, "Swap old and new").click();
  await page.getByRole("heading", { name: "lacking.amlx → cell.amlx" }).waitFor();
  assert.match(read(await saved(page, "Save the comparison")).toString(), /the new one is self-contained/);
});

test("what is no container, cut off or too large gets a message, and the page goes on", async (context) => {
  const page = await open(context);
  await drop(page, ["cell.amlx"]);
  writeFileSync(at("empty.amlx"), "");
  for (const name of ["robot-cell/docs/manual.pdf", "empty.amlx", "robot-cell/geometry/robot.dae"]) {
    await drop(page, [name]);
    assert.match(await message(page), /is no AutomationML container/);
    assert.equal(await page.locator(".verdict").count(), 0);
  }
  await picture(page, "page-no-container");

  writeFileSync(at("cut.amlx"), read("cell.amlx").subarray(0, -1500));
  await drop(page, ["cut.amlx"]);
  assert.equal(await verdict(page), "Damaged");
  assert.ok(namesIn(await saved(page, "Save what is sound")).includes("cell.aml"));

  writeFileSync(at("huge.pdf"), "%PDF");
  truncateSync(at("huge.pdf"), 5e9);
  await drop(page, ["lacking.amlx"]);
  await drop(page, ["huge.pdf"], "#missing");
  assert.match(await message(page), /too large for the browser/);
  await drop(page, ["robot-cell/docs/manual.pdf"], "#missing");
  assert.match(await message(page), /With 1 file at hand/);
});

test("running out of memory gets a message, and the page goes on", async (context) => {
  const page = await open(context, await launch("--js-flags=--wasm-max-mem-pages=256"));
  const objects = Array.from({ length: 600_000 }, (_, n) => `<InternalElement Name="a" ID="${String(n).padStart(32, "0")}"/>`);
  writeFileSync(at("crowded.aml"), `<CAEXFile><InstanceHierarchy>${objects.join("")}</InstanceHierarchy></CAEXFile>`);
  await drop(page, ["crowded.aml"]);
  assert.match(await message(page), /too large for the browser/);
  await drop(page, ["cell.amlx"]);
  assert.equal(await verdict(page), "Self-contained");
});

test("the verdict and its errors are told while the report is made", async (context) => {
  const page = await open(context);
  await drop(page, ["faulty-cell"]);
  assert.equal(await page.locator("#work-label").textContent(), "faulty-cell is incomplete, with 1 error, 3 warnings, 1 note. Making the report");
});

test("work shows progress, and can be cancelled", async (context) => {
  const page = await open(context);
  cpSync(at("robot-cell"), at("endless"), { recursive: true });
  writeFileSync(at("endless/blank.bin"), "");
  truncateSync(at("endless/blank.bin"), 15e9);
  for (const cancel of [() => button(page, "Cancel").click(), () => page.keyboard.press("Escape")]) {
    await startDropping(page, ["endless"]);
    await page.waitForFunction(() => !document.getElementById("work").hidden && document.getElementById("progress").value > 0);
    await picture(page, "page-working");
    await Promise.all([page.workers()[0].waitForEvent("close"), cancel()]);
    assert.equal(await message(page), "Cancelled.");
  }
  await drop(page, ["cell.amlx"]);
  assert.equal(await verdict(page), "Self-contained");
});

test("a signature is verified, and nobody is called trusted", async (context) => {
  const makeKey = "req -x509 -newkey rsa:2048 -nodes -subj /CN=Works -keyout key.pem -out cert.pem";
  execFileSync("openssl", makeKey.split(" "), { cwd: scratch, stdio: "ignore" });
  amlx("sign", "cell.amlx", "--key", "key.pem", "--cert", "cert.pem", "-o", "signed.amlx");
  const alter = `import zipfile
with zipfile.ZipFile("signed.amlx") as old, zipfile.ZipFile("altered.amlx", "w") as new:
    for name in old.namelist(): new.writestr(name, old.read(name) + b" " * name.endswith(".pdf"))`;
  execFileSync("python3", ["-c", alter], { cwd: scratch });
  const page = await open(context);
  await drop(page, ["signed.amlx"]);
  assert.match(await page.locator("#signatures").innerText(), /intact[^]*CN=Works, as its certificate claims[^]*not checked/);
  await drop(page, ["altered.amlx"]);
  await picture(page, "page-altered");
  assert.match(await page.locator(".verdict.error").innerText(), /not what was signed/);
  assert.match(await page.locator("#signatures").innerText(), /broken\s+`\/docs\/manual.pdf` has changed/);
});

test("the keyboard alone chooses, searches and saves, and the page fits a phone", async (context) => {
  const page = await open(context);
  await page.setViewportSize({ width: 390, height: 800 });
  const tabTo = async (target) => {
    for (let tabs = 0; !(await target.evaluate((found) => found === document.activeElement)); tabs++) {
      assert.ok(tabs < 40, "it cannot be reached");
      await page.keyboard.press("Tab");
    }
  };
  // Listening takes effect only after a round trip to the browser.
  const chooser = page.waitForEvent("filechooser");
  await tabTo(button(page, "Choose files"));
  await page.keyboard.press("Enter");
  await (await chooser).setFiles(at("lacking.amlx"));
  await tabTo(button(page, "Save the report"));
  await tabTo(page.locator("#parts").getByLabel("Search"));
  await page.keyboard.type("plcopen");
  await tabTo(button(page, "Save logic/palletize.xml"));
  assert.equal(await saved(page, () => page.keyboard.press("Enter")), "saved/palletize.xml");
  await picture(page, "page-phone");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
});

test("markup in names and references stays text", async (context) => {
  const markup = `"><img src=x onerror=alert(1)>`;
  cpSync(at("linked-conveyor"), at(markup), { recursive: true });
  writeFileSync(at(`${markup}/${markup}.txt`), "x");
  writeFileSync(at(`${markup}/conveyor.aml`), read(`${markup}/conveyor.aml`).toString().replace("conveyor.dae", `<![CDATA[${markup}.dae]]>`));
  amlx("pack", markup, "--allow-missing");
  const page = await open(context);
  for (const names of [[markup], [`${markup}.amlx`], [`${markup}.amlx`, "cell.amlx"], [`${markup}/${markup}.txt`]]) {
    await drop(page, names);
    assert.ok((await page.locator("body").innerText()).includes(`${markup}.txt`));
    assert.equal(await page.locator("img").count(), 0);
  }
});

test("the public containers get the verdicts of the command", { skip: !process.env.AMLX_CORPUS && "needs AMLX_CORPUS" }, async (context) => {
  const all = readdirSync(process.env.AMLX_CORPUS, { recursive: true }).map((name) => join(process.env.AMLX_CORPUS, name));
  const containers = all.filter((path) => /\.(amlx|mtp)$/i.test(path) && statSync(path).isFile());
  const { results } = JSON.parse(amlx("check", "--format", "json", ...containers));
  assert.ok(results.length > 20);
  const page = await open(context);
  for (const { path, verdict: expected, findings } of results) {
    await drop(page, [path]);
    const isRejected = /is no AutomationML container/.test(await message(page));
    assert.equal(isRejected ? "damaged" : (await verdict(page)).toLowerCase(), expected, path);
    if (!isRejected) {
      const counts = await page.locator(".rule .count").allInnerTexts();
      assert.equal(counts.reduce((sum, count) => sum + Number(count.replaceAll(",", "")), 0), findings.length, path);
    }
  }
  context.diagnostic(`${results.length} containers`);
});
