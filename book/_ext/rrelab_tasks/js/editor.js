// A box for code. It is a text area until it comes near the screen, and then CodeMirror.

import { make } from "./make.js";
import { address, LACKING } from "./site.js";

/** @typedef {{value: string}} Field */

/** @type {Promise<typeof import("./codemirror.js")> | undefined} */
let library;

// By a tag, since a page on disk cannot import. If it never arrives, the text area serves.
function load() {
  library ??= new Promise((resolve) => {
    const script = make("script", { src: address("editor.js") });
    script.onload = () => resolve(Reflect.get(window, "rrelabCodeMirror"));
    document.head.append(script);
  });
  return library;
}

/**
 * @param {string} label
 * @param {() => void} edited Called for the reader's own changes.
 * @param {() => void} submit Called for Ctrl+Enter and Shift+Enter.
 */
export function editor(label, edited, submit) {
  const area = make("textarea", {
    "aria-label": label,
    autocapitalize: "off",
    autocomplete: "off",
    autocorrect: "off",
    spellcheck: "false",
  });
  const element = make("div", { class: "rrelab-editor" }, area);
  /** @type {Field} */
  let field = area;
  let known = "";

  function changed() {
    area.rows = field.value.split("\n").length;
    if (field.value === known) return;
    known = field.value;
    edited();
  }
  area.addEventListener("input", changed);

  element.addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.shiftKey)) return;
      event.preventDefault();
      event.stopPropagation();
      submit();
    },
    { capture: true },
  );
  // The theme would take "/" for its search, and the arrows for turning pages.
  element.addEventListener("keydown", (event) => event.stopPropagation());

  const watcher = new IntersectionObserver(
    async (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      field = (await load()).replace(area, changed);
    },
    { rootMargin: "800px" },
  );
  if (!LACKING) watcher.observe(element);

  return {
    element,
    get code() {
      return field.value;
    },
    set code(text) {
      // Both kinds of field turn every line ending into this one.
      known = text.replace(/\r\n?/g, "\n");
      if (field.value !== known) field.value = known;
      changed();
    },
  };
}
