// Taking, checking, packing, comparing and saving in amlx.html. With AMLX_CORPUS, also on the public containers there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { at, button, drop, message, namesIn, open, read, saved, select, signAndAlter, startDropping, treeItem, turnTo, verdict } from "./driving.js";
import { amlx, launch, picture, scratch } from "./support.js";

test("a container gets the report of the command, and gives its parts", async (context) => {
  const page = await open(context);
  await picture(page, "page-start");
  await drop(page, ["cell.amlx"]);
  await picture(page, "page-container");
  assert.equal(await verdict(page), "Self-contained");
  assert.equal(read(await saved(page, "Save the report")).toString(), amlx("report", "cell.amlx", "-o", "-"));

  await select(page, "Operating manual");
  assert.deepEqual(namesIn(await saved(page, "Save its files")), ["docs/manual.pdf"]);
  await turnTo(page, "Files");
  const gripper = "geometry/Greifer für Kisten.dae";
  assert.deepEqual(read(await saved(page, `Save ${gripper}`)), read(`robot-cell/${gripper}`));
  assert.deepEqual(namesIn(await saved(page, "Save the meshes")).sort(), [gripper, "geometry/equipment.dae", "geometry/robot.dae", "textures/stripes.png"]);
  assert.deepEqual(namesIn(await saved(page, "Save the logic")), ["logic/palletize.xml"]);
  execFileSync("python3", ["-m", "zipfile", "-e", await saved(page, "Save all files"), "all-files"], { cwd: scratch });
  assert.match(amlx("diff", "cell.amlx", "all-files"), /^0 differences/);

  await turnTo(page, "Findings");
  await page.getByLabel("Also check the model").click();
  await page.getByText("An element has no role").first().waitFor();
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

  await page.locator("#folder-input").setInputFiles(at("faulty-cell"));
  const packed = await saved(page, "Pack as faulty-cell.amlx all the same");
  await picture(page, "page-folder");
  amlx("pack", "faulty-cell", "--allow-missing");
  assert.deepEqual(read(packed), read("faulty-cell.amlx"));
  assert.match(await message(page), /It is incomplete[^]*fenc.dae/);

  await drop(page, ["robot-cell/cell.aml"]);
  assert.match(await message(page), /Drop the whole folder/);
});

test("an archive of a folder becomes a container", async (context) => {
  const page = await open(context);
  amlx("unpack", "cell.amlx", "-o", "wrapped");
  execFileSync("python3", ["-m", "zipfile", "-c", "wrapped.zip", "wrapped"], { cwd: scratch });
  await drop(page, ["wrapped.zip"]);
  await turnTo(page, "Files");
  assert.deepEqual(read(await saved(page, "Save docs/manual.pdf")), read("robot-cell/docs/manual.pdf"));
  await button(page, "Repair").click();
  assert.match(amlx("diff", "cell.amlx", await saved(page, "Save the corrected container")), /^0 differences/);
});

test("saves wait for each other", async (context) => {
  const page = await open(context);
  await drop(page, ["lacking.amlx"]);
  await turnTo(page, "Files");
  const names = [];
  page.on("download", (download) => names.push(download.suggestedFilename()));
  await page.getByRole("button", { name: /Save the (meshes|logic)/ }).evaluateAll((all) => all.forEach((each) => each.click()));
  await page.getByText("lacking-logic.zip is in your downloads").waitFor();
  assert.match(await message(page), /meshes.zip is in your downloads[^]*stripes.png is missing/);
  if (names.length < 2) {
    await page.waitForEvent("download");
  }
  assert.deepEqual(names, ["lacking-meshes.zip", "lacking-logic.zip"]);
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

test("many containers get a table of verdicts, and can be opened, compared and merged", async (context) => {
  const page = await open(context);
  ["cell.amlx", "lacking.amlx"].forEach((name) => cpSync(at(name), at(`inbox/${name}`)));
  writeFileSync(at("inbox/cut.amlx"), read("cell.amlx").subarray(0, 900));
  for (const names of [["inbox"], ["inbox/cell.amlx", "inbox/cut.amlx", "inbox/lacking.amlx"]]) {
    await drop(page, names);
    await page.getByText("1 damaged, 1 incomplete, 1 self-contained.").waitFor();
    assert.match(await page.locator("#containers").innerText(), /cell.amlx\s+self-contained\s+no findings\s+cut.amlx\s+damaged[^]*lacking.amlx\s+incomplete\s+2 errors/);
  }
  await picture(page, "page-many");
  assert.match(read(await saved(page, "Save the report")).toString(), /lacking.amlx: incomplete/);
  await button(page, "Merge all").click();
  await page.getByText(/merged.amlx could not be made: cut.amlx/).waitFor();
  await button(page, "lacking.amlx").click();
  await button(page, "Back to the table").click();
  await page.getByLabel("Choose cell.amlx").check();
  await page.getByLabel("Choose lacking.amlx").check();
  amlx("merge", "inbox/cell.amlx", "inbox/lacking.amlx", "-o", "merged.amlx");
  assert.deepEqual(read(await saved(page, "Merge the chosen")), read("merged.amlx"));
  await button(page, "Compare the two chosen").click();
  await page.getByRole("heading", { name: "cell.amlx → lacking.amlx" }).waitFor();

  await drop(page, ["cell.amlx", "robot-cell", "faulty-cell"]);
  await page.getByText("1 incomplete, 2 self-contained.").waitFor();
});

test("what a folder holds besides containers is named, also by its merge", async (context) => {
  const page = await open(context);
  ["cell.amlx", "lacking.amlx"].forEach((name) => cpSync(at(name), at(`delivery/${name}`)));
  cpSync(at("lacking.amlx"), at("delivery/third.zip"));
  await drop(page, ["delivery"]);
  assert.match(await page.locator("#result").innerText(), /third.zip is not checked/);
  await saved(page, "Merge all");
  assert.match(await message(page), /left out: third.zip/);
});

test("namesakes each give their files, with what is outside named", async (context) => {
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
  await turnTo(page, "Plant");
  await treeItem(page, "Twin").last().click();
  await page.locator("#details").getByRole("button", { name: "b.txt" }).waitFor();
  assert.deepEqual(namesIn(await saved(page, "Save its files")), ["b.txt"]);
  assert.match(await message(page), /far.pdf is outside/);
  await button(page, "Close the message").click();
  await treeItem(page, "Twin").first().click();
  await page.locator("#details").getByRole("button", { name: "a.txt" }).waitFor();
  assert.equal(await page.locator("#details .finding").count(), 0);
  assert.deepEqual(namesIn(await saved(page, "Save its files")), ["a.txt"]);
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

test("documents are compared too, and a folder with a container", async (context) => {
  const page = await open(context);
  writeFileSync(at("next.aml"), read("robot-cell/cell.aml").toString().replace("<Value>35<", "<Value>36<"));
  await drop(page, ["robot-cell/cell.aml", "next.aml"]);
  assert.match(await page.locator("#result").innerText(), /Payload[^]*35[^]*36/);
  await drop(page, ["lacking.amlx"]);
  await button(page, "Compare with…").click();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "A folder").click()]);
  await chooser.setFiles(at("robot-cell"));
  await page.getByRole("heading", { name: "robot-cell → lacking.amlx" }).waitFor();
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
  assert.ok(namesIn(await saved(page, "Save the intact files")).includes("cell.aml"));

  await drop(page, ["cell.amlx", "robot-cell/docs/manual.pdf"]);
  await page.getByText(/Only the container is opened/).waitFor();

  writeFileSync(at("huge.pdf"), "%PDF");
  truncateSync(at("huge.pdf"), 5e9);
  await drop(page, ["lacking.amlx"]);
  await drop(page, ["huge.pdf"], "#missing");
  assert.match(await message(page), /too large for the browser/);
  await drop(page, ["robot-cell/docs/manual.pdf"], "#missing");
  await page.getByText("The corrected copy is incomplete").waitFor();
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
  signAndAlter("cell.amlx", ".pdf");
  const page = await open(context);
  await drop(page, ["signed.amlx"]);
  await turnTo(page, "Overview");
  assert.match(await page.locator("#signatures").innerText(), /intact[^]*CN=Works, as its certificate claims[^]*not checked/);
  await drop(page, ["altered.amlx"]);
  await picture(page, "page-altered");
  assert.match(await page.locator(".verdict.error").innerText(), /not what was signed/);
  await turnTo(page, "Overview");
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
  await tabTo(page.getByRole("tab", { name: "Findings" }));
  await page.keyboard.press("ArrowLeft");
  await tabTo(page.getByLabel("Search the objects"));
  await page.keyboard.type("cell robot\n");
  await page.locator("#details").getByRole("heading", { name: "Robot", exact: true }).waitFor();
  await picture(page, "page-phone-plant");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  await page.getByRole("tab", { name: "Plant" }).focus();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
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
    assert.ok((await page.locator("#result, #message").allTextContents()).join().includes(`${markup}.txt`));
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
      await page.getByText("Reading the objects…").waitFor({ state: "detached", timeout: 120_000 });
      assert.doesNotMatch(await page.locator("#plant").textContent(), expected === "damaged" ? /RuntimeError/ : /cannot be shown/, path);
      const counts = await page.locator(".rule .count").allTextContents();
      assert.equal(counts.reduce((sum, count) => sum + Number(count.replaceAll(",", "")), 0), findings.length, path);
    }
  }
  context.diagnostic(`${results.length} containers`);
});
