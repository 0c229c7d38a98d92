// Dragging, by mouse, touch and keyboard.

import { clamp, roundStep, snap } from "./scales.js";

/**
 * One direction in which a handle moves.
 * @typedef {object} Track
 * @property {import("./scales.js").Scale} scale
 * @property {number} value
 * @property {number} [min] By default, the scale's domain gives both limits.
 * @property {number} [max]
 * @property {number} [step] What an arrow key adds; by default about a fiftieth of the domain.
 * @property {number} [grain] What a drag is rounded to; by default about a pixel.
 * @property {number} [pixel] Where to draw the handle, if not at `scale(value)`.
 */

/**
 * @typedef {object} Handle
 * @property {string} label Its name, for a screen reader.
 * @property {Track | number} x A track, or the pixel at which it stays.
 * @property {Track | number} y
 * @property {(to: {x: number, y: number}, by: "pointer" | "key") => void} move
 *   Gets the new value on each track.
 * @property {string} color
 * @property {import("./marks.js").Shape} [shape]
 * @property {number} [radius]
 * @property {boolean} [hollow]
 * @property {string} [text] Its value in words, for a screen reader.
 */

/** The most that rrelab accepts, so that Python can read back whatever is dragged. */
export const LARGEST_VALUE = 1e200;

/** @type {(value: number, min: number, max: number) => number} */
const limited = (value, min, max) => clamp(clamp(value, min, max), -LARGEST_VALUE, LARGEST_VALUE);

/**
 * A track with its defaults filled in.
 * @param {Track} track
 */
export function settled(track) {
  const { domain, range } = track.scale;
  const span = Math.abs(domain[1] - domain[0]);
  const pixels = Math.max(Math.abs(range[1] - range[0]), 1);
  return {
    min: Math.min(...domain),
    max: Math.max(...domain),
    step: roundStep(span / 50),
    grain: 10 ** Math.round(Math.log10(span / pixels)),
    ...track,
  };
}

/** @param {Track | number} track */
export const pixelOf = (track) =>
  typeof track === "number" ? track : (track.pixel ?? track.scale(track.value));

/** @param {Track | number} track */
const currentValue = (track) => (typeof track === "number" ? track : track.value);

/**
 * @param {Track | number} track
 * @param {number} pixel
 */
function valueAt(track, pixel) {
  if (typeof track === "number") return track;
  const { scale, grain, min, max } = settled(track);
  return limited(snap(scale.invert(pixel), grain), min, max);
}

/** @type {Record<string, number | undefined>} */
const STEPS = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
  End: Infinity,
  Home: -Infinity,
};

/**
 * With two tracks, the left and right arrows move x, and the other keys move y.
 * @param {Handle} handle
 * @param {KeyboardEvent} event
 */
function press(handle, event) {
  const steps = STEPS[event.key];
  if (steps === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.stopPropagation();
  const sideways = /Left|Right/.test(event.key) && typeof handle.x !== "number";
  const axis = sideways || typeof handle.y === "number" ? "x" : "y";
  const { value, step, min, max } = settled(/** @type {Track} */ (handle[axis]));
  const moved = limited(Number((value + steps * step).toPrecision(15)), min, max);
  handle.move({ x: currentValue(handle.x), y: currentValue(handle.y), [axis]: moved }, "key");
}

/**
 * Let the reader move a panel's handles.
 * @param {import("./panel.js").Panel} panel
 */
export function listen(panel) {
  const { svg, handles } = panel;
  /** @type {{key: string, pointer: number, dx: number, dy: number} | null} */
  let grip = null;

  /** @param {Event} event */
  const keyAt = ({ target }) =>
    (target instanceof Element && target.closest(".lab-handle")?.getAttribute("data-key")) || null;

  /** @param {string | null} key */
  const activate = (key) => {
    if (panel.active === key) return;
    panel.active = key;
    panel.lab.repaintSoon();
  };

  /**
   * Targets overlap where points crowd, so the nearest centre wins over the topmost target.
   * @param {PointerEvent} event
   */
  const nearest = (event) => {
    const top = keyAt(event);
    if (top === null) return null;
    const at = panel.pointer(event);
    let [best, least] = [top, Infinity];
    for (const [key, { x, y }] of handles) {
      const distance = Math.hypot(pixelOf(x) - at.x, pixelOf(y) - at.y) - (key === top ? 0.5 : 0);
      if (distance < least) [best, least] = [key, distance];
    }
    return best;
  };

  svg.addEventListener("pointerdown", (event) => {
    const key = grip || event.button !== 0 ? null : nearest(event);
    const handle = key === null ? undefined : handles.get(key);
    if (key === null || !handle) return;
    event.preventDefault();
    const at = panel.pointer(event);
    const [dx, dy] = [pixelOf(handle.x) - at.x, pixelOf(handle.y) - at.y];
    grip = { key, pointer: event.pointerId, dx, dy };
    svg.setPointerCapture(event.pointerId);
    panel.element(key)?.focus({ preventScroll: true });
    panel.lab.hold(true);
    activate(key);
  });

  svg.addEventListener("pointermove", (event) => {
    if (!grip) return activate(nearest(event));
    const handle = handles.get(grip.key);
    if (!handle || event.pointerId !== grip.pointer) return;
    const at = panel.pointer(event);
    const [x, y] = [valueAt(handle.x, at.x + grip.dx), valueAt(handle.y, at.y + grip.dy)];
    handle.move({ x, y }, "pointer");
  });

  for (const type of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    svg.addEventListener(type, (event) => {
      // A touch is captured by the handle at first, which loses it to the panel.
      if (event.pointerId !== grip?.pointer || event.target !== svg) return;
      grip = null;
      panel.lab.hold(false);
    });
  }

  // Safari ignores touch-action on the parts of an SVG.
  svg.addEventListener("touchstart", (event) => keyAt(event) && event.preventDefault(), {
    passive: false,
  });
  svg.addEventListener("pointerleave", () => grip || activate(null));
  // On the box, since Chromium makes an SVG with a focus listener a tab stop.
  panel.box.addEventListener("focusin", (event) => grip || activate(keyAt(event)));
  panel.box.addEventListener("focusout", () => grip || activate(null));
  svg.addEventListener("keydown", (event) => {
    const key = keyAt(event);
    const handle = key === null ? undefined : handles.get(key);
    if (!handle) return;
    activate(key);
    press(handle, event);
  });
}
