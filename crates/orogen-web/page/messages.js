// What the page has to tell: in passing, or in place of the picture.

import { byId, element } from "./dom.js";

/**
 * An error stays until it is clicked.
 * @param {string} text @param {boolean} [isError] @returns {HTMLElement}
 */
export function tell(text, isError = false) {
  const list = byId("messages");
  [...list.children].find((old) => old.textContent === text)?.remove();
  const message = element("button", text, isError ? "error" : "");
  message.title = "Dismiss";
  message.onclick = () => message.remove();
  list.append(message);
  if (list.children.length > 4) list.firstChild.remove();
  if (!isError) setTimeout(() => message.remove(), 3000 + 60 * text.length);
  return message;
}

/**
 * What to say of an error from the program. Running out of memory or stack leaves that unusable, so it is thrown on.
 * @param {any} error @returns {string}
 */
export function messageOf(error) {
  if (isTrap(error)) throw error;
  return error?.message || error?.name || "no reason was given";
}

/** @param {any} error @returns {boolean} */
export const isTrap = (error) =>
  error instanceof WebAssembly.RuntimeError || ["RangeError", "InternalError"].includes(error?.name);

/** `work`, with what it throws told to the user. @param {Function} work @returns {(...args: any[]) => Promise<void>} */
export const telling =
  (work) =>
  async (...args) => {
    try {
      await work(...args);
    } catch (error) {
      tell(messageOf(error), true);
    }
  };

/** @param {string} text */
export async function copy(text) {
  await navigator.clipboard.writeText(text).catch((error) => {
    throw new Error(`The browser did not allow copying: ${error.message}`);
  });
}

const FAILURES = {
  insecure: [
    "WebGPU needs a secure page",
    "Browsers offer it only over https, or on localhost. Open this page at such an address.",
  ],
  browser: [
    "This browser has no WebGPU",
    "Orogen makes its world on your GPU, and needs WebGPU to reach it. Open this link in a current Chrome, Edge, " +
      "Safari or Firefox. On Linux and on older phones, WebGPU may have to be turned on in the browser's flags.",
  ],
  adapter: [
    "WebGPU found no GPU",
    "Turn on graphics acceleration in the browser's settings, update the graphics driver, and restart the browser. " +
      "In Chrome and Edge, chrome://gpu says what is in the way.",
  ],
  lost: [
    "The graphics device was lost",
    "The driver was reset, or the browser took the GPU away. Reload to go on with your edits. " +
      "If it happens again, try a lighter world, or restart the browser.",
  ],
  download: ["Orogen could not be loaded", "Check the connection, and reload."],
  crash: [
    "Orogen has crashed",
    "Reload to go on from the edits that were last kept. If it happens again, please report the text below.",
  ],
  other: [
    "Orogen cannot show this world here",
    "Try a lighter world or another browser. Test GPU makes a report that helps to find the cause.",
  ],
};

/** Only the first failure shows. @param {keyof typeof FAILURES} cause @param {string} [detail] */
export function fail(cause, detail = "") {
  if (hasFailed()) return;
  document.body.dataset.state = "failed";
  document.exitPointerLock?.();
  [byId("failure-title").textContent, byId("failure-advice").textContent] = FAILURES[cause];
  byId("failure-detail").textContent = detail;
  byId("activity").textContent = "";
  byId("reload").onclick = () => location.reload();
  byId("lighter").onclick = () => location.assign(`${location.pathname}#world=hills&quality=low`);
  byId("lighter").hidden = !["lost", "crash", "other"].includes(cause);
  [byId("splash").hidden, byId("failure").hidden, byId("editor").hidden] = [true, false, true];
  const stillOfUse = ["lost", "other"].includes(cause) ? ["show-files", "show-reports"] : [];
  for (const button of document.querySelectorAll("nav button")) button.disabled = !stillOfUse.includes(button.id);
}

/** @returns {boolean} */
export const hasFailed = () => document.body.dataset.state === "failed";
