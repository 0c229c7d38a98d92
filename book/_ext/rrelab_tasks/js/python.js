// One Python for the page, in a worker, fetched when a reader first runs something.

import { download, failure } from "./download.js";

/**
 * @typedef {import("./work.js").Verdict} Verdict
 * @typedef {Record<string, number>} Sizes
 * @typedef {{sizes: Sizes, cases: Sizes, seconds: number, tooSlow: string}} Manifest
 * @typedef {object} Job
 * @property {string} name The task's.
 * @property {{code: string, earlier: Record<string, string>, checking: boolean}} request
 * @property {AbortSignal} signal
 * @property {(words: string, share?: number) => void} progress
 * @property {(text: string) => void} print
 */

const CRASHED =
  "Python gave out, perhaps for want of memory. Your code is safe. Look for a huge array or " +
  "list, and try again.";

/** Held, so that a stopped Python starts again without the network. @type {Map<string, Blob>} */
const files = new Map();
/** @type {Manifest | undefined} */
let manifest;
/** @type {{worker: Worker, ready: Promise<unknown>} | null} */
let python = null;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/**
 * @template Value
 * @param {Promise<Value>} promise
 * @param {AbortSignal} signal
 * @returns {Promise<Value>}
 */
function unlessStopped(promise, signal) {
  return new Promise((resolve, reject) => {
    promise.then(resolve, reject);
    signal.addEventListener("abort", () => reject(signal.reason));
    signal.throwIfAborted();
  });
}

/** @param {Job} job @returns {Promise<Manifest>} */
async function fetchRuntime({ signal, progress }) {
  const listed = manifest ?? (await parsed(await download("runtime/files.json", signal)));
  const wanted = Object.entries(listed.sizes).filter(([name]) => !files.has(name));
  const total = wanted.reduce((sum, [, size]) => sum + size, 0);
  const words = `Fetching Python, ${Math.round(total / 1e6)} MB. Your browser keeps it for next time.`;
  let bytes = 0;
  for (const [name, size] of wanted) {
    const file = await download(`runtime/${name}`, signal, (more) => {
      bytes += more;
      progress(words, bytes / total);
    });
    if (file.size !== size) throw failure(name);
    files.set(name, file);
  }
  manifest = listed;
  return listed;
}

/** @param {Blob} file @returns {Promise<Manifest>} */
async function parsed(file) {
  try {
    return JSON.parse(await file.text());
  } catch {
    throw failure("files.json");
  }
}

/**
 * Send the worker a message, and wait for the one that ends its answer.
 * @param {Worker} worker
 * @param {object} message
 * @param {Job["print"]} print
 * @returns {Promise<string>}
 */
function ask(worker, message, print = () => {}) {
  return new Promise((resolve, reject) => {
    worker.onerror = (event) => reject(new Error(event.message));
    worker.onmessage = ({ data }) => {
      if ("printed" in data) print(data.printed);
      else if ("failed" in data) reject(new Error(data.failed));
      else resolve(data.done);
    };
    worker.postMessage(message);
  });
}

function start() {
  const script = new Blob([files.get("worker.js") ?? ""], { type: "text/javascript" });
  const worker = new Worker(URL.createObjectURL(script), { type: "module" });
  const ready = ask(worker, { files }).catch((error) => {
    worker.terminate();
    python = null;
    throw new Error(
      "Python could not start in this browser. Your code is safe. Try a recent Firefox or " +
        `Chrome, or download this page as a notebook.\n\n${error.message}`,
    );
  });
  ready.catch(() => {}); // no one may be waiting yet
  return { worker, ready };
}

/** @param {Job} job @returns {Promise<Verdict>} */
async function runAlone(job) {
  const { name, request, signal, progress, print } = job;
  signal.throwIfAborted();
  const { seconds, tooSlow, cases: sizes } = await fetchRuntime(job);
  const path = `${name}.json`;
  const cases = files.get(path) ?? (await download(path, signal));
  if (cases.size !== sizes[path]) throw failure(path);
  files.set(path, cases);
  progress("Starting Python…");
  python ??= start();
  const { worker, ready } = python;
  await unlessStopped(ready, signal);
  progress(request.checking ? "Checking…" : "Running…");
  const clock = AbortSignal.timeout(seconds * 1000);
  try {
    const answer = ask(worker, { cases, request: JSON.stringify(request) }, print);
    return JSON.parse(await unlessStopped(unlessStopped(answer, clock), signal));
  } catch {
    // Nothing less stops a loop. The next Python starts while the reader looks for it.
    worker.onmessage = null;
    worker.terminate();
    python = start();
    signal.throwIfAborted();
    const called = Object.keys(request.earlier).filter((one) => request.code.includes(one));
    const elsewhere = called.length ? ` It may be in your ${called.join(", or your ")}.` : "";
    throw new Error((clock.aborted ? tooSlow : CRASHED) + elsewhere);
  }
}

/**
 * Run a task's code when the page's earlier jobs have ended. Rejects with words for the reader.
 * @param {Job} job
 */
export function run(job) {
  const verdict = queue.then(() => runAlone(job));
  queue = verdict.catch(() => {});
  return unlessStopped(verdict, job.signal);
}
