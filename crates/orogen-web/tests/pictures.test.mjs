import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { address, assertAlike, canvas, drop, launch, native, nativePicture, numbers, output, read, ready, serve, until, visit } from "./browser.mjs";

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

test("art, shadows, plants and clouds are drawn as natively, by a real GPU's paths", (t) =>
  visit(browser, site, { size: [160, 100], asGpu: true }, async (page) => {
    const folder = fileURLToPath(new URL("../../../examples/art/", import.meta.url));
    const names = fs.readdirSync(folder, { recursive: true }).filter((name) => /\.(toml|wgsl|glb|png|jpg)$/.test(name));
    await page.goto(`${site}#world=plains&at=0,24,0&look=0,-80&quality=low&panel=off`);
    await ready(page);
    await drop(page, Object.fromEntries(names.map((name) => [name, fs.readFileSync(folder + name)])));
    await until(page, () => location.hash.includes("art.toml"));
    await page.goto("about:blank");
    await page.goto(`${site}#world=art.toml&at=0,30,0&look=60,-10&hour=9&quality=high&panel=off&motion=off`);
    const found = await canvas(page, "art");
    const flags = ["--at", "0,30,0", "--look", "60,-10", "--hour", "9", "--size", "160x100", "-o", output("art-native.png")];
    native("shot", `${folder}art.toml`, ...flags);
    assertAlike(t, found, read(output("art-native.png")));
  }));

test("a river, its reflection and rain at the quality that a real GPU starts with raise no error", () =>
  visit(browser, site, { size: [128, 72], asGpu: true }, async (page) => {
    const wgsl = `fn density(p: vec3f) -> f32 { return 0.2 * abs(p.x) - 3.0 - p.y; }
      fn water(p: Point) -> Water { return still_water(0.0, 0.2 * abs(metres(p).x) - 3.0); }`;
    await page.goto(`${site}#world=plains&at=0,24,0&look=0,-80&weather=rain&quality=medium&panel=off`);
    await until(page, () => document.getElementById("splash").hidden);
    await drop(page, { "river.toml": "shader = 'river.wgsl'\nwater = true\nsea_level = -1\nsharp = false", "river.wgsl": wgsl });
    await until(page, () => location.hash.includes("river.toml"));
    assert.ok(new Set((await canvas(page, "river")).data).size > 50);
  }));
