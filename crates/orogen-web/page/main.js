// Starts the viewer, and keeps the page in step with it.

import { readAddress, writeAddress } from "./address.js";
import { claimInput } from "./canvas.js";
import { Database } from "./database.js";
import { byId } from "./dom.js";
import { Editor } from "./editor.js";
import { download, setUpFiles } from "./files.js";
import { copy, fail, hasFailed, isTrap, tell, telling } from "./messages.js";
import { Page, install_hooks } from "./orogen.js";
import { loadProgram, translateInternalErrors } from "./program.js";
import { setUpReports } from "./reports.js";

const POLL_MILLISECONDS = 200;
/** Of the progress bar. */
const DOWNLOAD_SHARE = 0.35;

const canvas = document.querySelector("canvas");
let page, database, editor, lastWorld;
/** The program must not be called again once it has. */
let hasCrashed = false;

function showProgress(step, share) {
  [byId("step").textContent, byId("progress").value] = [step, share];
}

function crash(detail) {
  hasCrashed = true;
  fail("crash", detail);
}

function onFirstPicture() {
  byId("splash").hidden = true;
  for (const button of document.querySelectorAll("nav button")) button.disabled = false;
  canvas.focus();
  if (matchMedia("(pointer: coarse)").matches) tell("Drag to look round. Spread two fingers, and hold them, to fly.");
}

function show(status, isUrgent) {
  if (!byId("splash").hidden) onFirstPicture();
  document.body.dataset.state = status.state;
  document.title = status.title;
  const building = status.queuedChunks > 0 ? `Building the ground: ${status.queuedChunks} chunks to go` : "";
  byId("activity").textContent = status.isSwitching ? "Preparing the world" : building;
  if (status.world !== lastWorld) status.notes.forEach((note) => tell(note));
  lastWorld = status.world;
  // A world that has not run yet is nothing to come back to.
  if (!status.isSwitching) writeAddress(status, database, isUrgent);
  editor.follow(status);
}

function poll(isUrgent = false) {
  if (hasCrashed) return;
  if (isUrgent) page.flush();
  const status = JSON.parse(page.status());
  database.write(isUrgent);
  if (status.state === "starting") showProgress(status.step, DOWNLOAD_SHARE + (1 - DOWNLOAD_SHARE) * status.done);
  else if (status.state === "failed") fail(status.cause, status.cause === "other" ? status.error : "");
  else show(status, isUrgent);
  for (let file; (file = page.take_download());) download(file);
}

function setUpBar() {
  byId("toggle-panel").onclick = () => page.toggle_panel();
  byId("share").onclick = telling(async () => {
    poll(true);
    await copy(location.href);
    tell("The link is copied. It holds the view, but not your edits or files: Download has those.");
  });
  // Keys go on to the viewer.
  for (const id of ["toggle-panel", "download", "share"]) byId(id).addEventListener("click", () => canvas.focus());
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.querySelector(".close").onclick = () => dialog.close();
    dialog.onclose = () => canvas.focus();
  }
  editor = new Editor(page, Page.examples());
  setUpFiles(page, editor);
  setUpReports(page);
}

function keepEditsOnLeaving() {
  document.addEventListener("visibilitychange", () => poll(true));
  addEventListener("beforeunload", (event) => {
    poll(true);
    if (database.isBehind) event.preventDefault();
  });
}

async function start() {
  if (!isSecureContext) return fail("insecure");
  if (!navigator.gpu) return fail("browser");
  if (!(await navigator.gpu.requestAdapter({ powerPreference: "high-performance" }))) return fail("adapter");
  await loadProgram((share) => showProgress("Downloading", DOWNLOAD_SHARE * share)).catch((error) =>
    fail("download", error.message),
  );
  if (hasFailed()) return;
  translateInternalErrors();
  install_hooks(crash);
  page = new Page();
  database = await Database.open(page);
  setUpBar();
  claimInput(canvas, () => page.let_go());
  const { text, isReload, draft } = readAddress();
  page.start(canvas, text, isReload, draft, innerWidth < 700).forEach((warning) => tell(warning, true));
  keepEditsOnLeaving();
  setInterval(() => poll(), POLL_MILLISECONDS);
}

byId("stuck").remove();
addEventListener("hashchange", () => location.reload());
addEventListener("error", ({ error }) => isTrap(error) && crash(String(error)));
addEventListener("unhandledrejection", ({ reason }) => isTrap(reason) && crash(String(reason)));
start().catch((error) => crash(String(error)));
