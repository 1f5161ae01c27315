// Runs `doctor` and `bench`, and copies what they say.

import { byId } from "./dom.js";
import { copy, messageOf } from "./messages.js";
import { doctor } from "./orogen.js";

async function describeBrowser() {
  const info = (await navigator.gpu.requestAdapter({ powerPreference: "high-performance" }))?.info ?? {};
  const name = [info.vendor, info.architecture, info.device].filter(Boolean).join(" ") || "an unnamed GPU";
  return JSON.stringify({ system: navigator.userAgent, name, driver: info.description || "driver not told" });
}

/** @param {(browser: string, progress: Function) => Promise<string>} report */
async function run(page, report) {
  const [bar, output] = [byId("report-progress"), byId("report")];
  const setRunning = (isRunning) => {
    byId("doctor").disabled = byId("bench").disabled = isRunning;
    bar.hidden = !isRunning;
    // Its frames would take a share of the GPU.
    page.set_paused(isRunning);
  };
  const progress = (step, share) => ([output.textContent, bar.value] = [`Running: ${step}`, share]);
  byId("copy-report").disabled = byId("copy-json").disabled = true;
  setRunning(true);
  progress("device", 0);
  let found;
  try {
    found = JSON.parse(await report(await describeBrowser(), progress));
  } catch (error) {
    found = { text: `It failed: ${messageOf(error)}`, json: JSON.stringify({ error: error.message }) };
  }
  output.textContent = found.text;
  setRunning(false);
  offerCopy(byId("copy-report"), found.text);
  offerCopy(byId("copy-json"), found.json);
}

/** @param {HTMLButtonElement} button @param {string} text */
function offerCopy(button, text) {
  const label = (button.dataset.label ??= button.textContent);
  button.disabled = false;
  button.onclick = async () => {
    button.textContent = await copy(text).then(
      () => "Copied",
      () => "Not allowed: select the text",
    );
    setTimeout(() => (button.textContent = label), 2000);
  };
}

export function setUpReports(page) {
  const bench = (browser, progress) => page.bench(browser, Number(byId("bench-distance").value), progress);
  byId("show-reports").onclick = () => byId("reports").showModal();
  byId("doctor").onclick = () => run(page, doctor);
  byId("bench").onclick = () => run(page, bench);
}
