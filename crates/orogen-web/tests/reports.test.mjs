import assert from "node:assert/strict";
import test from "node:test";
import { launch, output, ready, serve, until, visit } from "./browser.mjs";

const [site, browser] = [await serve(), await launch()];

async function report(page, name) {
  await page.click(`#${name}`);
  await until(page, () => !document.getElementById("copy-report").disabled);
  await page.screenshot({ path: output(`${name}.png`) });
  const copied = async (button) => {
    await page.click(button);
    await page.locator(button, { hasText: "Copied" }).waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  const text = await copied("#copy-report");
  assert.equal(text, await page.textContent("#report"));
  return [text, JSON.parse(await copied("#copy-json"))];
}

test("doctor passes and bench measures, and both reports can be copied", () =>
  visit(browser, site, { size: [860, 460] }, async (page) => {
    await page.goto(`${site}#world=plains&at=0,24,0&look=0,-60&panel=off`);
    await until(page, () => !document.getElementById("show-reports").disabled);
    await page.click("#show-reports");
    const [text, doctor] = await report(page, "doctor");
    assert.ok(doctor.passed && doctor.checks.length === 8, text);
    assert.match(text, /Chrome.*\nIn use: google swiftshader, software/);

    await page.selectOption("#bench-distance", "200");
    const [figures, bench] = await report(page, "bench");
    assert.ok(
      bench.counts?.triangles > 1e4 && bench.frame.triangles > 1e3 && bench.budgets.chunk_ms.value > 0,
      figures,
    );
    await page.click("#reports .close");
    await ready(page);
  }));
