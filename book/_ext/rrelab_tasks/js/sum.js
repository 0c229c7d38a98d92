// Bring a sum to life.

import { button, make, tell } from "./make.js";
import { plain, SUMS } from "./sums.js";
import { compare, readingsOf } from "./typed.js";
import { follow, read, update } from "./work.js";

/** @param {HTMLElement} root */
export function setUpSum(root) {
  const name = root.dataset.sum ?? "";
  const question = make("p", { "aria-live": "polite" });
  // Not a number field, and no keypad: those refuse a slash, a comma or a minus.
  const field = make("input", { type: "text", autocomplete: "off", maxlength: "40" });
  const form = make(
    "form",
    { class: "rrelab-actions" },
    make("label", {}, "Your answer ", field),
    make("button", { type: "submit", class: "rrelab-main" }, "Check"),
    button("New numbers", () => {
      deal();
      field.focus();
    }),
  );
  const verdict = make("output", { name: "verdict" });
  const done = make("span", { class: "rrelab-done" }, "✓ Done");
  root.querySelector(".admonition-title")?.append(done);
  root.querySelector(".rrelab-notice")?.replaceWith(question, form, verdict);

  /** @type {import("./sums.js").Sum} */
  let sum;
  // Only a first answer counts, since the working then gives it away.
  let counted = false;

  function deal() {
    do sum = SUMS[name](Math.random);
    while (sum.question === question.textContent);
    question.textContent = sum.question;
    field.value = "";
    counted = false;
    tell(verdict, "", "");
  }

  /** @param {"right" | "wrong"} outcome */
  function count(outcome) {
    if (!counted) update("sums", name, { [outcome]: read("sums", name)[outcome] + 1 });
    counted = true;
    refresh();
  }

  function refresh() {
    done.hidden = !read("sums", name).right;
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const readings = readingsOf(field.value);
    /** @param {number} value */
    const against = (value) => compare(readings, value, sum.mayRound ?? false);
    const outcome = against(sum.answer);
    if (!readings.length) {
      return tell(verdict, "error", "Type one number, such as 3/7, 0.43, 43% or −2.");
    }
    if (outcome === "coarse") {
      return tell(verdict, "error", "That is too rough to judge. Give two significant digits.");
    }
    count(outcome);
    if (outcome === "right") {
      const again = done.hidden
        ? " To finish this sum, get new numbers right at the first try."
        : "";
      return tell(verdict, "pass", `Right: ${plain(sum.answer)}.${again}`);
    }
    const slip = sum.slips?.find(([value]) => against(value) === "right")?.[1] ?? "";
    tell(verdict, "fail", `Not this time. ${slip} Here is the working.`);
    verdict.append(...sum.working.map((step) => make("span", { class: "rrelab-step" }, step)));
  });

  deal();
  follow(refresh);
}
