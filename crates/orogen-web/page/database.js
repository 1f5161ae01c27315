// Copies the program's files to IndexedDB, and back at the start. `docs/web.md` gives the format.

import { messageOf, tell } from "./messages.js";

const STORE = "files";
/** A save is written whole, so a large one is written less often: at most this share of the time. */
const DUTY = 0.05;
const RETRY_MILLISECONDS = 5000;

/** @param {IDBRequest} request @returns {Promise<any>} */
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export class Database {
  #page;
  #connection;
  #whyClosed;
  /** For each of the program's paths, the key and the stamp that this tab last saw. */
  #known = new Map();
  #unwritten = new Map();
  #writing = 0;
  #notBefore = 0;
  #complaint;

  /** With no database the page still works, and says so at the first change. @returns {Promise<Database>} */
  static async open(page) {
    const database = new Database();
    database.#page = page;
    try {
      const request = indexedDB.open("orogen", 1);
      request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: "path" });
      database.#connection = await result(request);
      const records = await result(database.#connection.transaction(STORE).objectStore(STORE).getAll());
      for (const { path, bytes, draftOf, stamp } of records.sort((a, b) => a.stamp - b.stamp)) {
        page.restore(path, bytes, draftOf);
        database.#known.set(path, { key: path, stamp });
      }
    } catch (error) {
      [database.#connection, database.#whyClosed] = [undefined, error];
    }
    return database;
  }

  /** Where the next visit will find the file at `path`. @param {string} path @returns {string} */
  keyOf(path) {
    return this.#known.get(path)?.key ?? path;
  }

  /** @returns {boolean} */
  get isBehind() {
    return this.#unwritten.size > 0;
  }

  /** Writes what has changed, all or none of it. @param {boolean} [isUrgent] */
  async write(isUrgent = false) {
    const start = performance.now();
    if (!isUrgent && (this.#writing > 0 || start < this.#notBefore)) return;
    this.#writing += 1;
    try {
      for (let change; (change = this.#page.take_change()); change.free()) {
        this.#unwritten.set(change.path, { bytes: change.bytes, draftOf: change.draft_of });
      }
      this.#notBefore = start + (performance.now() - start) / DUTY;
      if (this.isBehind) await this.#commit(new Map(this.#unwritten));
      this.#complaint?.remove();
    } catch (error) {
      this.#notBefore = start + RETRY_MILLISECONDS;
      const cause = messageOf(error);
      this.#complaint = tell(`This browser cannot keep your edits and files, so download them. ${cause}`, true);
    } finally {
      this.#writing -= 1;
    }
  }

  async #commit(changes) {
    if (!this.#connection) throw this.#whyClosed;
    const transaction = this.#connection.transaction(STORE, "readwrite");
    const ended = new Promise((resolve) => (transaction.oncomplete = transaction.onabort = resolve));
    const [store, written] = [transaction.objectStore(STORE), new Map()];
    try {
      for (const [path, change] of changes) written.set(path, await this.#put(store, path, change));
    } catch (error) {
      if (!transaction.error) transaction.abort();
      throw error;
    }
    if ((await ended).type === "abort") throw transaction.error;
    for (const [path, known] of written) {
      if (known.key !== this.keyOf(path)) tell(`Another tab has changed ${path}, so this one goes on in ${known.key}`);
      this.#known.set(path, known);
      if (this.#unwritten.get(path) === changes.get(path)) this.#unwritten.delete(path);
    }
  }

  /** What another tab has written meanwhile is neither replaced nor removed. */
  async #put(store, path, { bytes, draftOf }) {
    let key = this.keyOf(path);
    const found = await result(store.get(key));
    const isOurs = !found || found.stamp === this.#known.get(path)?.stamp;
    if (!bytes) {
      if (isOurs) store.delete(key);
      return { key };
    }
    // In a folder, so that a recipe and its WGSL keep their names.
    for (let copy = 2; !isOurs && (await result(store.count(key))) > 0; copy += 1) {
      key = `tab-${copy}/${path}`;
    }
    const stamp = Math.max(Date.now(), (found?.stamp ?? 0) + 1);
    store.put({ path: key, bytes, draftOf, stamp });
    return { key, stamp };
  }
}
