// The engine alone in a page, through `examples/engine.rs`.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { launch, native, nativeOnSwiftShader, numbers, output, serve, visit } from "./browser.mjs";

fs.writeFileSync(output("engine/index.html"), '<!doctype html><link rel="icon" href="index.html">');
const [site, browser] = [await serve("web-tests/engine"), await launch()];

const withEngine = (body) =>
  visit(browser, site, {}, async (page) => {
    await page.goto(site);
    await page.evaluate(async () => (window.engine = await import("./orogen.js")).default());
    await body((name, ...args) => page.evaluate(([name, args]) => window.engine[name](...args), [name, args]));
  });

/** Of a `.glb` with one mesh. */
function positions(file) {
  const glb = fs.readFileSync(file);
  const jsonBytes = glb.readUInt32LE(12);
  const { meshes, accessors, bufferViews } = JSON.parse(glb.subarray(20, 20 + jsonBytes));
  const accessor = accessors[meshes[0].primitives[0].attributes.POSITION];
  const view = bufferViews[accessor.bufferView];
  const start = 28 + jsonBytes + (view.byteOffset ?? 0) + (accessor.byteOffset ?? 0);
  const vertex = (index) => [0, 4, 8].map((axis) => glb.readFloatLE(start + index * (view.byteStride ?? 12) + axis));
  return Array.from({ length: accessor.count }, (_, index) => vertex(index));
}

// High in `terra`, two drivers round a few samples to other signs, so there the browser's own is compared.
test("the same seed gives the native ground, vertex for vertex", (t) =>
  withEngine(async (call) => {
    for (const [preset, seed, run] of [
      ["hills", "-7", native],
      ["terra", "far away", nativeOnSwiftShader],
    ]) {
      const [x, y, z] = numbers(native("locate", preset, "peak", "--seed", seed)).map(Math.round);
      const [min, max] = [-32, 32].map((side) => [x + side, y + side - 16, z + side]);
      const file = output(`${preset}.glb`);
      run("export", preset, "--seed", seed, "--min", min.join(), "--max", max.join(), "-o", file);
      const [right, found] = [positions(file), Object.values(await call("vertices", preset, seed, [...min, ...max]))];
      assert.ok(right.length > 2000);
      assert.equal(found.length, 3 * right.length);
      const gap = (vertex, index) => Math.hypot(...vertex.map((part, axis) => part - found[3 * index + axis]));
      const farthest = Math.max(...right.map(gap));
      t.diagnostic(`${preset}: of ${right.length} vertices, the farthest is ${farthest} m off`);
      assert.ok(farthest <= 0.02);
    }
  }));

test("a blocking call is an error, and harms nothing", () =>
  withEngine(async (call) => {
    const said = await call("blocking_calls");
    assert.ok(parseInt(said.pop()) >= 9);
    assert.match(said.pop(), /^plains\.orogen: .*not supported/);
    assert.deepEqual(
      new Set(said),
      new Set(["this call would block, which a browser forbids; await its `_async` form"]),
    );
  }));

test("WGSL at the limits compiles or is refused, and never overflows the stack", () =>
  withEngine(async (call) => {
    const mistake = (sum) => call("mistake", `fn density(p: vec3f) -> f32 {\n  return ${sum};\n}`);
    assert.equal(await mistake(`p.x${" + 0.5".repeat(200)}`), undefined);
    assert.match(await mistake(`p.x${" + 0.5".repeat(2000)}`), /^wgsl:2: .*limit of 512/);
    for (const sum of [`p.x${" + 0.5".repeat(500)}`, `${"abs(".repeat(190)}p.y${")".repeat(190)}`]) {
      assert.match((await mistake(sum)) ?? "wgsl:2: none", /^wgsl:2: /);
    }
  }));

test("the shaders of every preset and of the renderer pass Chromium's compiler", () =>
  visit(browser, site, {}, async (page) => {
    await page.goto(site);
    const presets = JSON.parse(native("info", "--json")).presets.map(({ name }) => name);
    const texts = new Map();
    for (const world of [...presets.map((name) => [name]), ["hills", "--style", "blocks", "--chunk", "64"]]) {
      for (const file of native("shaders", ...world, "-o", output("shaders"))
        .trim()
        .split("\n")) {
        texts.set(fs.readFileSync(file, "utf8"), `${world} ${file}`);
      }
    }
    const compile = async (texts) => {
      const [device, errors] = [await (await navigator.gpu.requestAdapter()).requestDevice(), []];
      for (const [code, name] of texts) {
        const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
        errors.push(...messages.map(({ lineNum, message }) => `${name}:${lineNum}: ${message}`));
      }
      return errors;
    };
    assert.ok(texts.size > 12);
    assert.deepEqual(await page.evaluate(compile, [...texts]), []);
  }));
