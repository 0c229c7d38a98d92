// A box for one arm's outcomes. It shows the data, and takes the reader's own.

import { append, setText } from "./kit/dom.js";
import { counted, readNumbers } from "./pasted.js";

export class PasteBox {
  /** What is wrong with the text, if anything. */
  fault = "";
  /** How the text was read, if anything had to be decided. */
  note = "";
  /** The values that the text stands for. @type {number[] | null} */
  #values = null;

  /**
   * @param {HTMLElement} row
   * @param {string} name
   * @param {string} title
   * @param {(values: number[] | null) => void} changed Gets null if the text cannot be read.
   */
  constructor(row, name, title, changed) {
    const label = append(row, "label");
    const heading = append(label, "span", {}, title);
    this.count = append(heading, "span");
    this.input = append(label, "textarea", {
      name,
      rows: 2,
      spellcheck: "false",
      autocomplete: "off",
      autocapitalize: "off",
      placeholder: "Paste numbers here",
    });
    this.input.addEventListener("input", () => {
      const { values, notes, fault } = readNumbers(this.input.value);
      const said = fault || notes.join(" ");
      this.#mark(fault ? null : values, said && `${title}: ${said}`);
      changed(this.#values);
    });
  }

  /**
   * Write out the values, unless they are the ones that were read from the text.
   * @param {number[]} values
   */
  show(values) {
    const known = this.#values;
    if (known?.length === values.length && known.every((value, i) => value === values[i])) return;
    this.input.value = values.join(", ");
    this.#mark(values, "");
  }

  /**
   * @param {number[] | null} values
   * @param {string} words
   */
  #mark(values, words) {
    this.#values = values;
    [this.note, this.fault] = values ? [words, ""] : ["", words];
    this.input.setAttribute("aria-invalid", `${!values}`);
    setText(this.count, values ? ` · ${counted(values.length, "value")}` : "");
  }
}
