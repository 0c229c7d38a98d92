// The reader's work, in the browser's local storage. The page "Your work" states the format.
// Each task and sum has a key of its own, so that two tabs do not write over each other.

/**
 * @typedef {{status: string, message: string}} Verdict
 * @typedef {{code: string | null, passed: string | null, verdict: Verdict | null}} TaskWork
 * @typedef {{right: number, wrong: number}} SumWork
 * @typedef {{tasks: TaskWork, sums: SumWork}} Kinds
 * @typedef {{tasks: Record<string, TaskWork>, sums: Record<string, SumWork>}} Work
 */

export const FORMAT = "rrelab-work";
export const VERSION = 1;
const PREFIX = `${FORMAT}/${VERSION}/`;

/** @type {Kinds} */
const BLANK = { tasks: { code: null, passed: null, verdict: null }, sums: { right: 0, wrong: 0 } };

/** @param {unknown} value */
const isCode = (value) => value === null || typeof value === "string";
/** @param {any} value */
const isCount = (value) => Number.isSafeInteger(value) && value >= 0;

/** @type {Record<keyof Kinds, (record: any) => boolean>} */
export const IS_VALID = {
  tasks: (record) =>
    isCode(record?.code) &&
    isCode(record.passed) &&
    (record.verdict === null ||
      (["pass", "fail", "error"].includes(record.verdict?.status) &&
        typeof record.verdict.message === "string")),
  sums: (record) => isCount(record?.right) && isCount(record.wrong),
};

/** What storage has refused. It lasts as long as the page. @type {Map<string, string>} */
const unsaved = new Map();

/**
 * @template {keyof Kinds} Kind
 * @param {Kind} kind
 * @param {string} name
 * @returns {Kinds[Kind]}
 */
export function read(kind, name) {
  const key = `${PREFIX}${kind}/${name}`;
  try {
    const record = JSON.parse(unsaved.get(key) ?? localStorage.getItem(key) ?? "null");
    return IS_VALID[kind](record) ? record : BLANK[kind];
  } catch {
    return BLANK[kind];
  }
}

/**
 * Change some fields of a record, and say whether the browser has kept it.
 * @template {keyof Kinds} Kind
 * @param {Kind} kind
 * @param {string} name
 * @param {Partial<Kinds[Kind]>} changes
 */
export function update(kind, name, changes) {
  const key = `${PREFIX}${kind}/${name}`;
  const text = JSON.stringify({ ...read(kind, name), ...changes });
  try {
    localStorage.setItem(key, text);
    unsaved.delete(key);
    return true;
  } catch {
    unsaved.set(key, text);
    return false;
  }
}

function keys() {
  try {
    const stored = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return [...stored, ...unsaved.keys()];
  } catch {
    return [...unsaved.keys()];
  }
}

/** Includes work on tasks that this edition of the book does not have. @returns {Work} */
export function everything() {
  /** @param {keyof Kinds} kind @returns {any} */
  const records = (kind) => {
    const start = `${PREFIX}${kind}/`;
    const names = keys().flatMap((key) => (key.startsWith(start) ? key.slice(start.length) : []));
    return Object.fromEntries(names.sort().map((name) => [name, read(kind, name)]));
  };
  return { tasks: records("tasks"), sums: records("sums") };
}

export function clear() {
  unsaved.clear();
  for (const key of keys()) localStorage.removeItem(key);
}

/**
 * Call now, and whenever another tab or page may have changed the work.
 * @param {() => void} refresh
 */
export function follow(refresh) {
  addEventListener("storage", ({ key }) => (key ?? PREFIX).startsWith(PREFIX) && refresh());
  addEventListener("pageshow", ({ persisted }) => persisted && refresh());
  refresh();
}
