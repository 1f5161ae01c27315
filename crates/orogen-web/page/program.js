// Downloads the program, and readies WebGPU for it.

import init from "./orogen.js";

/** @param {(share: number) => void} onProgress */
export async function loadProgram(onProgress) {
  const response = await fetch(new URL("orogen.wasm.gz", import.meta.url));
  if (!response.ok) throw new Error(`${response.url}: ${response.status} ${response.statusText}`);
  const [reader, parts] = [response.body.getReader(), []];
  let received = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    parts.push(part.value);
    received += part.value.length;
    onProgress(Math.min(1, received / Number(document.body.dataset.programBytes)));
  }
  // Some hosts label the file so that the browser has unpacked it already.
  const whole = new Blob(parts);
  const isPacked = new Uint8Array(await whole.slice(0, 1).arrayBuffer())[0] === 0x1f;
  const stream = isPacked ? whole.stream().pipeThrough(new DecompressionStream("gzip")) : whole.stream();
  await init({ module_or_path: new Response(stream, { headers: { "Content-Type": "application/wasm" } }) });
}

/** wgpu panics at an internal error, which is how a driver refuses a shader. It gets one of a kind that it knows. */
export function translateInternalErrors() {
  const known = (error) => (error instanceof GPUInternalError ? new GPUValidationError(error.message) : error);
  const { popErrorScope } = GPUDevice.prototype;
  GPUDevice.prototype.popErrorScope = function () {
    return popErrorScope.call(this).then(known);
  };
  const { get } = Object.getOwnPropertyDescriptor(GPUUncapturedErrorEvent.prototype, "error");
  Object.defineProperty(GPUUncapturedErrorEvent.prototype, "error", {
    get() {
      return known(get.call(this));
    },
  });
}
