// Real Chromium on its software GPU, a server for the built page, and the native program to compare with.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";

const target = fileURLToPath(new URL("../../../target", import.meta.url));
/** Pictures and downloads stay here, to be looked at. */
export const output = (name) => path.join(target, "web-tests", name);
export const BAR_HEIGHT = 40;

/** In milliseconds. It only ends a test that would hang. */
const PATIENCE = 1000 * (process.env.OROGEN_PATIENCE_SECONDS ?? 600);

const FLAGS = [
  "--enable-unsafe-webgpu",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-webgpu-adapter=swiftshader",
  "--use-angle=swiftshader",
  // A software GPU may take longer over one shader than the watchdog allows.
  "--disable-gpu-watchdog",
];

export async function serve(folder = "site") {
  const server = spawn(path.join(target, "debug/orogen-site"), ["serve", path.join(target, folder), "0"]);
  after(() => server.kill());
  return String((await once(server.stdout, "data"))[0]).match(/http\S+/)[0];
}

export async function launch(flags = FLAGS) {
  const executablePath = execFileSync("which", [process.env.CHROMIUM ?? "chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: flags });
  after(() => browser.close());
  return browser;
}

/**
 * Runs `body` with a new visitor's tab. Any console error, or request to another site, fails it.
 * With `asGpu`, the program takes the paths that it would on a real GPU.
 */
export async function visit(browser, site, options, body) {
  const { size = [320, 180], asGpu = false, ...rest } = options;
  const viewport = { width: size[0], height: size[1] + BAR_HEIGHT };
  const context = await browser.newContext({ viewport, permissions: ["clipboard-read", "clipboard-write"], ...rest });
  context.setDefaultTimeout(PATIENCE);
  // A new tab's blank page has no WebGPU.
  const hideSoftware = () =>
    window.GPUAdapterInfo && Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { get: () => false });
  if (asGpu) await context.addInitScript(hideSoftware);
  const faults = [];
  // Chromium gives WebGPU's own errors as warnings, with no place in a script.
  const isFault = (message) =>
    message.type() === "error" || /While (calling|encoding|validating)|device refused/.test(message.text());
  context.on("console", (message) => isFault(message) && faults.push(message.text()));
  context.on("weberror", (error) => faults.push(String(error.error().stack)));
  context.on("request", (request) => request.url().includes(site) || faults.push(`it asked for ${request.url()}`));
  try {
    await body(await context.newPage());
  } finally {
    await context.close();
    assert.deepEqual(faults, []);
  }
}

/** Waits for `condition` in the page, and fails at once if the page does. */
export async function until(page, condition, argument) {
  const [failed, deadline] = ["document.body.dataset.state === 'failed'", Date.now() + PATIENCE];
  while (!(await page.evaluate(condition, argument))) {
    if (await page.evaluate(failed)) assert.fail(await page.locator("#failure").innerText());
    if (Date.now() > deadline) assert.fail(`never ${condition}, with ${argument}, at ${page.url()}`);
    await page.waitForTimeout(100);
  }
}

/** Until the picture is whole, at the size that the canvas has now. */
export const ready = (page) =>
  until(page, () => {
    const { width, clientWidth } = document.querySelector("canvas");
    return document.body.dataset.state === "ready" && Math.abs(width - clientWidth * devicePixelRatio) < 2;
  });
export const titled = (page, text) => until(page, (text) => document.title.includes(text), text);

export const address = (page) => page.evaluate(() => Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
export const numbers = (text) => text.split(",").map(Number);

/** The picture without the panel, from the viewer's own screenshot key. */
export async function picture(page, name) {
  await ready(page);
  await page.locator("canvas").focus();
  return read(await downloaded(page, `${name}.png`, () => page.keyboard.press("F2")));
}

/** The canvas as the browser shows it. */
export async function canvas(page, name) {
  await ready(page);
  const clip = await page.locator("canvas").boundingBox();
  await page.screenshot({ path: output(`${name}.png`), clip });
  return read(output(`${name}.png`));
}

export async function downloaded(page, name, cause) {
  const [download] = await Promise.all([page.waitForEvent("download"), cause()]);
  await download.saveAs(output(name));
  return output(name);
}

export const read = (file) => PNG.sync.read(fs.readFileSync(file));

const nativeWith = (variables, args) =>
  execFileSync(path.join(target, "debug/orogen"), args, { encoding: "utf8", env: { ...process.env, ...variables } });

export const native = (...args) => nativeWith({}, args);

/** On the Vulkan driver that the browser has under its WebGPU. */
export const nativeOnSwiftShader = (...args) =>
  nativeWith({ WGPU_BACKEND: "vulkan", VK_ICD_FILENAMES: "/usr/lib/chromium/vk_swiftshader_icd.json" }, args);

/** As the viewer draws it on a software adapter, which has smaller chunks. */
export function nativePicture(name, { width, height }, ...args) {
  native("shot", ...args, "--chunk", "16", "--size", `${width}x${height}`, "-o", output(`${name}.png`));
  return read(output(`${name}.png`));
}

/** Of 255: the mean over all pixels and channels, and the most of any block of 10×10. */
export function difference(a, b) {
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  const [blocks, side] = [new Map(), 10];
  let sum = 0;
  for (let index = 0; index < a.data.length; index += 1) {
    const [pixel, gap] = [index >> 2, index % 4 === 3 ? 0 : Math.abs(a.data[index] - b.data[index])];
    const block = `${Math.floor((pixel % a.width) / side)} ${Math.floor(pixel / a.width / side)}`;
    blocks.set(block, (blocks.get(block) ?? 0) + gap / (3 * side * side));
    sum += gap;
  }
  return { mean: sum / (3 * a.width * a.height), worst: Math.max(...blocks.values()) };
}

/** Two drivers filter and round differently. The page's link must have `motion=off`. */
export function assertAlike(t, a, b) {
  const { mean, worst } = difference(a, b);
  t.diagnostic(`they differ by ${mean.toFixed(2)} in the mean, and ${worst.toFixed(1)} in the worst block`);
  assert.ok(mean < 3 && worst < 16, `the pictures differ by ${mean} in the mean, and ${worst} in a block`);
}

export function assertUnlike(a, b) {
  const { worst } = difference(a, b);
  assert.ok(worst > 25, `the pictures differ by only ${worst}`);
}

/** One dab of the dig brush in the middle, which is then put down. */
export async function dig(page) {
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  await page.locator("canvas").focus();
  await page.keyboard.press("1");
  await page.mouse.click(x + width / 2, y + height / 2);
  await until(page, () => /unsaved|stroke/.test(document.title));
  await page.keyboard.press("0");
}

/** Drops `files`, each a name and its text or bytes, on the page. */
export function drop(page, files) {
  const dispatch = (files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files)
      dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))], name));
    document
      .querySelector("canvas")
      .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  };
  return page.evaluate(
    dispatch,
    Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]),
  );
}
