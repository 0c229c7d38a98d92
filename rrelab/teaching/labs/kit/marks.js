// The book's colours, and the shapes that go with them so that no reader needs the colour.

/** For `fill` and `stroke`. The style sheet gives each a light and a dark value. */
export const COLOR = {
  treated: "var(--lab-treated)",
  control: "var(--lab-control)",
  mean: "var(--lab-mean)",
  median: "var(--lab-median)",
  rank: "var(--lab-rank)",
  adjusted: "var(--lab-adjusted)",
  ols: "var(--lab-ols)",
  ink: "var(--lab-ink)",
  muted: "var(--lab-muted)",
  line: "var(--lab-line)",
  wash: "var(--lab-wash)",
  ground: "var(--lab-ground)",
};

/** @typedef {"circle" | "square" | "diamond" | "triangle"} Shape */

/**
 * The path of a shape around the origin. All four look about equally large.
 * @param {Shape} shape
 * @param {number} r
 */
export function outline(shape, r) {
  const [side, tip] = [0.88 * r, 1.25 * r];
  return {
    circle: `M${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0Z`,
    square: `M${-side},${-side}H${side}V${side}H${-side}Z`,
    diamond: `M0,${-tip}L${tip},0L0,${tip}L${-tip},0Z`,
    triangle: `M0,${-tip}L${tip},${side}H${-tip}Z`,
  }[shape];
}

/** @param {number[]} point */
const pair = ([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`;

/**
 * The path through some points.
 * @param {number[][]} points
 */
export const through = (points) => (points.length ? `M${points.map(pair).join("L")}` : "");

/**
 * Many dots as one path, to be stroked with round caps. Far cheaper than an element each.
 * @param {number[][]} points
 */
export const dots = (points) => points.map((point) => `M${pair(point)}h0`).join("");
