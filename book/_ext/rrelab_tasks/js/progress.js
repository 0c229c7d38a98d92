// The page "Your work". It comes with a link to each task and sum, and this adds their states.

import { asModule, exported, merge, workIn } from "./exchange.js";
import { button, make, tell } from "./make.js";
import { clear, follow, read, update } from "./work.js";

/** @param {string} name @param {string} text */
function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  make("a", { href, download: name }).click();
}

/** @param {string} kind @param {string} name */
function stateOf(kind, name) {
  if (kind === "task") {
    const { code, passed } = read("tasks", name);
    return passed !== null ? "done" : code !== null ? "begun" : "";
  }
  const { right, wrong } = read("sums", name);
  return right ? "done" : wrong ? "begun" : "";
}

/** @param {HTMLElement} root */
export function setUpProgress(root) {
  const items = [...root.querySelectorAll("a")].flatMap((link) => {
    const [, kind, name] = /^#(task|sum)-(.*)/.exec(link.hash) ?? [];
    if (!kind) return [];
    const mark = make("span");
    link.after(mark);
    return { kind, name, mark, title: link.textContent };
  });
  const tally = make("p", { class: "rrelab-tally" });
  const report = make("output", { name: "report" });
  const picker = make("input", { type: "file", accept: ".json,application/json", hidden: "" });

  function refresh() {
    for (const { kind, name, mark } of items) {
      const state = stateOf(kind, name);
      mark.className = state && `rrelab-${state}`;
      mark.textContent = { done: "✓ Done", begun: "Begun", "": "" }[state];
    }
    const [tasks, sums] = ["task", "sum"].map((wanted) => {
      const alike = items.filter(({ kind }) => kind === wanted);
      const done = alike.filter(({ kind, name }) => stateOf(kind, name) === "done");
      return `${done.length} of ${alike.length} ${wanted}s`;
    });
    tally.textContent = `You have done ${tasks}, and ${sums}.`;
  }

  /** @param {boolean} kept @param {string} words */
  function announce(kept, words) {
    const refused =
      "This browser's storage is full or forbidden, so the work will not outlast this page. " +
      "Keep the file.";
    tell(report, kept ? "pass" : "error", kept ? words : refused);
    refresh();
  }

  /** @param {File} file */
  async function importFrom(file) {
    const work = await workIn(file);
    const { kept, differing } = merge(work);
    announce(kept, "The file's work has been added to yours.");
    if (!differing.length) return;
    const titles = differing.map(
      (name) => items.find((item) => item.kind === "task" && item.name === name)?.title ?? name,
    );
    const takeTheirs = () => {
      const outcomes = differing.map((name) => {
        const theirs = work.tasks[name];
        return update("tasks", name, {
          ...theirs,
          passed: theirs.passed ?? read("tasks", name).passed,
        });
      });
      announce(outcomes.every(Boolean), "The file's code has replaced yours.");
    };
    report.append(
      make("span", {}, `The file has other code for ${titles.join("; ")}. Yours was kept.`),
      button("Use the file's code instead", takeTheirs),
    );
  }

  picker.addEventListener("change", async () => {
    const [file] = picker.files ?? [];
    if (!file) return;
    await importFrom(file).catch((error) =>
      tell(report, "error", `Nothing was imported. ${error.message}`),
    );
    picker.value = ""; // so that the same file can be chosen again
  });

  function saveModule() {
    const text = asModule();
    if (text) save("my_rrelab.py", text);
    else tell(report, "error", "You have not passed a task yet.");
  }

  function clearAll() {
    if (!confirm("Delete all your code and answers from this browser? Export keeps a copy."))
      return;
    clear();
    announce(true, "Your work has been cleared.");
  }

  const actions = make(
    "div",
    { class: "rrelab-actions" },
    button("Export", () => save("rrelab-work.json", exported())),
    button("Import", () => picker.click()),
    button("Download my functions", saveModule),
    button("Clear", clearAll),
    picker,
  );
  root.prepend(tally, actions, report);
  follow(refresh);
}
