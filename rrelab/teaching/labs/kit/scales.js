// Maps from data to pixels, and round numbers along them.

/**
 * Call it with a value to get a pixel.
 * @typedef {((value: number) => number) & {
 *   invert: (pixel: number) => number, domain: number[], range: number[]
 * }} Scale
 */

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * @param {number[]} domain The least and the greatest value.
 * @param {number[]} range Their pixels.
 * @returns {Scale}
 */
export function linear(domain, range) {
  const [span, length] = [domain[1] - domain[0], range[1] - range[0]];
  /** @param {number} value */
  const scale = (value) => range[0] + ((value - domain[0]) / span) * length;
  /** @param {number} pixel */
  const invert = (pixel) => domain[0] + ((pixel - range[0]) / length) * span;
  return Object.assign(scale, { invert, domain, range });
}

/**
 * A left-to-right linear scale with a logarithmic margin at each end, where far values still fit.
 * @param {number[]} domain
 * @param {number[]} range
 * @param {number} margin The pixels beyond each end of the range.
 * @param {number} reach How far past the domain a margin goes, in lengths of the domain.
 * @returns {Scale}
 */
export function withMargins(domain, range, margin, reach) {
  const inner = linear(domain, range);
  const unit = (domain[1] - domain[0]) / 20;
  const rate = Math.log1p(20 * reach) / margin;
  /** @param {number} value */
  const scale = (value) => {
    const near = clamp(value, domain[0], domain[1]);
    const beyond = Math.min(Math.log1p(Math.abs(value - near) / unit) / rate, margin);
    return inner(near) + Math.sign(value - near) * beyond;
  };
  /** @param {number} pixel */
  const invert = (pixel) => {
    const near = clamp(pixel, range[0], range[1]);
    const beyond = Math.min(Math.abs(pixel - near), margin);
    return inner.invert(near) + Math.sign(pixel - near) * unit * Math.expm1(beyond * rate);
  };
  return Object.assign(scale, { invert, domain, range });
}

/**
 * The nearest of 1, 2 and 5 times a power of ten.
 * @param {number} rough
 */
export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  const digit = rough / power;
  return power * (digit < 1.5 ? 1 : digit < 3.2 ? 2 : digit < 7.1 ? 5 : 10);
}

/**
 * The nearest multiple of a step, without the dust of binary arithmetic.
 * @param {number} value
 * @param {number} step
 */
export function snap(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(15)) + 0;
}

/**
 * About `count` round values within a domain.
 * @param {number[]} domain
 * @param {number} count
 */
export function ticks([low, high], count) {
  const step = roundStep((high - low) / Math.max(count, 1));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, k) => snap((first + k) * step, step));
}

/**
 * A domain that holds the values with room to spare. It has a length even if they are all equal.
 * @param {ArrayLike<number>} values
 * @param {number} [padding] The room at each end, as a share of the values' range.
 */
export function extent(values, padding = 0.08) {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  const size = Math.max(Math.abs(low), Math.abs(high));
  const distinct = high - low > Math.max(1e-12 * size, 1e-290);
  const room = distinct ? padding * (high - low) : Math.max(size / 2, 1);
  return [low - room, high + room];
}
