import assert from "node:assert/strict";
import test from "node:test";
import {
  address,
  assertAlike,
  assertUnlike,
  launch,
  output,
  picture,
  ready,
  serve,
  titled,
  until,
  visit,
} from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];
const says = (page, text) => until(page, (text) => document.getElementById("verdict").textContent.includes(text), text);
const markedLine = (page) =>
  page.locator("#lines > div").evaluateAll((lines) => 1 + lines.findIndex((line) => line.matches(".mistake")));

async function openEditor(page, world) {
  await page.goto(`${site}#world=${world}&at=0,40,0&look=45,-35&quality=low&panel=off&motion=off`);
  await ready(page);
  await page.click("#toggle-editor");
  await says(page, "follows as you type");
  return page.inputValue("#text");
}

test("a change to the WGSL or the recipe changes the ground, and survives a reload", (t) =>
  visit(browser, site, { size: [720, 240] }, async (page) => {
    const wgsl = await openEditor(page, "waves.toml");
    const before = await picture(page, "editor-before");
    await page.fill("#text", wgsl.replace("* wave", "* 3.0 * abs(wave)"));
    await titled(page, "waves-1");
    const ridged = await picture(page, "editor-wgsl");
    assertUnlike(before, ridged);

    await page.click("#tab-recipe");
    await page.fill("#text", `sea_level = 12\n${await page.inputValue("#text")}`);
    await says(page, "Compiling");
    await says(page, "follows as you type");
    const flooded = await picture(page, "editor-recipe");
    assertUnlike(ridged, flooded);

    await page.reload();
    await says(page, "follows as you type");
    assert.equal((await address(page)).world, "waves-1.toml");
    assert.match(await page.inputValue("#text"), /3\.0 \* abs\(wave\)/);
    assertAlike(t, flooded, await picture(page, "editor-reloaded"));
  }));

test("a mistake shows at its line, and the last good world stays", (t) =>
  visit(browser, site, { size: [720, 240] }, async (page) => {
    const wgsl = await openEditor(page, "waves.toml");
    const before = await picture(page, "mistake-before");
    await page.fill("#text", wgsl.replace("cos(", "cosine("));
    await says(page, "waves-1.wgsl:4: ");
    assert.match(await page.innerText("#verdict"), /cosine/);
    assert.equal(await markedLine(page), 4);
    await page.screenshot({ path: output("mistake.png") });

    // naga takes this, and Chromium's own compiler does not.
    const mixed = wgsl.replace("    return", "    let odd = p.x > 0.0 && p.y > 0.0 || p.z > 0.0;\n    return");
    await page.fill("#text", mixed);
    await says(page, "waves-1.wgsl:5: ");
    assert.equal(await markedLine(page), 5);
    assertAlike(t, before, await picture(page, "mistake-after"));

    await page.reload();
    await says(page, "waves-1.wgsl:5: ");
    assert.equal(await page.inputValue("#text"), mixed);

    await page.click("#tab-recipe");
    await page.fill("#text", `\nvoxl = 2\n${await page.inputValue("#text")}`);
    await says(page, "waves-1.toml:2: ");
    assert.equal(await markedLine(page), 2);
  }));

test("text that loses the device is not kept, and waits in the editor after the reload", () =>
  visit(browser, site, { size: [720, 240] }, async (page) => {
    // As if the GPU hung in the first mesh of that text.
    await page.addInitScript(() => {
      const { createShaderModule, createCommandEncoder } = GPUDevice.prototype;
      GPUDevice.prototype.createShaderModule = function (descriptor) {
        this.isDoomed ||= descriptor.code.includes("1234.5");
        return createShaderModule.call(this, descriptor);
      };
      GPUDevice.prototype.createCommandEncoder = function (descriptor) {
        if (this.isDoomed) this.destroy();
        return createCommandEncoder.call(this, descriptor);
      };
    });
    const text = (await openEditor(page, "waves.toml")).replace("* wave", "* wave + 1234.5");
    await page.fill("#text", text);
    await page.locator("#failure").waitFor();
    await page.reload();
    await says(page, "The page stopped");
    await ready(page);
    assert.deepEqual([(await address(page)).world, await page.inputValue("#text")], ["waves.toml", text]);
  }));

test("every example opens in the editor, with ground in view", () =>
  visit(browser, site, { size: [900, 300] }, async (page) => {
    await openEditor(page, "plains");
    const examples = await page.locator("#examples option[value$=toml]").allTextContents();
    assert.ok(examples.length >= 3);
    for (const name of examples) {
      await page.selectOption("#examples", name);
      await until(page, (name) => document.getElementById("tab-wgsl").textContent === `${name}-1.wgsl`, name);
      const { data } = await picture(page, `example-${name}`);
      const [red, , blue] = data.subarray(-2 * 4);
      assert.ok(red > blue, `the foot of ${name}'s picture is sky or sea`);
      await page.screenshot({ path: output(`example-${name}-page.png`) });
    }
  }));
