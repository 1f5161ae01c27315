import assert from "node:assert/strict";
import test from "node:test";
import { dig, launch, output, ready, serve, titled, until, visit } from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];
const link = `${site}#world=plains&at=0,24,0&look=60,-40&quality=low&panel=off`;

async function failure(page, name) {
  await page.locator("#failure").waitFor();
  await page.screenshot({ path: output(`${name}.png`) });
  return page.innerText("#failure");
}

test("progress shows before any script has arrived, and while the program does", () =>
  visit(browser, site, { size: [640, 300] }, async (page) => {
    const held = [];
    await page.route(/main\.js|\.wasm\.gz/, (route) => held.push(route));
    const release = async (name) => {
      for (let tries = 0; held.length === 0 && tries < 600; tries += 1) await page.waitForTimeout(100);
      assert.ok(held[0].request().url().endsWith(name) && (await page.isVisible("#progress")));
      await held.pop().continue();
    };
    await page.goto(link, { waitUntil: "commit" });
    await page.locator("#progress").waitFor();
    await release("main.js");
    await release("orogen.wasm.gz");
    await until(page, () => document.getElementById("progress").value > 0.4);
    await page.screenshot({ path: output("progress.png") });
  }));

test("a browser with no WebGPU is told what to do", () =>
  visit(browser, site, { size: [640, 300] }, async (page) => {
    await page.addInitScript(() => delete Navigator.prototype.gpu);
    await page.goto(link);
    assert.match(await failure(page, "no-webgpu"), /has no WebGPU[^]*current Chrome/);
  }));

test("so is one with no GPU", async () =>
  visit(await launch(["--disable-gpu", "--disable-software-rasterizer"]), site, {}, async (page) => {
    await page.goto(link);
    await page.locator("#failure").waitFor();
    assert.match(await page.innerText("#failure"), /found no GPU[^]*graphics acceleration/);
  }));

test("a lost device is told, and a reload goes on with the edits", () =>
  visit(browser, site, { size: [640, 260] }, async (page) => {
    await page.addInitScript(() => {
      const { configure } = GPUCanvasContext.prototype;
      GPUCanvasContext.prototype.configure = function (settings) {
        window.device = settings.device;
        configure.call(this, settings);
      };
    });
    await page.goto(link);
    await ready(page);
    await dig(page);
    await page.evaluate(() => window.device.destroy());
    assert.match(await failure(page, "lost"), /device was lost[^]*Reload/);
    await Promise.all([page.waitForEvent("load"), page.click("#reload")]);
    await titled(page, "unsaved");
  }));

test("a browser that keeps nothing says so at the first edit", () =>
  visit(browser, site, {}, async (page) => {
    await page.addInitScript(() => {
      IDBObjectStore.prototype.put = () => {
        throw new DOMException("The quota is used up.", "QuotaExceededError");
      };
    });
    await page.goto(link);
    await ready(page);
    await dig(page);
    await page.locator("#messages .error", { hasText: /cannot keep your edits.*quota/ }).waitFor();
  }));
