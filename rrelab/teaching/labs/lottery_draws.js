// The lotteries of one population, and the clock that lets them land one after another.

import {
  averageRanks,
  drawAssignment,
  rankInterval,
  rankSumLaw,
  rosenbaum,
  seededRandom,
} from "./statistics.js";

/**
 * @typedef {object} Draw
 * @property {boolean[]} z
 * @property {number} sum The rank sum at the true effect.
 * @property {number} error The estimate, less the true effect; and so too the interval's ends.
 * @property {number} low
 * @property {number} high
 * @property {boolean} covers
 */

export class Draws {
  /** @type {Draw[]} */
  #drawn = [];

  /**
   * @param {number[]} b
   * @param {number} m
   * @param {number} level
   * @param {number} seed
   */
  constructor(b, m, level, seed) {
    this.b = b;
    this.m = m;
    this.level = level;
    this.random = seededRandom(seed);
    this.ranks = averageRanks(b);
    this.law = rankSumLaw(this.ranks, m);
  }

  /**
   * The first `count` lotteries, which the seed fixes.
   * @param {number} count
   */
  first(count) {
    while (this.#drawn.length < count) {
      const z = drawAssignment(this.b.length, this.m, this.random);
      // The effect only shifts the estimate and the interval. Left out, it cannot round a tie.
      const [treated, control] = [true, false].map((arm) => this.b.filter((_, i) => z[i] === arm));
      const { low, high } = rankInterval(treated, control, this.level);
      const sum = this.ranks.reduce((total, rank, i) => total + (z[i] ? rank : 0), 0);
      const error = rosenbaum(treated, control);
      this.#drawn.push({ z, sum, error, low, high, covers: low <= 0 && 0 <= high });
    }
    return this.#drawn.slice(0, count);
  }
}

const FIRST_MS = 4200;
const SINGLE_MS = 1900;
const BATCH_MS = 110;
const BATCH = 5;

export class Clock {
  /** How many lotteries the picture holds. */
  landed = 0;
  #slow = false;
  #since = 0;

  /**
   * Show this many at once.
   * @param {number} count
   */
  skipTo(count) {
    this.landed = count;
    this.#slow = false;
  }

  /**
   * Play the lotteries after the first `count`: one of them slowly, or all of them fast.
   * The very first lottery is always slow, and runs to its end before any fast ones.
   * @param {number} count
   * @param {boolean} single
   */
  play(count, single) {
    if (!single && this.#slow && this.landed === 0) return;
    this.landed = count;
    this.#slow = single || count === 0;
    this.#since = performance.now();
  }

  /**
   * Move on towards `count` lotteries.
   * @param {number} count
   * @returns {number | null} How far a slow lottery has got, from 0 to 1, if one is under way.
   */
  tick(count) {
    const now = performance.now();
    if (this.#slow) {
      const progress = (now - this.#since) / (this.landed ? SINGLE_MS : FIRST_MS);
      if (progress < 1) return progress;
      this.skipTo(this.landed + 1);
      this.#since = now + 4 * BATCH_MS;
    }
    const batches = Math.max(Math.floor((now - this.#since) / BATCH_MS), 0);
    this.landed = Math.min(this.landed + BATCH * batches, count);
    this.#since += BATCH_MS * batches;
    return null;
  }
}
