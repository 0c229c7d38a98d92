// Making elements. Text always goes in as text, never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} content
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...content) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...content);
  return element;
}

/**
 * @param {string} words
 * @param {() => unknown} action
 */
export function button(words, action, className = "") {
  const element = make("button", { type: "button", class: className }, words);
  element.addEventListener("click", action);
  return element;
}

/**
 * Fill a verdict. Its first paragraph is prose, with `code`; the rest keeps its lines.
 * @param {HTMLElement} output
 * @param {string} status Empty for a remark that is no verdict.
 * @param {string} message
 */
export function tell(output, status, message) {
  const [prose, ...rest] = message.split("\n\n");
  const words = prose.split("`").map((part, place) => (place % 2 ? make("code", {}, part) : part));
  output.replaceChildren();
  if (prose) output.append(make("span", {}, ...words));
  if (rest.length) output.append(make("samp", {}, rest.join("\n\n")));
  if (status) output.dataset.value = status;
  else delete output.dataset.value;
}
