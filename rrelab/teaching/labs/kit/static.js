// On the static site there is no kernel, and these few lines stand in for the widget's model.

/**
 * Bring to life the figure that holds the running script.
 * @param {import("./lab.js").Widget} widget
 */
export function mount(widget) {
  const figure = document.currentScript?.closest(".rrelab-lab");
  const el = figure?.querySelector(".lab-body");
  const data = figure?.querySelector("script[type='application/json']")?.textContent;
  if (!(el instanceof HTMLElement) || !data) return;
  /** @type {Record<string, unknown>} */
  const traits = { ...JSON.parse(data), _opening: JSON.parse(data) };
  /** @type {import("./lab.js").Model} */
  const model = {
    get: (name) => traits[name],
    set(name, value) {
      traits[name] = value;
    },
    save_changes() {},
    on() {},
    off() {},
  };
  // A page that was saved from the browser holds the parts of the last visit.
  el.replaceChildren();
  widget.render({ model, el });
}
