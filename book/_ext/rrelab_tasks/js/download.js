// Fetch files of the site, whole or not at all.

import { address } from "./site.js";

// A connection that has sent nothing for this long is taken to be dead.
const SILENT_SECONDS = 30;

/**
 * @param {string} path
 * @param {AbortSignal} signal
 * @param {(bytes: number) => void} arrived
 */
export async function download(path, signal, arrived = () => {}) {
  const stalled = new AbortController();
  const giveUp = () => stalled.abort();
  let timer = setTimeout(giveUp, SILENT_SECONDS * 1000);
  signal.addEventListener("abort", giveUp);
  try {
    // Asking whether a cached copy is current keeps files of two editions from being mixed.
    const response = await fetch(address(path), { cache: "no-cache", signal: stalled.signal });
    if (!response.ok || !response.body) throw new Error(`${response.status}`);
    const reader = response.body.getReader();
    const chunks = [];
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(giveUp, SILENT_SECONDS * 1000);
      chunks.push(part.value);
      arrived(part.value.length);
    }
    return new Blob(chunks);
  } catch {
    signal.throwIfAborted();
    throw failure(path);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", giveUp);
  }
}

/** @param {string} path */
export function failure(path) {
  return new Error(
    `The download of ${path.split("/").pop()} failed. Your code is safe. Look at your connection, ` +
      "and try again, or reload the page.",
  );
}
