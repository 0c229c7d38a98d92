// The lotteries of one population under one design, each analysed with it and without.

import {
  byClusters,
  drawByLayout,
  lawByLayout,
  withinPairs,
  withinStrata,
} from "./design_statistics.js";
import { averageRanks, rankInterval, rankSumLaw, rosenbaum, seededRandom } from "./statistics.js";

/**
 * @typedef {import("./design_statistics.js").Layout} Layout
 * @typedef {import("./design_statistics.js").Analysis} Analysis
 * @typedef {import("./lottery_draws.js").Draw} Draw
 * @typedef {"complete" | "strata" | "pairs" | "clusters"} Design
 */

/** @type {(layout: Layout, level: number) => Analysis} */
const asComplete = (_, level) => (y, z) => {
  const [treated, control] = [true, false].map((arm) => y.filter((_, i) => z[i] === arm));
  return { estimate: rosenbaum(treated, control), ...rankInterval(treated, control, level) };
};

const ANALYSES = {
  complete: asComplete,
  strata: withinStrata,
  pairs: withinPairs,
  clusters: byClusters,
};

export class DesignDraws {
  /** @type {Draw[][]} */
  #drawn = [[], []];
  /** Eight clusters have 70 assignments, so most lotteries are repeats. @type {Map<string, Draw[]>} */
  #known = new Map();

  /**
   * @param {number[]} b
   * @param {Design} design
   * @param {Layout} layout
   * @param {number} level
   * @param {number} seed
   */
  constructor(b, design, layout, level, seed) {
    this.b = b;
    this.design = design;
    this.layout = layout;
    this.random = seededRandom(seed);
    this.analyses = [ANALYSES[design], asComplete].map((make) => make(layout, level));
    this.ranks = averageRanks(b);
    this.law = lawByLayout(layout, this.ranks);
    this.assumed = design === "complete" ? undefined : rankSumLaw(this.ranks, b.length / 2);
    // A Walsh average that should be 0 carries the rounding of four outcomes.
    this.slack = design === "pairs" ? 2 * Number.EPSILON * Math.max(...b.map(Math.abs)) : 0;
  }

  /**
   * The first `count` lotteries, which the seed fixes: using the design, and then ignoring it.
   * @param {number} count
   */
  first(count) {
    while (this.#drawn[0].length < count) {
      const z = drawByLayout(this.layout, this.random);
      const draws = this.#known.get(`${z}`) ?? this.#analysed(z);
      if (this.design === "clusters") this.#known.set(`${z}`, draws);
      for (const [way, draw] of draws.entries()) this.#drawn[way].push(draw);
    }
    return this.#drawn.map((draws) => draws.slice(0, count));
  }

  /**
   * The effect only shifts the estimate and the interval. Left out, it cannot round a tie.
   * @param {boolean[]} z
   * @returns {Draw[]}
   */
  #analysed(z) {
    const sum = this.ranks.reduce((total, rank, i) => total + (z[i] ? rank : 0), 0);
    return this.analyses.map((analyse) => {
      const { estimate, low, high } = analyse(this.b, z);
      return {
        z,
        sum,
        error: estimate,
        low,
        high,
        covers: low <= this.slack && -this.slack <= high,
      };
    });
  }
}
