// What the labs with two rows of draggable outcomes share.

import { COLOR } from "./kit/marks.js";

/** @typedef {"treated" | "control"} Arm */

export const ARMS = /** @type {const} */ (["treated", "control"]);

export const STYLE = /** @type {const} */ ({
  treated: { title: "Treated", color: COLOR.treated, shape: "circle" },
  control: { title: "Control", color: COLOR.control, shape: "square" },
});

/**
 * The units, from the least value to the greatest.
 * @param {number[]} values
 */
export const inOrder = (values) => [...values.keys()].sort((i, j) => values[i] - values[j]);

/**
 * At most `count` of the items, evenly spaced from the first to the last.
 * @template Item
 * @param {Item[]} items
 * @param {number} count
 */
export function evenlySpaced(items, count) {
  if (items.length <= count) return items;
  const stride = (items.length - 1) / (count - 1);
  return Array.from({ length: count }, (_, k) => items[Math.round(k * stride)]);
}

/**
 * @param {number[]} values
 * @param {number} unit
 * @param {number} value
 */
export const replaced = (values, unit, value) => values.map((old, i) => (i === unit ? value : old));

/**
 * Offsets across a row that keep close points apart: 0 where there is room, then either side.
 * @param {number[]} pixels Each point's place along the row.
 * @param {number} gap The distance at which two points touch.
 * @param {number} room The greatest offset.
 */
export function dodge(pixels, gap, room) {
  /** @type {number[]} */
  const lastInLane = [];
  const lanes = pixels.map(() => 0);
  for (const i of inOrder(pixels)) {
    const free = lastInLane.findIndex((last) => pixels[i] - last >= gap);
    lanes[i] = free < 0 ? lastInLane.length : free;
    lastInLane[lanes[i]] = pixels[i];
  }
  const stride = Math.min(gap, room / Math.max(lastInLane.length >> 1, 1));
  return lanes.map((lane) => stride * Math.ceil(lane / 2) * (lane % 2 ? -1 : 1));
}
