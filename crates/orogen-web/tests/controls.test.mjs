import assert from "node:assert/strict";
import test from "node:test";
import { BAR_HEIGHT, address, canvas, launch, numbers, output, ready, serve, until, visit } from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];
const link = `${site}#world=plains&at=0,24,0&look=0,-10&quality=low`;

/** Waits until a number of the address is above `least`, after it is multiplied by `sign`. */
const passes = (page, key, index, least, sign = 1) =>
  until(
    page,
    ([key, index, least, sign]) =>
      sign * new URLSearchParams(location.hash.slice(1)).get(key)?.split(",")[index] > least,
    [key, index, least, sign],
  );

test("the keys fly and walk, the mouse looks round, and the link shares the view", () =>
  visit(browser, site, { size: [720, 200] }, async (page) => {
    await page.goto(`${link}&panel=off&weather=rain&hour=9`);
    await ready(page);
    await page.keyboard.down("w");
    await passes(page, "at", 2, 3, -1);
    await page.keyboard.up("w");
    await page.mouse.move(300, 150);
    await page.mouse.down({ button: "right" });
    await page.mouse.move(500, 150, { steps: 4 });
    await page.mouse.up({ button: "right" });
    await passes(page, "look", 0, 10);
    await page.keyboard.press("f");
    await passes(page, "at", 1, -17, -1);
    await page.waitForTimeout(3000);

    await page.click("#share");
    await until(page, () => document.getElementById("messages").textContent.includes("copied"));
    const [shared, here] = [await page.evaluate(() => navigator.clipboard.readText()), await address(page)];
    assert.deepEqual([here.world, here.weather, here.hour, here.walk], ["plains", "rain", "9.00", "on"]);
    await page.goto("about:blank");
    await page.goto(shared);
    await ready(page);
    const there = await address(page);
    assert.deepEqual({ ...there, at: "" }, { ...here, at: "" });
    assert.ok(Math.hypot(...numbers(there.at).map((part, axis) => part - numbers(here.at)[axis])) < 0.3);
  }));

test("the panel works, and its seed goes into the address", () =>
  visit(browser, site, { size: [900, 420] }, async (page) => {
    await page.goto(link);
    await ready(page);
    // The minimap comes from the probe, a band at a time.
    const mapGreen = async () => (await canvas(page, "panel")).data[4 * (60 * 900 + 720) + 1];
    for (let tries = 0; (await mapGreen()) < 60; tries += 1) assert.ok(tries < 200, "the minimap stays black");
    await page.mouse.click(288, BAR_HEIGHT + 148, { delay: 300 });
    await until(page, () => !location.hash.includes("seed=0&"));
  }));

test("on a phone, one finger looks round and two fly", () =>
  visit(browser, site, { size: [360, 400], hasTouch: true, isMobile: true }, async (page) => {
    await page.goto(link);
    await ready(page);
    await page.screenshot({ path: output("phone.png") });
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...xs) =>
      session.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x, id) => ({ x, y: 200, id })) });
    await touch("touchStart", 150, 210);
    await touch("touchMove", 110, 250);
    await passes(page, "at", 2, 3, -1);
    await touch("touchEnd");
    assert.equal((await address(page)).look, "0.0,-10.0");
    await touch("touchStart", 300);
    await touch("touchMove", 100);
    await touch("touchEnd");
    await passes(page, "look", 0, 15);
  }));
