// Files in and out: drops, the chooser, downloads, and the list of what is kept.

import { button, byId, element } from "./dom.js";
import { messageOf, tell, telling } from "./messages.js";

/** The program has 4 GiB in all, and a file is in it several times over while it is read. */
const MAX_BYTES = 256 * 2 ** 20;

/** @param {{path: string, bytes: Uint8Array, free: () => void}} file */
export function download(file) {
  const href = URL.createObjectURL(new Blob([file.bytes]));
  Object.assign(document.createElement("a"), { href, download: file.path.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  file.free();
}

/** @param {FileSystemEntry} entry @returns {Promise<[string, File][]>} */
async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [[entry.fullPath, await new Promise((resolve, reject) => entry.file(resolve, reject))]];
  const [reader, files] = [entry.createReader(), []];
  const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries; (entries = await next()).length > 0;) {
    for (const inner of entries) files.push(...(await filesIn(inner)));
  }
  return files;
}

/** @param {[string, File][]} files */
async function upload(page, editor, files) {
  const bytes = files.reduce((sum, [, file]) => sum + file.size, 0);
  if (bytes > MAX_BYTES) {
    const [found, most] = [bytes, MAX_BYTES].map((size) => Math.ceil(size / 2 ** 20));
    throw new Error(`That is ${found} MiB, and a page can take ${most}. The desktop viewer takes more.`);
  }
  const message = tell(`Reading ${files.length === 1 ? files[0][1].name : `${files.length} files`}`);
  try {
    const contents = await Promise.all(files.map(([, file]) => file.arrayBuffer()));
    files.forEach(([path], index) => page.add_upload(path, new Uint8Array(contents[index])));
    page.open_uploads();
    editor.forget();
  } finally {
    message.remove();
  }
}

function listFiles(page) {
  const acting = (act) => () => {
    try {
      act();
      listFiles(page);
    } catch (error) {
      byId("files-error").textContent = messageOf(error);
    }
  };
  const row = ({ path, isWorld }) => {
    const open = () => {
      page.open(path);
      byId("files").close();
    };
    const item = element("li", "");
    item.append(
      element("span", path),
      ...(isWorld ? [button("Open", acting(open))] : []),
      button(
        "Download",
        acting(() => download(page.export_file(path))),
      ),
      button(
        "Delete",
        acting(() => confirm(`Delete ${path} from this browser?`) && page.remove_file(path)),
      ),
    );
    return item;
  };
  byId("files-error").textContent = "";
  byId("file-list").replaceChildren(...JSON.parse(page.list_files()).map(row));
}

export function setUpFiles(page, editor) {
  byId("download").onclick = telling(() => download(page.export_world()));
  byId("show-files").onclick = () => {
    listFiles(page);
    byId("files").showModal();
  };
  byId("choose").onclick = () => byId("chooser").click();
  byId("chooser").onchange = telling(({ target }) => {
    const files = [...target.files].map((file) => [file.name, file]);
    target.value = "";
    byId("files").close();
    return upload(page, editor, files);
  });

  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  const drop = async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    byId("files").close();
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry?.isDirectory ? filesIn(entry) : [[file.name, file]];
    });
    await upload(page, editor, (await Promise.all(found)).flat());
  };
  addEventListener("drop", telling(drop));
}
