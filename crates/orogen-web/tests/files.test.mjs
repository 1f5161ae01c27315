import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import {
  address,
  assertAlike,
  assertUnlike,
  dig,
  downloaded,
  drop,
  launch,
  native,
  nativePicture,
  output,
  picture,
  ready,
  serve,
  titled,
  until,
  visit,
} from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];
const link = `${site}#world=plains&at=0,24,0&look=60,-40&quality=low&panel=off&motion=off`;
const fixture = (name) => fs.readFileSync(new URL(`../../../tests/fixtures/${name}`, import.meta.url));
const told = (page, text) =>
  until(page, (text) => document.getElementById("messages").textContent.includes(text), text);

async function keptFiles(page) {
  await page.click("#show-files");
  const names = await page.locator("#file-list span").allTextContents();
  await page.click("#files .close");
  return names.sort();
}

test("a world goes to the desktop with its edits, and comes back with more", (t) =>
  visit(browser, site, { size: [420, 180] }, async (page) => {
    await page.goto(link);
    await ready(page);
    await dig(page);
    const dug = await picture(page, "download");
    const save = await downloaded(page, "plains.orogen", () => page.click("#download"));
    assertAlike(t, dug, nativePicture("download-native", dug, save, "--quality", "low"));

    const ball = { op: "add", shape: "sphere", radius: 4, at: [12, 14, -2], material: "snow" };
    fs.writeFileSync(output("ball.json"), JSON.stringify([ball]));
    native("edit", save, "--apply", output("ball.json"));
    await drop(page, { "plains.orogen": fs.readFileSync(save) });
    await titled(page, "plains.orogen, 2 strokes");
    const back = await picture(page, "upload");
    assertUnlike(dug, back);
    assertAlike(t, back, nativePicture("upload-native", back, save, "--quality", "low"));
    await page.reload();
    await titled(page, "plains.orogen, 2 strokes");
  }));

test("a dropped heightmap is a world, and is there after a reload", (t) =>
  visit(browser, site, { size: [420, 180] }, async (page) => {
    await page.goto(link);
    await ready(page);
    const height = (index) => 300 * Math.exp(-(((index % 64) - 32) ** 2 + ((index >> 6) - 32) ** 2) / 200) + 20;
    const grid = `ncols 64\nnrows 64\nxllcorner 0\nyllcorner 0\ncellsize 20\n${Array.from({ length: 4096 }, (_, i) => height(i)).join(" ")}`;
    fs.writeFileSync(output("hill.asc"), grid);
    await drop(page, { "hill.asc": grid });
    await titled(page, "hill");
    const found = await picture(page, "heightmap");
    assertAlike(t, found, nativePicture("heightmap-native", found, output("hill.asc"), "--quality", "low"));
    await page.reload();
    await titled(page, "hill");
    assert.equal((await address(page)).world, "hill.asc");
  }));

test("text from the address and from files stays text, and a bad file is named and not kept", () =>
  visit(browser, site, { size: [720, 300] }, async (page) => {
    const markup = '<img src=x onerror="window.ran=1">';
    await page.goto(`${link}&${new URLSearchParams({ seed: markup, weather: markup })}`);
    await ready(page);
    await told(page, `weather=${markup}`);
    assert.equal((await address(page)).seed, markup);

    for (const [name, bytes, cause] of [
      [`${markup}.orogen`, "text", "not an Orogen save"],
      ["cut.tif", fixture("elevation/feet.tif").subarray(0, 60), "cut.tif: "],
      ["notes.txt", "text", "a .txt file is no world"],
    ]) {
      await drop(page, { [name]: bytes });
      await told(page, cause);
    }
    assert.deepEqual(await keptFiles(page), []);

    await page.click("#toggle-editor");
    await drop(page, { [`${markup}.wgsl`]: `// ${markup}\nfn density(p: vec3f) -> f32 { return -p.y; }` });
    await until(page, (markup) => document.getElementById("lines").textContent.includes(markup), markup);
    assert.deepEqual(await keptFiles(page), [`${markup}.wgsl`]);
    assert.deepEqual(await page.evaluate(() => [window.ran, document.images.length]), [undefined, 0]);
  }));

test("two tabs that edit one draft both keep their edits", () =>
  visit(browser, site, { size: [420, 120] }, async (first) => {
    await first.goto(link);
    await ready(first);
    await dig(first);
    await until(first, () => history.state.draft);
    await first.waitForTimeout(1000);
    const second = await first.context().newPage();
    await second.goto(link);
    await titled(second, "unsaved");
    await ready(second);
    await second.keyboard.press("Control+z");
    await until(second, () => !document.title.includes("unsaved"));
    await second.waitForTimeout(2000);

    await first.bringToFront();
    await first.keyboard.press("Control+z");
    await told(first, "Another tab has changed drafts/plains-1.orogen");
    await first.keyboard.press("Control+y");
    await titled(first, "unsaved");
    await until(first, () => history.state.draft.includes("tab-2"));
    await first.waitForTimeout(2000);
    await first.reload();
    await titled(first, "unsaved");
    assert.deepEqual(await keptFiles(first), ["drafts/plains-1.orogen", "tab-2/drafts/plains-1.orogen"]);
  }));
