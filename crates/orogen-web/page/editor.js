// The editor beside the view. A pause in typing gives the viewer the world, or shows its mistake.

import { byId } from "./dom.js";
import { coloredLine } from "./highlight.js";
import { messageOf, telling } from "./messages.js";

const PAUSE_MILLISECONDS = 600;
const TRYING = "text is being tried";
const KINDS = ["wgsl", "recipe"];

/** Text that has not given a world yet waits in the tab's own storage, where the browser allows that. */
const stash = {
  read(key) {
    try {
      return JSON.parse(sessionStorage.getItem(`orogen ${key}`));
    } catch {
      return null;
    }
  },
  write(key, value) {
    try {
      sessionStorage.setItem(`orogen ${key}`, JSON.stringify(value));
    } catch {
      // The text is still in the editor.
    }
  },
};

export class Editor {
  #page;
  #area = byId("text");
  /** A path and a text for each of `KINDS`. */
  #files;
  #kind = "wgsl";
  /** The world that the files were taken from. */
  #source = {};
  /** The lines that are drawn. */
  #drawn = [];
  #mistake;
  #timer;
  /** Whether the viewer has a change that it has not shown or refused yet. */
  #isTrying = false;

  /** @param {string[]} examples */
  constructor(page, examples) {
    this.#page = page;
    for (const path of examples) byId("examples").add(new Option(path.replace(/\.toml$/, ""), path));
    byId("examples").onchange = telling(({ target }) => {
      const path = target.value;
      target.value = "";
      page.open(path);
    });
    byId("toggle-editor").onclick = () => this.#setOpen(byId("editor").hidden);
    for (const kind of KINDS) byId(`tab-${kind}`).onclick = () => this.#show(kind);
    byId("verdict").onclick = () => this.#goToMistake();
    this.#area.oninput = () => this.#onInput();
    this.#area.onkeydown = (event) => this.#onKey(event);
    if (stash.read("editor is open")) this.#setOpen(true);
  }

  /** Takes in how the last change has fared, and goes over to another world when the viewer has. */
  follow(status) {
    if (status.isSwitching) return;
    if (this.#isTrying) {
      this.#isTrying = false;
      stash.write(TRYING, false);
      if (!status.mistake) this.#onShown(status);
      if (!this.#timer) this.#judge(status.mistake);
    }
    const isOwn = status.world === this.#files?.recipe.path && status.world === this.#source.world;
    if (!byId("editor").hidden && !isOwn && status.worldAddress !== this.#source.worldAddress) this.#load(status);
  }

  /** The next world is read anew, even if it has the name of this one. */
  forget() {
    this.#stopTimer();
    this.#source = {};
  }

  #setOpen(isOpen) {
    byId("editor").hidden = !isOpen;
    byId("toggle-editor").setAttribute("aria-pressed", String(isOpen));
    stash.write("editor is open", isOpen);
  }

  #load({ world, worldAddress }) {
    this.#stopTimer();
    this.#source = { world, worldAddress };
    this.#files = JSON.parse(this.#page.edit());
    const unfinished = stash.read(`text of ${world}`);
    for (const kind of KINDS) {
      // A text area has only one kind of line ending.
      this.#files[kind].text = (unfinished?.[kind] ?? this.#files[kind].text).replace(/\r\n?/g, "\n");
      byId(`tab-${kind}`).textContent = this.#files[kind].path;
    }
    this.#show(this.#kind);
    this.#judge(null);
    if (unfinished && stash.read(TRYING))
      this.#judge("The page stopped while it tried this text. Does a loop never end?");
    else if (unfinished) this.#apply();
  }

  #onShown({ world, worldAddress }) {
    if (world !== this.#files.recipe.path) return;
    stash.write(`text of ${this.#source.world}`, null);
    this.#source = { world, worldAddress };
    if (this.#timer || this.#mistake) this.#stashText();
  }

  #stashText() {
    stash.write(`text of ${this.#source.world}`, { wgsl: this.#files.wgsl.text, recipe: this.#files.recipe.text });
  }

  #show(kind) {
    if (!this.#files) return;
    this.#kind = kind;
    for (const other of KINDS) byId(`tab-${other}`).setAttribute("aria-pressed", String(other === kind));
    this.#area.value = this.#files[kind].text;
    byId("sheet").scrollTo(0, 0);
    byId("lines").replaceChildren();
    this.#drawn = [];
    this.#draw();
  }

  /** Only the lines that have changed. */
  #draw() {
    const [old, lines, list] = [this.#drawn, this.#area.value.split("\n"), byId("lines")];
    const shortest = Math.min(old.length, lines.length);
    let [first, after] = [0, 0];
    while (first < shortest && old[first] === lines[first]) first += 1;
    while (first + after < shortest && old.at(-1 - after) === lines.at(-1 - after)) after += 1;
    [...list.children].slice(first, old.length - after).forEach((line) => line.remove());
    const fresh = new DocumentFragment();
    for (const line of lines.slice(first, lines.length - after)) fresh.append(coloredLine(line, this.#kind));
    list.insertBefore(fresh, list.children[first] ?? null);
    this.#drawn = lines;
    this.#area.scrollTo(0, 0);
    list.querySelector(".mistake")?.classList.remove("mistake");
    if (this.#mistake?.kind === this.#kind) list.children[this.#mistake.line - 1]?.classList.add("mistake");
  }

  #onInput() {
    if (!this.#files) return;
    this.#files[this.#kind].text = this.#area.value;
    this.#draw();
    this.#stashText();
    this.#stopTimer();
    this.#timer = setTimeout(() => this.#apply(), PAUSE_MILLISECONDS);
  }

  #onKey(event) {
    const insert = (text) => {
      event.preventDefault();
      // The only way to type for the user that undo knows of.
      document.execCommand("insertText", false, text);
    };
    if ((event.ctrlKey || event.metaKey) && ["Enter", "s"].includes(event.key)) {
      event.preventDefault();
      this.#apply();
    } else if (event.key === "Tab" && !event.shiftKey) {
      insert("    ");
    } else if (event.key === "Enter" && !event.isComposing) {
      const line = this.#area.value.slice(0, this.#area.selectionStart).split("\n").pop();
      insert(`\n${line.match(/^\s*/)[0]}`);
    }
  }

  #stopTimer() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #apply() {
    this.#stopTimer();
    // The browser cannot give up a compile, so they are not let pile up.
    if (this.#isTrying) {
      this.#timer = setTimeout(() => this.#apply(), PAUSE_MILLISECONDS);
      return;
    }
    try {
      this.#page.apply(this.#files.recipe.text, this.#files.wgsl.text);
      this.#isTrying = true;
      stash.write(TRYING, true);
      this.#judge(null, "Compiling…");
    } catch (error) {
      this.#judge(messageOf(error));
    }
  }

  /** @param {string | null} message A mistake, which may start with its file and line. */
  #judge(message, otherwise = "The ground follows as you type.") {
    const kind = KINDS.find((kind) => message?.startsWith(`${this.#files[kind].path}:`));
    const line = kind && parseInt(message.slice(this.#files[kind].path.length + 1));
    this.#mistake = message ? { kind, line } : undefined;
    Object.assign(byId("verdict"), { textContent: message ?? otherwise, className: message ? "error" : "" });
    this.#draw();
  }

  #goToMistake() {
    const { kind, line } = this.#mistake ?? {};
    if (!line) return;
    if (kind !== this.#kind) this.#show(kind);
    const offset = this.#drawn.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.#area.setSelectionRange(offset, offset);
    this.#area.focus({ preventScroll: true });
    byId("lines").children[line - 1]?.scrollIntoView({ block: "center" });
  }
}
