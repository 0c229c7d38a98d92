// What the build has told this script, in the attributes of its tag.

const tag = /** @type {HTMLScriptElement} */ (document.currentScript);

/** @param {string} path */
export const address = (path) => new URL(path, tag.src).href;

/** Each task's name and its function's, in the book's order. @type {[string, string][]} */
export const STRAND = JSON.parse(tag.dataset.strand ?? "[]");

/** What the build lacked, so that it made no runtime and no editor; or "". */
export const LACKING = tag.dataset.lacking ?? "";
