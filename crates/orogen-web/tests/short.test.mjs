// The one that every change must pass.

import assert from "node:assert/strict";
import test from "node:test";
import {
  address,
  assertAlike,
  assertUnlike,
  canvas,
  dig,
  launch,
  nativePicture,
  picture,
  serve,
  visit,
} from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];

test("the page draws hills as the native program does, and a dig survives a reload", (t) =>
  visit(browser, site, {}, async (page) => {
    await page.goto(`${site}#world=hills&seed=moss&at=0,30,0&look=60,-30&quality=low&panel=off&motion=off`);
    const before = await canvas(page, "hills");
    const flags = ["hills", "--seed", "moss", "--at", "0,30,0", "--look", "60,-30", "--quality", "low"];
    assertAlike(t, before, nativePicture("hills-native", before, ...flags));

    await dig(page);
    const dug = await picture(page, "hills-dug");
    assertUnlike(before, dug);
    await page.reload();
    assertAlike(t, dug, await canvas(page, "hills-reloaded"));
    assert.equal((await address(page)).seed, "moss");
  }));
