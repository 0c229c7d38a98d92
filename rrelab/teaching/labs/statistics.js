// The statistics behind the labs: pure functions, each held to rrelab by a browser test.

/** @typedef {readonly number[]} Numbers */
/** @typedef {{low: number, high: number}} Ends */

// rrelab uses the exact law while the smaller arm's size times N is at most this.
const EXACT_BY_DEFAULT = 25000;

/** @param {Numbers} values */
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** @param {Numbers} values */
const ascending = (values) => Float64Array.from(values).sort();

/** @param {Numbers} values */
export function mean(values) {
  return total(values) / values.length;
}

/** @param {Numbers} values */
export function median(values) {
  const sorted = ascending(values);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Ranks from 1 to N; tied values share their average.
 * @param {Numbers} values
 * @param {Numbers} [slack] How far rounding may have moved each value. Neighbours this close tie.
 * @returns {number[]}
 */
export function averageRanks(values, slack = values.map(() => 0)) {
  const order = values.map((_, i) => i).sort((i, j) => values[i] - values[j]);
  const ranks = values.map(() => 0);
  let start = 0;
  for (let end = 1; end <= order.length; end++) {
    const [i, j] = [order[end - 1], order[end]];
    if (end < order.length && values[j] - values[i] <= Math.max(slack[i], slack[j])) continue;
    for (let k = start; k < end; k++) ranks[order[k]] = (start + end + 1) / 2;
    start = end;
  }
  return ranks;
}

/**
 * @param {Numbers} treated
 * @param {Numbers} control
 */
export function differenceInMeans(treated, control) {
  return mean(treated) - mean(control);
}

/**
 * The differences first[i] - second[j] at these places (from 0) of their sorted list, which is
 * never formed: each is found by bisection, and one sweep counts the differences below a value.
 * @param {Numbers} first
 * @param {Numbers} second
 * @param {Numbers} places
 * @returns {number[]}
 */
export function selectDifferences(first, second, places) {
  const [a, b] = [ascending(first), ascending(second)];
  return places.map((place) => {
    let [low, high] = [a[0] - b[b.length - 1], a[a.length - 1] - b[0]];
    while (low < high) {
      const middle = low / 2 + high / 2;
      const pivot = middle < high ? middle : low;
      let [count, below, above, j] = [0, low, high, 0];
      for (const value of a) {
        while (j < b.length && value - b[j] > pivot) j++;
        count += b.length - j;
        if (j < b.length) below = Math.max(below, value - b[j]);
        if (j > 0) above = Math.min(above, value - b[j - 1]);
      }
      if (count > place) high = below;
      else low = above;
    }
    return low + 0;
  });
}

/**
 * Rosenbaum's estimator: the median of all treated-minus-control differences.
 * @param {Numbers} treated
 * @param {Numbers} control
 */
export function rosenbaum(treated, control) {
  const pairs = treated.length * control.length;
  return mean(selectDifferences(treated, control, [(pairs - 1) >> 1, pairs >> 1]));
}

/**
 * The ranks of Y - tau Z, treated units first. Values that differ only by rounding tie.
 * @param {Numbers} treated
 * @param {Numbers} control
 * @param {number} tau
 */
export function shiftedRanks(treated, control, tau) {
  const rounding = (tau ? 4 : 1) * Number.EPSILON;
  const sizes = [...treated.map((y) => Math.abs(y) + Math.abs(tau)), ...control.map(Math.abs)];
  const slack = sizes.map((size) => rounding * size);
  return averageRanks([...treated.map((y) => y - tau), ...control], slack);
}

/**
 * The sum of the treated units' ranks, once tau is taken off their outcomes.
 * @param {Numbers} treated
 * @param {Numbers} control
 * @param {number} [tau]
 */
export function rankSum(treated, control, tau = 0) {
  return total(shiftedRanks(treated, control, tau).slice(0, treated.length));
}

/**
 * The exact law of the sum of m of these ranks, every choice being equally likely.
 * The work grows as N⁴: a few milliseconds at N = 40, a second at N = 250.
 * @param {Numbers} scores Whole or half numbers, as from averageRanks.
 * @param {number} m
 * @returns {{values: number[], chances: number[]}} The possible sums, ascending.
 */
export function rankSumLaw(scores, m) {
  const unit = scores.every(Number.isInteger) ? 1 : 0.5;
  const steps = Array.from(ascending(scores), (score) => score / unit);
  const size = total(steps.slice(-m)) + 1;
  // ways[j][s] counts the subsets of j of the scores seen so far whose sum is s.
  const ways = Array.from({ length: m + 1 }, () => new Float64Array(size));
  ways[0][0] = 1;
  steps.forEach((step, seen) => {
    for (let j = Math.min(seen, m - 1); j >= Math.max(m - steps.length + seen, 0); j--) {
      const [from, to] = [ways[j], ways[j + 1]];
      for (let s = Math.min(j * step, size - 1 - step); s >= 0; s--) to[s + step] += from[s];
    }
  });
  const counts = Array.from(ways[m]);
  const possible = [...counts.keys()].filter((s) => counts[s] > 0);
  const all = total(counts);
  return { values: possible.map((s) => s * unit), chances: possible.map((s) => counts[s] / all) };
}

/** @type {Map<string, number[]>} */
const lowerTails = new Map();

/**
 * P(U <= c) without ties, for c up to mn / 2, where U counts the pairs that the treated win.
 * These are the Gaussian binomial's coefficients, in whole numbers because its terms cancel.
 * @param {number} smaller
 * @param {number} larger
 */
function lowerTail(smaller, larger) {
  const known = lowerTails.get(`${smaller} ${larger}`);
  if (known) return known;
  const counts = Array.from({ length: ((smaller * larger) >> 1) + 1 }, (_, c) => (c ? 0n : 1n));
  let assignments = 1n;
  for (let i = 1; i <= smaller; i++) {
    const last = Math.min(i * larger, counts.length - 1);
    for (let c = last; c >= larger + i; c--) counts[c] -= counts[c - larger - i];
    for (let c = i; c <= last; c++) counts[c] += counts[c - i];
    assignments = (assignments * BigInt(larger + i)) / BigInt(i);
  }
  for (let c = 1; c < counts.length; c++) counts[c] += counts[c - 1];
  const tail = counts.map((count) => Number(count) / Number(assignments));
  lowerTails.set(`${smaller} ${larger}`, tail);
  return tail;
}

/**
 * The standard normal quantile, by Newton's method on the series for the distribution function.
 * @param {number} p
 */
export function normalQuantile(p) {
  let x = 0;
  for (let step = 0; step < 40; step++) {
    let series = 0;
    for (let term = x, k = 3; series + term !== series; term *= (x * x) / k, k += 2) series += term;
    x -= series + (0.5 - p) * Math.sqrt(2 * Math.PI) * Math.exp((x * x) / 2);
  }
  return x;
}

/**
 * The sum of t³ - t over the blocks of equal values.
 * @param {Numbers} values
 */
function tieTerm(values) {
  /** @type {Map<number, number>} */
  const sizes = new Map();
  for (const value of values) sizes.set(value, (sizes.get(value) ?? 0) + 1);
  return total([...sizes.values()].map((t) => t ** 3 - t));
}

/**
 * How many sorted differences the rank interval leaves off each end; -1 if it is the whole line.
 * @param {Numbers} treated
 * @param {Numbers} control
 * @param {number} level
 */
export function criticalCount(treated, control, level) {
  const [m, n, tail] = [treated.length, control.length, (1 - level) / 2];
  if (Math.min(m, n) * (m + n) <= EXACT_BY_DEFAULT) {
    const chances = lowerTail(Math.min(m, n), Math.max(m, n));
    return chances.filter((chance) => chance <= tail * (1 + 1e-9)).length - 1;
  }
  const ties = (tieTerm(treated) + tieTerm(control)) / ((m + n) * (m + n - 1));
  const spread = Math.sqrt(((m * n) / 12) * (m + n + 1 - ties));
  return Math.max(Math.floor((m * n) / 2 - 0.5 + normalQuantile(tail) * spread), -1);
}

/**
 * The closed interval around the effects that the rank test accepts. It may be the whole line.
 * @param {Numbers} treated
 * @param {Numbers} control
 * @param {number} [level]
 * @returns {Ends}
 */
export function rankInterval(treated, control, level = 0.95) {
  const critical = criticalCount(treated, control, level);
  if (critical < 0) return { low: -Infinity, high: Infinity };
  const last = treated.length * control.length - 1;
  const [low, high] = selectDifferences(treated, control, [critical, last - critical]);
  return { low, high };
}

/**
 * The least and greatest accepted rank sums. The rank sum lies in this band at every tau
 * strictly inside rankInterval, and outside it at every tau beyond.
 * @param {Numbers} treated
 * @param {Numbers} control
 * @param {number} [level]
 * @returns {Ends}
 */
export function acceptedRankSums(treated, control, level = 0.95) {
  const [m, n] = [treated.length, control.length];
  const [least, rejected] = [(m * (m + 1)) / 2, criticalCount(treated, control, level) + 1];
  return { low: least + rejected, high: least + m * n - rejected };
}

/**
 * Uniform numbers in [0, 1): a Weyl sequence, scrambled by multiplications and shifts.
 * @param {number} seed A whole number; its low 32 bits are used.
 * @returns {() => number}
 */
export function seededRandom(seed) {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/**
 * Which of N units are treated, every choice of m being equally likely.
 * @param {number} N
 * @param {number} m
 * @param {() => number} random
 * @returns {boolean[]}
 */
export function drawAssignment(N, m, random) {
  let places = m;
  return Array.from({ length: N }, (_, i) => {
    const treated = random() * (N - i) < places;
    if (treated) places--;
    return treated;
  });
}

/**
 * The pairs [i, j] of different units with 0 <= values[j] - values[i] < width.
 * As in the paper, two equal values make a pair in both orders.
 * @param {Numbers} values
 * @param {number} width
 */
export function closePairs(values, width) {
  /** @type {[number, number][]} */
  const pairs = [];
  values.forEach((lower, i) => {
    values.forEach((upper, j) => {
      if (i !== j && upper >= lower && upper - lower < width) pairs.push([i, j]);
    });
  });
  return pairs;
}

/**
 * The share of the N² ordered pairs that are close, over the window's width.
 * @param {Numbers} values
 * @param {number} width
 */
export function closePairRate(values, width) {
  return closePairs(values, width).length / values.length ** 2 / width;
}

/**
 * The limiting variance of √N times the rank estimator's error.
 * @param {number} overlap The close-pair rate.
 * @param {number} treatedShare
 */
export function asymptoticVariance(overlap, treatedShare) {
  return 1 / (12 * treatedShare * (1 - treatedShare) * overlap ** 2);
}

/**
 * The density that joins these heights, at 1, 2, ..., K, by straight lines, and is 0 at 0 and at
 * K + 1. It is a mixture of triangles, so its integrals are exact sums. All are NaN with no area.
 * @param {Numbers} heights
 * @returns {{area: number, centre: number, variance: number, efficiency: number}}
 */
export function polygonDensity(heights) {
  const area = total(heights);
  const f = heights.map((height) => height / area);
  const centre = total(f.map((weight, k) => weight * (k + 1)));
  const variance = total(f.map((weight, k) => weight * (k + 1 - centre) ** 2)) + 1 / 6;
  const overlap = total(f.map((weight, k) => (weight * (2 * weight + (f[k + 1] ?? 0))) / 3));
  return { area, centre, variance, efficiency: 12 * variance * overlap ** 2 };
}

/**
 * Least squares on an intercept and x. The line is level if x does not vary.
 * @param {Numbers} x
 * @param {Numbers} y
 * @returns {{slope: number, residuals: number[]}}
 */
export function leastSquares(x, y) {
  const [dx, dy] = [x, y].map((values) => {
    // Measured from one of the values, a large offset cancels exactly.
    const centre = mean(values.map((value) => value - values[0]));
    return values.map((value) => value - values[0] - centre);
  });
  const length = Math.hypot(...dx);
  const slope = length ? total(dx.map((d, i) => (d / length) * dy[i])) / length : 0;
  return { slope, residuals: dy.map((d, i) => d - slope * dx[i]) };
}

/**
 * A bound on how far rounding can move a residual of Y - tau Z.
 * @param {Numbers} y
 * @param {number} tau
 */
const residualSlack = (y, tau) =>
  32 * Number.EPSILON * (Math.max(...y.map(Math.abs)) + Math.abs(tau));

/**
 * The ranks of the residuals of Y - tau Z on x. Those that differ only by rounding tie.
 * @param {Numbers} y
 * @param {Numbers} z 1 if treated, 0 if not.
 * @param {Numbers} x
 * @param {number} tau
 */
export function residualRanks(y, z, x, tau) {
  const shifted = y.map((value, i) => value - tau * z[i]);
  const slack = residualSlack(y, tau);
  return averageRanks(leastSquares(x, shifted).residuals, Array(y.length).fill(slack));
}

/**
 * Rosenbaum's adjusted estimator: midway between the last tau at which the residuals' rank sum is
 * above its mean and the first at which it is below. NaN if either is infinite.
 * @param {Numbers} y
 * @param {Numbers} z 1 if treated, 0 if not.
 * @param {Numbers} x
 */
export function rosenbaumAdjusted(y, z, x) {
  // Unit i's residual is the line e[i] - tau w[i], so a pair changes places at most once.
  const [e, w] = [y, z].map((values) => leastSquares(x, values).residuals);
  if (w.every((value) => Math.abs(value) < 1e-7)) return NaN; // x determines the treatment
  const [treated, control] = [1, 0].map((arm) => [...z.keys()].filter((i) => z[i] === arm));
  const steps = [];
  let lead = 0; // the treated units' wins less their losses, starting from tau = -∞
  for (const i of treated) {
    for (const j of control) {
      const [gap, slope] = [e[i] - e[j], w[i] - w[j]];
      if (Math.abs(slope) > 1e-10) {
        const at = gap / slope;
        const blur = residualSlack(y, at) / Math.abs(slope);
        steps.push({ at, blur, change: -2 * Math.sign(slope) });
        lead += Math.sign(slope);
      } else if (Math.abs(gap) > residualSlack(y, 0)) lead += Math.sign(gap);
    }
  }
  steps.sort((one, other) => one.at - other.at);
  // The staircase can climb, so every step is taken; those that only rounding parts, together.
  let [lastAbove, firstBelow, before] = [NaN, NaN, lead];
  if (lead < 0) return NaN;
  for (const [k, { at, blur, change }] of steps.entries()) {
    lead += change;
    if (k + 1 < steps.length && steps[k + 1].at - at <= blur + steps[k + 1].blur) continue;
    if (before > 0) lastAbove = at;
    if (lead < 0 && Number.isNaN(firstBelow)) firstBelow = at;
    before = lead;
  }
  return lead > 0 ? NaN : (lastAbove + firstBelow) / 2;
}

/**
 * Every a[i] - b[j] with i ≠ j, row by row. Their median is the paper's med_N.
 * @param {Numbers} a
 * @param {Numbers} b
 */
export function crossDifferences(a, b) {
  return a.flatMap((value, i) => b.filter((_, j) => j !== i).map((other) => value - other));
}
