// The reader's work as a file.

import { STRAND } from "./site.js";
import { everything, FORMAT, IS_VALID, read, update, VERSION } from "./work.js";

// Browsers store about this much for a site.
const MOST_BYTES = 5e6;

export function exported() {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...everything() }, null, 2)}\n`;
}

/** The code that passed, as one Python module; or "" if there is none. */
export function asModule() {
  const passed = STRAND.flatMap(([task, name]) => {
    const code = read("tasks", task).passed?.trim();
    const definitions = [...(code ?? "").matchAll(/^(?:def|class) +(\w+)|^(\w+) *=/gm)];
    return code ? { name, code, defines: definitions.map((found) => found[1] ?? found[2]) } : [];
  });
  const parts = passed.map(({ name, code, defines }) => {
    const others = passed.flatMap((other) => (other.name === name ? [] : other.defines));
    if (!defines.some((one) => one !== name && others.includes(one))) return code;
    return (
      `def _define():  # so that its names do not replace another task's\n` +
      `${code.replace(/^(?=.)/gm, "    ")}\n    return ${name}\n\n\n${name} = _define()`
    );
  });
  return parts.length ? `${["import numpy as np", ...parts].join("\n\n\n")}\n` : "";
}

/**
 * Read a whole file before any of it is used, so that a bad one changes nothing.
 * @param {File} file
 * @returns {Promise<import("./work.js").Work>}
 */
export async function workIn(file) {
  const remedy = "Choose a file that Export made.";
  if (file.size > MOST_BYTES) throw new Error(`That file is over 5 MB. ${remedy}`);
  const found = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (found?.format !== FORMAT || !(Number.isInteger(found.version) && found.version > 0)) {
    throw new Error(`That file does not hold work from this book, or it is cut short. ${remedy}`);
  }
  if (found.version > VERSION) {
    throw new Error(
      `That file is of version ${found.version}, and this edition of the book reads version ` +
        `${VERSION}. Open it in a newer edition.`,
    );
  }
  for (const kind of /** @type {const} */ (["tasks", "sums"])) {
    if (found[kind]?.constructor !== Object) throw new Error(`It lists no ${kind}. ${remedy}`);
    const bad = Object.keys(found[kind]).find((name) => !IS_VALID[kind](found[kind][name]));
    if (bad !== undefined) {
      throw new Error(`Its entry "${bad.slice(0, 60)}" is damaged. Mend it, or export again.`);
    }
  }
  return found;
}

/**
 * Add a file's work to the browser's. Where the two have different code, the browser's stays.
 * @param {import("./work.js").Work} work
 * @returns {{kept: boolean, differing: string[]}} `kept` is false if storage refused any of it.
 */
export function merge(work) {
  const outcomes = [];
  const differing = [];
  for (const [name, theirs] of Object.entries(work.tasks)) {
    const ours = read("tasks", name);
    const { code, verdict } = ours.code === null ? theirs : ours;
    if (theirs.code !== null && theirs.code !== code) differing.push(name);
    outcomes.push(update("tasks", name, { code, verdict, passed: ours.passed ?? theirs.passed }));
  }
  for (const [name, theirs] of Object.entries(work.sums)) {
    // The larger count, not the total, so that importing twice is harmless.
    const ours = read("sums", name);
    const right = Math.max(ours.right, theirs.right);
    outcomes.push(update("sums", name, { right, wrong: Math.max(ours.wrong, theirs.wrong) }));
  }
  return { kept: outcomes.every(Boolean), differing };
}
