// The sums. Each draws its numbers from `rng`, which gives a uniform number in [0, 1).

/**
 * @typedef {() => number} Rng
 * @typedef {object} Sum
 * @property {Record<string, number | number[]>} given For the tests, which ask rrelab the same.
 * @property {string} question
 * @property {number} answer
 * @property {string[]} working
 * @property {[number, string][]} [slips] Wrong answers that have a name.
 * @property {boolean} [mayRound]
 */

/** @param {number} value */
export const plain = (value) =>
  `${Number(value.toPrecision(value % 1 ? 4 : 15))}`.replace("-", "−");
/** @param {number[]} values */
const list = (values) => values.map(plain).join(", ");
/** @param {number[]} values */
const total = (values) => values.reduce((sum, value) => sum + value, 0);
/** @param {number[]} values */
const added = (values) => `${values.map(plain).join(" + ")} = ${plain(total(values))}`;
/** @param {number[]} values */
const sorted = (values) => [...values].sort((a, b) => a - b);
/** @param {number[]} treated @param {number[]} control */
const differences = (treated, control) => sorted(treated.flatMap((t) => control.map((c) => t - c)));
/** @param {number[]} values @param {(value: number) => boolean} holds */
const count = (values, holds) => values.filter(holds).length;
/** @param {number} value @param {number[]} values */
const rank = (value, values) =>
  count(values, (other) => other < value) + (count(values, (other) => other === value) + 1) / 2;
/** @param {number[]} treated @param {number[]} control */
const arms = (treated, control) =>
  `The treated have the outcomes ${list(treated)}, and the controls ${list(control)}.`;

/** @param {number[]} values */
function median(values) {
  const inOrder = sorted(values);
  return (inOrder[(values.length - 1) >> 1] + inOrder[values.length >> 1]) / 2;
}

/** @param {number[]} inOrder */
function middleOf(inOrder) {
  const half = inOrder.length >> 1;
  return inOrder.length % 2
    ? `The middle one of these ${inOrder.length} is ${plain(inOrder[half])}.`
    : `The middle two are ${plain(inOrder[half - 1])} and ${plain(inOrder[half])}, and their ` +
        `average is ${plain(median(inOrder))}.`;
}

/** A whole number from `low` to `high`. @param {Rng} rng @param {number} low @param {number} high */
const between = (rng, low, high) => low + Math.floor(rng() * (high - low + 1));
/** @template Option @param {Rng} rng @param {Option[]} options */
const oneOf = (rng, options) => options[between(rng, 0, options.length - 1)];

/** Different whole numbers from 1 to `high`. @param {Rng} rng @param {number} size */
function distinct(rng, size, high = 20) {
  const pool = Array.from({ length: high }, (_, place) => place + 1);
  return Array.from({ length: size }, () => pool.splice(between(rng, 0, pool.length - 1), 1)[0]);
}

/** @param {Rng} rng @param {[number, number][]} sizes */
function untiedArms(rng, sizes) {
  const [m, n] = oneOf(rng, sizes);
  const values = distinct(rng, m + n);
  return { treated: values.slice(0, m), control: values.slice(m) };
}

/** Ratings from 1 to 5, of which the arms share at least one. @param {Rng} rng */
function tiedArms(rng) {
  const treated = Array.from({ length: 3 }, () => between(rng, 1, 5));
  const others = Array.from({ length: between(rng, 2, 3) }, () => between(rng, 1, 5));
  return { treated: sorted(treated), control: sorted([treated[0], ...others]) };
}

/** @param {{treated: number[], control: number[]}} given @returns {Sum} */
function rankSum(given) {
  const { treated, control } = given;
  const all = sorted([...treated, ...control]);
  /** @param {number[]} values */
  const ranks = (values) => values.map((value) => rank(value, all));
  const answer = total(ranks(treated));
  return {
    given,
    question: `${arms(treated, control)} With average ranks, what is the treated units' rank sum?`,
    answer,
    working: [
      `In order the outcomes are ${list(all)}.`,
      `Their ranks are ${list(ranks(all))}.`,
      `The treated hold ${added(ranks(treated))}.`,
    ],
    slips: [
      [total(treated), "That adds the outcomes. Add their ranks."],
      [total(ranks(control)), "That is the controls' rank sum."],
      [treated.length * (all.length + 1) - answer, "That ranks from the largest."],
      [total(treated.map((t) => count(all, (other) => other <= t))), "Those are up-ranks."],
    ],
  };
}

/** @type {Record<string, (rng: Rng) => Sum>} */
export const SUMS = {
  "median-difference"(rng) {
    const given = untiedArms(rng, [
      [2, 3],
      [3, 2],
      [3, 3],
    ]);
    const { treated, control } = given;
    const inOrder = differences(treated, control);
    return {
      given,
      question: `${arms(treated, control)} What is the rank estimate?`,
      answer: median(inOrder),
      working: [
        ...treated.map((t) => `${t} less each control: ${list(control.map((c) => t - c))}.`),
        `In order: ${list(inOrder)}.`,
        middleOf(inOrder),
      ],
      slips: [
        [median(treated) - median(control), "That is the difference of the medians."],
        [total(inOrder) / inOrder.length, "That is the difference in means."],
        [-median(inOrder), "That is control minus treated."],
      ],
    };
  },

  "rank-sum": (rng) =>
    rankSum(
      untiedArms(rng, [
        [2, 3],
        [3, 2],
        [3, 4],
      ]),
    ),

  "small-pvalue"(rng) {
    const given = untiedArms(rng, [
      [2, 3],
      [2, 4],
      [2, 5],
    ]);
    const all = [...given.treated, ...given.control];
    const ranks = given.treated.map((value) => rank(value, all));
    const places = all.map((_, place) => place + 1);
    const picks = places.flatMap((high) => places.slice(0, high - 1).map((low) => [low, high]));
    const asLarge = picks.filter((pick) => total(pick) >= total(ranks));
    const larger = asLarge.filter((pick) => total(pick) > total(ranks));
    return {
      given,
      question:
        `${arms(given.treated, given.control)} What is the one-sided p-value for no effect: ` +
        "the chance of a rank sum at least this large?",
      answer: asLarge.length / picks.length,
      mayRound: true,
      working: [
        `The treated hold the ranks ${added(ranks)}.`,
        `There are ${all.length} × ${all.length - 1} / 2 = ${picks.length} ways to pick two ranks.`,
        `These give as much or more: ${asLarge.map((pick) => `{${list(pick)}}`).join(", ")}.`,
        `The p-value is ${asLarge.length}/${picks.length}.`,
      ],
      slips: [
        [larger.length / picks.length, "That leaves out the sums equal to the observed one."],
      ],
    };
  },

  "null-variance"(rng) {
    const [m, n] = distinct(rng, 2, 9).map((size) => size + 1);
    const answer = (m * n * (m + n + 1)) / 12;
    return {
      given: { m, n },
      question: `Of ${m + n} units, ${m} are treated, and none are tied. What is the null variance of the rank sum?`,
      answer,
      mayRound: true,
      working: [
        `Here m = ${m}, n = ${m + n} − ${m} = ${n} and N = ${m + n}.`,
        `mn(N + 1)/12 = ${m} × ${n} × ${m + n + 1} / 12 = ${plain(answer)}.`,
      ],
      slips: [
        [Math.sqrt(answer), "That is the standard deviation."],
        [(m * (m + n + 1)) / 2, "That is the null mean."],
      ],
    };
  },

  "pairs-won"(rng) {
    const { treated, control } = untiedArms(rng, [
      [2, 4],
      [3, 3],
      [3, 4],
    ]);
    const effect = between(rng, -4, 5) + 0.5;
    const lowered = treated.map((t) => t - effect);
    const wins = lowered.map((t) => count(control, (c) => c < t));
    return {
      given: { treated, control, effect },
      question: `${arms(treated, control)} At the hypothesized effect ${plain(effect)}, how many pairs do the treated win?`,
      answer: total(wins),
      working: [
        `Less the effect, the treated have ${list(lowered)}.`,
        `The numbers of controls that they beat are ${added(wins)}.`,
      ],
      slips: [
        [total(wins) + total(wins.map((_, place) => place + 1)), "That is the rank sum."],
        [
          count(differences(treated, control), (d) => d > -effect),
          "That adds the effect. Subtract it.",
        ],
      ],
    };
  },

  "interval-length"(rng) {
    const { treated, control } = untiedArms(rng, [
      [3, 4],
      [4, 3],
    ]);
    const c = between(rng, 1, 2);
    const inOrder = differences(treated, control);
    /** @param {number} dropped */
    const span = (dropped) => inOrder[11 - dropped] - inOrder[dropped];
    return {
      given: { treated, control, c },
      question:
        `A trial's twelve differences are ${list(inOrder)}. The test rejects when the treated ` +
        `win at most ${c} of the pairs, or lose at most ${c}. How long is the interval?`,
      answer: span(c),
      working: [
        `Drop ${c} at each end: ${list(inOrder.slice(c, -c))}.`,
        `From ${plain(inOrder[c])} to ${plain(inOrder[11 - c])} is a length of ${span(c)}.`,
      ],
      slips: [
        [span(c - 1), "That drops one too few at each end."],
        [span(c + 1), "That drops one too many at each end."],
      ],
    };
  },

  "breakdown-count"(rng) {
    const [m, n] = distinct(rng, 2, 40).map((size) => size + 4);
    const [few, many] = sorted([m, n]);
    const answer = Math.ceil(few / 2);
    return {
      given: { m, n },
      question: `A trial has ${m} treated units and ${n} controls. What is the fewest bad records that can break the rank estimate?`,
      answer,
      working: [
        `Half of the ${m * n} differences must be spoiled, which is ${plain((m * n) / 2)}.`,
        `A record of the smaller arm spoils the most: ${many}.`,
        `${plain((m * n) / 2)} / ${many} = ${plain(few / 2)}, so it takes ${answer} whole records.`,
      ],
      slips: [
        [Math.ceil(many / 2), "That attacks the larger arm."],
        [answer - 1, "That many it survives."],
        [answer + 1, "One fewer is enough. Exactly half of the differences will do."],
      ],
    };
  },

  "standard-error"(rng) {
    const units = between(rng, 2, 12) * 100;
    const share = oneOf(rng, [0.1, 0.2, 0.25, 0.4, 0.5]);
    const rate = between(rng, 2, 10) / 20;
    const information = 12 * units * share * (1 - share);
    const answer = 1 / (Math.sqrt(information) * rate);
    return {
      given: { units, share, rate },
      question: `Of ${units} units, ${plain(units * share)} are treated. The close-pair rate is ${rate}. By the limit theorem, what is the rank estimate's standard deviation?`,
      answer,
      mayRound: true,
      working: [
        `The treated share is λ = ${share}.`,
        `12Nλ(1 − λ) = 12 × ${units} × ${share} × ${plain(1 - share)} = ${plain(information)}, whose root is ${plain(Math.sqrt(information))}.`,
        `The standard deviation is 1 / (${plain(Math.sqrt(information))} × ${rate}) = ${plain(answer)}.`,
      ],
      slips: [
        [answer ** 2, "That is the variance."],
        [answer * Math.sqrt(units), "That is for √N times the error. Divide by √N."],
      ],
    };
  },

  "units-by-ranks"(rng) {
    const units = between(rng, 4, 30) * 50;
    const [shape, efficiency] = oneOf(rng, [
      ["the worst shape for ranks", 0.864],
      ["normal", 0.955],
      ["logistic", 1.097],
      ["Laplace", 1.5],
      ["exponential", 3],
    ]);
    const exact = units / efficiency;
    return {
      given: { units, efficiency },
      question: `Analysed by means, a trial needs ${units} units. Its outcomes are ${shape === "the worst shape for ranks" ? `of ${shape}` : shape}, so ranks have the efficiency ${efficiency}. How many units do ranks need? Round up.`,
      answer: Math.ceil(exact),
      working: [
        "The efficiency is the units that means need, over the units that ranks need.",
        `${units} / ${efficiency} = ${exact.toFixed(2)}, which calls for ${Math.ceil(exact)}.`,
      ],
      slips: [
        [Math.ceil(units * efficiency), "That multiplies. The more efficient method needs fewer."],
        [Math.floor(exact), "That rounds down, and falls just short."],
      ],
    };
  },

  "adjustment-gain"(rng) {
    const before = between(rng, 2, 8) / 40;
    const after = (before * 40 + between(rng, 1, 8)) / 40;
    const answer = (before / after) ** 2;
    return {
      given: { before, after },
      question: `The outcomes have the close-pair rate ${plain(before)}, and their residuals ${plain(after)}. In a large trial, what share of the rank estimate's variance is left after adjustment?`,
      answer,
      mayRound: true,
      working: [
        "The variance is in proportion to 1 / rate², and nothing else in it changes.",
        `(${plain(before)} / ${plain(after)})² = ${plain(answer)}.`,
      ],
      slips: [
        [before / after, "That is the ratio of the standard deviations. Square it."],
        [1 - answer, "That is the share removed."],
        [1 / answer, "That is the efficiency. Turn it over."],
      ],
    };
  },

  "pairwise-median"(rng) {
    const { treated: a, control: b } = untiedArms(rng, [[3, 3]]);
    const rows = a.map((own, i) => b.filter((_, j) => j !== i).map((other) => own - other));
    const inOrder = sorted(rows.flat());
    return {
      given: { a, b },
      question: `If treated, three units would have the outcomes ${list(a)}. If not, the same three would have ${list(b)}. What is the median pairwise effect?`,
      answer: median(inOrder),
      working: [
        ...rows.map(
          (row, i) => `Unit ${i + 1}'s ${a[i]}, less the other two untreated: ${list(row)}.`,
        ),
        `In order: ${list(inOrder)}.`,
        middleOf(inOrder),
      ],
      slips: [
        [median(a.map((own, i) => own - b[i])), "That is the median of the units' own effects."],
        [median(differences(a, b)), "That includes the diagonal."],
      ],
    };
  },

  "tied-rank-sum": (rng) => rankSum(tiedArms(rng)),

  "share-won"(rng) {
    const given = tiedArms(rng);
    const leads = differences(given.treated, given.control);
    const wins = count(leads, (lead) => lead > 0);
    const ties = count(leads, (lead) => lead === 0);
    const answer = (wins + ties / 2) / leads.length;
    return {
      given,
      question: `${arms(given.treated, given.control)} What is the estimated win probability?`,
      answer,
      mayRound: true,
      working: [
        `Of the ${leads.length} pairs, the treated win ${wins}, tie ${ties} and lose ${leads.length - wins - ties}.`,
        `(${wins} + ${ties}/2) / ${leads.length} = ${plain(answer)}.`,
      ],
      slips: [
        [wins / leads.length, "That counts a tie as a loss."],
        [(wins + ties) / leads.length, "That counts a tie as a win."],
        [1 - answer, "That is how often the controls win."],
      ],
    };
  },

  "walsh-median"(rng) {
    const gaps = distinct(rng, between(rng, 3, 4)).map((gap) => gap - 6);
    const averages = sorted(gaps.flatMap((gap, s) => gaps.slice(s).map((it) => (gap + it) / 2)));
    const apart = gaps.flatMap((gap, s) => gaps.slice(s + 1).map((it) => (gap + it) / 2));
    return {
      given: { gaps },
      question: `In ${gaps.length} pairs, the treated unit leads its control by ${list(gaps)}. What estimate does the signed-rank test give?`,
      answer: median(averages),
      working: [
        `Each gap averaged with itself gives ${list(gaps)}, and with each other gap ${list(apart)}.`,
        `In order: ${list(averages)}.`,
        middleOf(averages),
      ],
      slips: [
        [median(gaps), "That is the median gap, which belongs to the sign test."],
        [median(apart), "That leaves out each gap's average with itself."],
      ],
    };
  },

  "sample-size"(rng) {
    const sd = between(rng, 5, 12);
    const effect = oneOf(rng, [0.5, 1, 1.5]);
    const share = oneOf(rng, [0.2, 0.25, 0.5]);
    const inEqualArms = 4 * ((2.8 * sd) / effect) ** 2;
    const answer = inEqualArms / (4 * share * (1 - share));
    return {
      given: { sd, effect, share },
      question: `An estimator has the effective standard deviation ${sd}, and you will treat ${share * 100}% of the units. About how many do you need in all, for a 5% test to detect an effect of ${effect} with 80% power?`,
      answer,
      mayRound: true,
      working: [
        "The effect must be 1.96 + 0.84 = 2.80 standard errors.",
        `N = (2.80 × ${sd} / ${effect})² / (${share} × ${1 - share}) = ${answer.toFixed(1)}, so about ${Math.ceil(answer - 1e-9)}.`,
      ],
      slips: [
        [inEqualArms, "That is for equal arms."],
        [answer * share, "That is the treated alone."],
      ],
    };
  },
};
