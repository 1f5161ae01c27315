import assert from "node:assert/strict";
import test from "node:test";
import { address, assertAlike, canvas, launch, native, nativePicture, numbers, output, serve, visit } from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];

test("a bare link finds terra's native view, and draws it as the native program does", (t) =>
  visit(browser, site, {}, async (page) => {
    await page.goto(`${site}?quality=low&panel=off`);
    const found = await canvas(page, "terra");
    const link = await address(page);
    const said = native("shot", "terra", "--size", "8x8", "--quality", "low", "-o", output("terra-start.png"));
    const [, at, look] = said.match(/--at (\S+) --look (\S+)/);
    const gaps = numbers(`${at},${look}`).map((right, index) => right - numbers(`${link.at},${link.look}`)[index]);
    assert.ok(link.world === "terra" && gaps.every((gap) => Math.abs(gap) < 0.15), `${JSON.stringify(link)}: ${said}`);
    assertAlike(t, found, nativePicture("terra-native", found, "terra", "--quality", "low"));
  }));

test("hills at high quality, with shadows and plants, are drawn as natively", (t) =>
  visit(browser, site, { size: [200, 120] }, async (page) => {
    await page.goto(`${site}#world=hills&at=0,30,0&look=60,-30&hour=8&quality=high&panel=off`);
    const found = await canvas(page, "hills-high");
    const flags = ["hills", "--at", "0,30,0", "--look", "60,-30", "--hour", "8", "--quality", "high"];
    assertAlike(t, found, nativePicture("hills-high-native", found, ...flags));
  }));
