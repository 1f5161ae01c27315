// Keeps the browser from acting on what is meant for the viewer.

const KEYS = /^(Tab|Space|Home|Backspace|Slash|Quote|Arrow\w+|F[123])$/;
const SHORTCUTS = /^[osyz]$/i;

/** @param {HTMLCanvasElement} canvas @param {() => void} letGo */
export function claimInput(canvas, letGo) {
  canvas.addEventListener("keydown", (event) => {
    const isShortcut = event.ctrlKey || event.metaKey;
    // Shift Tab is the way out to the bar.
    const isLeaving = event.code === "Tab" && event.shiftKey;
    const isOurs = isShortcut ? SHORTCUTS.test(event.key) : KEYS.test(event.code) && !event.altKey && !isLeaving;
    if (isOurs) event.preventDefault();
    if (isLeaving) event.stopImmediatePropagation();
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => event.preventDefault(), { passive: false });
  canvas.addEventListener("pointerdown", () => canvas.focus());

  // Esc ends a lock with no key event, and a lock may be refused.
  document.addEventListener("pointerlockchange", () => document.pointerLockElement || letGo());
  document.addEventListener("pointerlockerror", letGo);
  canvas.requestPointerLock = () => Element.prototype.requestPointerLock?.call(canvas)?.catch(() => {});
}
