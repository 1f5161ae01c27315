import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { fileURLToPath } from "node:url";
import {
  BAR_HEIGHT,
  address,
  assertAlike,
  canvas,
  drop,
  launch,
  native,
  nativePicture,
  numbers,
  output,
  read,
  serve,
  titled,
  until,
  visit,
} from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];

test("a bare link finds terra's native view, and draws it as the native program does", (t) =>
  visit(browser, site, {}, async (page) => {
    await page.goto(`${site}?quality=low&panel=off&motion=off`);
    const found = await canvas(page, "terra");
    const link = await address(page);
    const said = native("shot", "terra", "--size", "8x8", "--quality", "low", "-o", output("terra-start.png"));
    const [, at, look] = said.match(/--at (\S+) --look (\S+)/);
    const gaps = numbers(`${at},${look}`).map((right, index) => right - numbers(`${link.at},${link.look}`)[index]);
    assert.ok(link.world === "terra" && gaps.every((gap) => Math.abs(gap) < 0.15), `${JSON.stringify(link)}: ${said}`);
    assertAlike(t, found, nativePicture("terra-native", found, "terra", "--quality", "low"));
  }));

const ART = fileURLToPath(new URL("../../../examples/art/", import.meta.url));

/** Drops the example of textures and props, with `more` in its recipe, and opens it again by a link. */
async function openArt(page, more, link) {
  const names = fs.readdirSync(ART, { recursive: true }).filter((name) => /\.(wgsl|glb|png)$/.test(name));
  const files = Object.fromEntries(names.map((name) => [name, fs.readFileSync(ART + name)]));
  await page.goto(`${site}#world=plains&at=0,24,0&look=0,-80&quality=low&panel=off`);
  await until(page, () => document.getElementById("splash").hidden);
  await drop(page, { ...files, "art.toml": more + fs.readFileSync(`${ART}art.toml`) });
  await titled(page, "art");
  await page.waitForTimeout(1000);
  // As when a link is pasted over the page's own.
  const pasted = `${site}#world=art.toml&at=0,30,0&look=60,-10&panel=off&motion=off&${link}`;
  await Promise.all([page.waitForEvent("load"), page.goto(pasted)]);
}

test("dropped textures and props are drawn as natively", (t) =>
  visit(browser, site, {}, async (page) => {
    await openArt(page, "", "quality=low");
    const found = await canvas(page, "art");
    const flags = ["--at", "0,30,0", "--look", "60,-10", "--quality", "low"];
    assertAlike(t, found, nativePicture("art-native", found, `${ART}art.toml`, ...flags));
  }));

// A whole picture would take this GPU many minutes. `doctor` compares a plainer one at this quality.
test("by a real GPU's paths, frames at high quality with a sea and rain raise no error", () =>
  visit(browser, site, { size: [128, 72], asGpu: true }, async (page) => {
    await page.addInitScript(() => {
      if (!window.GPUCanvasContext) return;
      const { getCurrentTexture } = GPUCanvasContext.prototype;
      GPUCanvasContext.prototype.getCurrentTexture = function () {
        window.frameCount = (window.frameCount ?? 0) + 1;
        return getCurrentTexture.call(this);
      };
    });
    await openArt(page, "sea_level = 4\n", "quality=high&weather=rain&headlamp");
    await until(page, () => window.frameCount > 8);
    await page.screenshot({ path: output("high.png") });
    assert.ok(new Set(read(output("high.png")).data.subarray(4 * 128 * BAR_HEIGHT)).size > 50);
  }));
