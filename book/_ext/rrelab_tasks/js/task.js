// Bring a task to life. The page comes with it as an exercise, its starter in a listing.

import { editor } from "./editor.js";
import { button, make, tell } from "./make.js";
import { run } from "./python.js";
import { LACKING, STRAND } from "./site.js";
import { follow, read, update } from "./work.js";

const NOTEBOOK = "download this page as a notebook, which has the same task";
const NOT_KEPT =
  "This browser is not keeping your work: its storage is full or forbidden. Copy your code " +
  "before you leave the page.";

function obstacle() {
  if (LACKING) {
    return (
      `Python cannot run here, because the site was built without ${LACKING}. Build it again ` +
      `with that, or ${NOTEBOOK}.`
    );
  }
  if (location.protocol !== "file:") return "";
  return `Python cannot run in a page opened from disk. Run \`make serve\`, or ${NOTEBOOK}.`;
}

/**
 * The code that has passed the tasks before this one, by the name of its function.
 * @param {string} name
 */
function earlierThan(name) {
  const place = STRAND.findIndex(([other]) => other === name);
  const codes = STRAND.slice(0, place).map(([task, its]) => [its, read("tasks", task).passed]);
  return Object.fromEntries(codes.filter(([, code]) => code !== null));
}

/** @param {HTMLElement} root */
export function setUpTask(root) {
  const name = root.dataset.task ?? "";
  const listing = /** @type {HTMLElement} */ (root.querySelector(".rrelab-starter"));
  const starter = listing.querySelector("pre")?.textContent?.trimEnd() ?? "";
  const title = /** @type {HTMLElement} */ (root.querySelector(".admonition-title"));
  /** @type {AbortController | null} */
  let job = null;
  /** What "Start again" has just replaced. @type {string | null} */
  let discarded = null;

  const box = editor(`Python code for ${title.textContent}`, edited, () => submit(true));
  const runButton = button("Run", () => submit(false));
  const checkButton = button("Check", () => submit(true), "rrelab-main");
  const stop = button("Stop", () => job?.abort(new Error("Stopped. Your code is as you left it.")));
  const reset = button("Start again", startAgain, "rrelab-skip");
  const bar = make("progress", { "aria-label": "Download of Python" });
  const printed = make("pre", { tabindex: "0", role: "group", "aria-label": "What was printed" });
  const verdict = make("output", { name: "verdict" });
  const notice = make("p", { class: "rrelab-notice", role: "status" });
  const done = make("span", { class: "rrelab-done" });
  stop.hidden = bar.hidden = printed.hidden = true;
  const actions = make("div", { class: "rrelab-actions" }, runButton, checkButton, stop, reset);
  listing.replaceWith(box.element, actions, bar, verdict, printed, notice);
  title.append(done);
  tell(notice, "", obstacle());

  /** @param {Partial<import("./work.js").TaskWork>} changes */
  function keep(changes) {
    tell(notice, "", update("tasks", name, changes) ? obstacle() : NOT_KEPT);
    showDone();
  }

  function showDone() {
    const { passed } = read("tasks", name);
    done.hidden = passed === null;
    done.textContent = passed === box.code ? "✓ Done" : "✓ Done earlier";
  }

  // The last verdict stays in view to work from, but it is no longer about this code.
  function edited() {
    keep({ code: box.code === starter ? null : box.code, verdict: null });
    if (!job) delete verdict.dataset.value;
    discarded = null;
    reset.textContent = "Start again";
  }

  function startAgain() {
    const replaced = discarded === null && box.code !== starter ? box.code : null;
    box.code = discarded ?? starter;
    edited();
    if (!job) tell(verdict, "", "");
    discarded = replaced;
    if (replaced !== null) reset.textContent = "Bring my code back";
  }

  /** @param {AbortController | null} next */
  function setJob(next) {
    job = next;
    if (document.activeElement === stop) checkButton.focus();
    stop.hidden = !job;
    bar.hidden = true;
    runButton.ariaDisabled = checkButton.ariaDisabled = job ? "true" : null;
  }

  /** @param {boolean} checking */
  async function submit(checking) {
    if (job) return;
    if (obstacle()) {
      tell(notice, "", "");
      return tell(verdict, "error", obstacle());
    }
    const { code } = box;
    const controller = new AbortController();
    setJob(controller);
    printed.replaceChildren();
    printed.hidden = true;
    tell(verdict, "running", "Waiting for Python…");
    try {
      const outcome = await run({
        name,
        request: { code, checking, earlier: earlierThan(name) },
        signal: controller.signal,
        progress(words, share) {
          if (verdict.textContent !== words) tell(verdict, "running", words);
          bar.hidden = share === undefined;
          bar.value = share ?? 0;
        },
        print(text) {
          printed.hidden = false;
          printed.append(text);
        },
      });
      if (outcome.status === "pass") keep({ passed: code });
      if (outcome.status && code === box.code) keep({ verdict: outcome });
      tell(verdict, outcome.status, outcome.message);
    } catch (error) {
      tell(verdict, "error", /** @type {Error} */ (error).message);
    }
    setJob(null);
  }

  let shown = "";
  follow(() => {
    const work = read("tasks", name);
    const news = box.code !== (work.code ?? starter) || JSON.stringify(work.verdict) !== shown;
    shown = JSON.stringify(work.verdict);
    box.code = work.code ?? starter;
    showDone();
    if (news && !job) tell(verdict, work.verdict?.status ?? "", work.verdict?.message ?? "");
  });
}
