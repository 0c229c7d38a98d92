// Rerun the lottery: the rank sums pile up into their exact law, and the intervals cover or miss.

import { inOrder } from "./arms.js";
import { brief, decimalsOf, format } from "./kit/format.js";
import { defineLab } from "./kit/lab.js";
import { COLOR, dots, through } from "./kit/marks.js";
import { clamp, linear, ticks } from "./kit/scales.js";
import { Clock, Draws } from "./lottery_draws.js";

/**
 * @typedef {object} State
 * @property {number[]} b
 * @property {number} effect
 * @property {number} n_treated
 * @property {number} n_draws
 * @property {number} confidence_level
 * @property {number} _seed
 */

/**
 * @typedef {import("./kit/panel.js").Panel} Panel
 * @typedef {import("./lottery_draws.js").Draw} Draw
 */

const MOST_DRAWS = 10000;
const MOST_BINS = 45;
const INTERVALS_SHOWN = 100;
// The stages of a slow lottery, as shares of its time.
const [PICKING, PICKED, FALLING] = [0.12, 0.58, 0.72];

/**
 * The arm that each unit has reached: the treated leave the hat in turn, and then the rest.
 * @param {Draws} lottery
 * @param {Draw | undefined} draw
 * @param {number} progress
 * @returns {(boolean | null)[]}
 */
function armsSoFar({ b, m }, draw, progress) {
  if (!draw) return b.map(() => null);
  if (progress >= PICKED) return draw.z;
  const count = Math.ceil((m * (progress - PICKING)) / (PICKED - PICKING));
  const picked = inOrder(b).filter((unit) => draw.z[unit]);
  return b.map((_, unit) => (draw.z[unit] && picked.indexOf(unit) < count ? true : null));
}

/**
 * The table of potential outcomes. Each unit's token goes to the one that the lottery uncovers.
 * @param {Panel} panel
 * @param {Draws} lottery
 * @param {(boolean | null)[]} arms
 * @param {number} effect
 * @param {number} decimals
 */
function drawUnits(panel, { b, ranks }, arms, effect, decimals) {
  const left = 58;
  const pitch = (panel.width - left) / b.length;
  const radius = clamp(pitch / 2 - 1, 2, 13);
  const [top, bottom] = [9, panel.height - 33];
  const [up, down] = [top + 12 + radius, bottom - 12 - radius];
  const name = { anchor: "start", class: "lab-strong" };
  panel.text("treated", [0, up], "Treated", { ...name, color: COLOR.treated });
  panel.text("control", [0, down], "Control", { ...name, color: COLOR.control });

  const outcomes = b.map((value) => [value + effect, value].map((y) => brief(y, decimals)));
  const worded = outcomes.flat().every((words) => 6.5 * words.length + 3 < pitch);
  if (worded) {
    panel.text("a", [0, top], "Outcome", { anchor: "start", class: "lab-small" });
    panel.text("b", [0, bottom], "Outcome", { anchor: "start", class: "lab-small" });
  }
  const order = inOrder(b);
  order.forEach((unit, place) => {
    const [x, arm] = [left + pitch * (place + 0.5), arms[unit]];
    const color = arm === null ? COLOR.muted : arm ? COLOR.treated : COLOR.control;
    panel.line(`rail ${unit}`, [x, up], [x, down], { stroke: COLOR.wash, "stroke-width": radius });
    for (const side of worded ? [0, 1] : []) {
      const seen = arm === (side === 0);
      panel.text(`outcome ${unit} ${side}`, [x, side ? bottom : top], outcomes[unit][side], {
        color: seen ? color : COLOR.muted,
        class: seen ? "lab-small lab-strong" : "lab-small",
        opacity: seen || arm === null ? 1 : 0.3,
      });
    }
    const y = panel.lab.glide(`unit ${unit}`, arm === null ? (up + down) / 2 : arm ? up : down);
    panel.rect(`unit ${unit}`, [x - radius, y - radius], [x + radius, y + radius], {
      rx: arm === false ? radius / 3 : radius,
      fill: arm ? color : COLOR.ground,
      stroke: color,
      "stroke-width": 1.5,
      "data-arm": arm === null ? undefined : arm ? "treated" : "control",
    });
    if (radius < 8) return;
    const style = { class: "lab-small lab-strong", color: arm ? COLOR.ground : color };
    panel.text(`rank ${unit}`, [x, y], format(ranks[unit]), style);
  });

  const terms = order.filter((unit) => arms[unit]).map((unit) => ranks[unit]);
  const total = format(terms.reduce((sum, rank) => sum + rank, 0));
  const spelt = terms.join(" + ");
  const fits = 7.5 * (spelt.length + 7) < panel.width;
  const sum = `${fits ? spelt : "Treated ranks"}${arms.includes(null) ? "" : ` = ${total}`}`;
  const at = [(panel.width + (panel.lab.narrow ? 0 : left)) / 2, panel.height - 10];
  if (terms.length) panel.text("sum", at, sum, { color: COLOR.treated, class: "lab-strong" });
  else panel.text("sum", at, "Each unit waits in the hat, with its rank.");
}

/**
 * @param {Panel} panel
 * @param {Draws} lottery
 * @param {Draw[]} landed
 * @param {{sum: number, fallen: number} | null} falling
 */
function drawHistogram(panel, { law: { values, chances } }, landed, falling) {
  const [least, greatest] = [values[0], values[values.length - 1]];
  const unit = values.every((value) => Number.isInteger(value - least)) ? 1 : 0.5;
  const width = unit * Math.ceil(((greatest - least) / unit + 1) / MOST_BINS);
  /** @param {number} sum */
  const binOf = (sum) => Math.floor((sum - least) / width);
  const bins = Array.from({ length: binOf(greatest) + 1 }, () => ({
    chance: 0,
    all: 0,
    missed: 0,
  }));
  for (const [k, value] of values.entries()) bins[binOf(value)].chance += chances[k];
  for (const { sum, covers } of landed) {
    bins[binOf(sum)].all += 1;
    bins[binOf(sum)].missed += Number(!covers);
  }

  const [floor, start] = [panel.height - 38, least - unit / 2];
  const x = linear([start, start + width * bins.length], [6, panel.width - 6]);
  /** @param {number} bin */
  const edge = (bin) => x(start + width * bin);
  // The first lotteries are blocks that fill the law. From then on both keep one scale.
  const peak = Math.max(...bins.map(({ chance }) => chance));
  const filled = Math.max(landed.length, Math.min(100, Math.ceil(6 / peak)));
  const tallest = Math.max(1.5 * peak * filled, ...bins.map(({ all }) => all));
  const block = (floor - 10) / tallest;
  const lawHeight = panel.lab.glide("law", block * filled * peak) / peak;

  const steps = bins.flatMap(({ chance }, bin) =>
    [bin, bin + 1].map((side) => [edge(side), floor - lawHeight * chance]),
  );
  const law = through([[edge(0), floor], ...steps, [edge(bins.length), floor]]);
  // The opening law is there to be seen. How it changes with the design may be a question.
  const { state, opening } = /** @type {import("./kit/lab.js").Lab<State>} */ (panel.lab);
  const spoiler = state.n_treated === opening.n_treated ? "" : "rrelab-spoiler";
  panel.path("law fill", law, { fill: COLOR.wash, stroke: "none", class: spoiler });
  bins.forEach(({ all, missed }, bin) => {
    const top = panel.lab.glide(`bar ${bin}`, floor - block * all, falling !== null || all < 2);
    if (!all) return;
    const [from, to] = [edge(bin) + 0.5, edge(bin + 1) - 0.5];
    const split = floor - ((floor - top) * missed) / all;
    const bar = { fill: COLOR.rank, opacity: 0.55, "data-count": all };
    panel.rect(`bar ${bin}`, [from, top], [to, split], bar);
    if (missed) panel.rect(`missed ${bin}`, [from, split], [to, floor], { fill: COLOR.ink });
  });
  panel.path("law", law, { "stroke-width": 1.25, class: `${spoiler} lab-law` });
  const key = { anchor: "start", color: COLOR.ink, class: spoiler };
  panel.line("law key", [6, 9], [22, 9], { stroke: COLOR.ink, class: spoiler });
  panel.text("law name", [27, 9], "Exact law", key);
  const whole = ticks(x.domain, panel.width / 60).filter((sum) => Number.isInteger(sum));
  panel.axisBottom("axis", x, floor, { label: "Rank sum of the treated", values: whole });

  if (!falling) return;
  const bin = binOf(falling.sum);
  const foot = 12 + (floor - block * bins[bin].all - 12) * falling.fallen ** 2;
  const height = Math.max(block, 4);
  panel.rect("falling", [edge(bin), foot - height], [edge(bin + 1), foot], { fill: COLOR.rank });
  const beside = { anchor: "start", color: COLOR.rank, class: "lab-strong lab-halo" };
  const at = [Math.min(edge(bin + 1) + 4, panel.width - 24), foot - height / 2];
  panel.text("falling sum", at, format(falling.sum), beside);
}

/**
 * @param {Panel} panel
 * @param {Draw[]} landed
 * @param {State} state
 * @param {number} reach How far the axis goes on each side of the effect.
 */
function drawIntervals(panel, landed, { effect, confidence_level }, reach) {
  const [left, top, floor] = [36, 26, panel.height - 24];
  const y = linear([effect - reach, effect + reach], [floor, top]);
  /** @param {number} error */
  const level = (error) => y(effect + clamp(error, -reach, reach));
  const shown = landed.slice(-INTERVALS_SHOWN);
  const room = panel.width - left - 8;
  const pitch = panel.lab.glide("pitch", (100 * room) / Math.max(shown.length, 20)) / 100;
  const placed = shown
    .map((draw, k) => ({ ...draw, x: left + 6 + pitch * (k + 0.5) }))
    .filter(({ x }) => x < panel.width);
  /** @param {typeof placed} draws */
  const strokes = (draws) =>
    draws.map(({ x, low, high }) => `M${x.toFixed(1)},${level(low)}V${level(high)}`).join("");

  panel.axisLeft("axis", y, left, { text: (value) => brief(value, decimalsOf(reach / 20)) });
  const title = `${format(100 * confidence_level)}% intervals`;
  panel.text("title", [left, 9], title, { anchor: "start" });
  const thick = clamp(pitch / 2, 1.5, 3);
  const [hits, misses] = [true, false].map((hit) => placed.filter(({ covers }) => covers === hit));
  panel.path("hits", strokes(hits), { stroke: COLOR.rank, "stroke-width": thick, opacity: 0.45 });
  panel.path("estimates", dots(hits.map(({ x, error }) => [x, level(error)])), {
    stroke: COLOR.rank,
    "stroke-width": 2 * thick,
  });
  const crosses = misses.map(({ x }) => `M${x - 3},${floor + 1}l6,6m0,-6l-6,6`).join("");
  panel.path("misses", strokes(misses), { "stroke-width": thick + 0.5, class: "lab-misses" });
  panel.path("crosses", crosses, { "stroke-width": 1.5 });
  const dashed = { stroke: COLOR.ink, "stroke-dasharray": "4 4" };
  panel.line("effect", [left, y(effect)], [panel.width, y(effect)], dashed);
  panel.line("effect key", [panel.width - 98, 9], [panel.width - 78, 9], dashed);
  panel.text("effect name", [panel.width - 72, 9], "True effect", {
    anchor: "start",
    color: COLOR.ink,
  });
  const which = landed.length > shown.length ? "The last 100 lotteries" : "Lotteries, in turn";
  const legend = misses.length ? `${which}; × misses` : which;
  panel.text("which", [(left + panel.width) / 2, panel.height - 8], legend);
}

/**
 * A reach that holds nearly every interval, judged from lotteries that the reader never sees.
 * @param {State} state
 */
function reachOf({ b, n_treated, confidence_level, _seed, effect }) {
  const pilot = new Draws(b, n_treated, confidence_level, _seed + 1).first(40);
  const sizes = pilot
    .map(({ low, high, error }) => (low === -Infinity ? 2 * Math.abs(error) : Math.max(-low, high)))
    .sort((one, other) => one - other);
  return Math.max(1.2 * (sizes[37] || sizes[39] || 1), 1e-9 * Math.abs(effect));
}

/** @param {State} state */
const lotteryOf = ({ b, n_treated, confidence_level, _seed }) =>
  new Draws(b, n_treated, confidence_level, _seed);

/** @param {import("./kit/lab.js").Lab<State>} lab */
function build(lab) {
  const clock = new Clock();
  let [lottery, reach] = [lotteryOf(lab.state), 1];

  /** @param {number} more */
  const draw = (more) => {
    clock.play(lab.state.n_draws, more === 1);
    lab.set({ n_draws: Math.min(lab.state.n_draws + more, MOST_DRAWS) });
  };
  /** @param {State} state */
  const load = (state) => {
    [lottery, reach] = [lotteryOf(state), reachOf(state)];
    clock.skipTo(state.n_draws);
  };

  const buttons = [
    lab.button("Draw one", () => draw(1), { primary: true }),
    lab.button("Draw 100", () => draw(100)),
  ];
  const treatedSlider = lab.slider({
    name: "n_treated",
    label: "Units treated",
    min: 1,
    max: lab.state.b.length - 1,
    step: 1,
    get: () => lab.state.n_treated,
    set(n_treated) {
      load({ ...lab.state, n_treated, n_draws: 0 });
      lab.set({ n_treated, n_draws: 0 });
    },
    text: (count) => `${count} of ${lab.state.b.length}`,
  });
  const units = lab.panel({ label: "The units and their arms", height: 142, narrowHeight: 132 });
  lab.endRow();
  const histogram = lab.panel({ label: "Histogram of rank sums", height: 200, narrowHeight: 160 });
  const intervals = lab.panel({ label: "Each lottery's interval", height: 200, narrowHeight: 160 });
  const showSum = lab.output("rank_sum", { label: "Rank sum", color: COLOR.treated });
  const [showLow, showHigh] = lab.outputs(["low", "high"], "to", {
    label: "Latest interval",
    color: COLOR.rank,
  });
  const [showCovered, showDraws] = lab.outputs(["covered", "draws"], "of", {
    label: "Covering so far",
  });
  const say = lab.note();
  lab.onLoad(() => load(lab.state));

  return () => {
    const { state } = lab;
    if (lab.still) clock.skipTo(state.n_draws);
    const progress = clock.tick(state.n_draws);
    if (clock.landed < state.n_draws) lab.repaintSoon();
    const landed = lottery.first(clock.landed);
    const current = lottery.first(clock.landed + (progress === null ? 0 : 1)).at(-1);
    const decimals = decimalsOf(reach / 100);

    const arms = armsSoFar(lottery, current, progress ?? 1);
    const summed = current && (progress ?? 1) >= PICKED ? current.sum : null;
    const fallen = Math.max(((progress ?? 0) - FALLING) / (1 - FALLING), 0);
    const falling = progress !== null && summed !== null ? { sum: summed, fallen } : null;
    drawUnits(units, lottery, arms, state.effect, decimals);
    drawHistogram(histogram, lottery, landed, falling);
    drawIntervals(intervals, landed, state, reach);

    const latest = progress === null ? current : undefined;
    const [low, high] = [latest?.low ?? NaN, latest?.high ?? NaN].map((end) => end + state.effect);
    showSum(summed);
    showLow(latest ? low : null, format(low, decimals));
    showHigh(latest ? high : null, format(high, decimals));
    showCovered(landed.filter(({ covers }) => covers).length);
    showDraws(landed.length);
    treatedSlider.max = `${state.b.length - 1}`;
    for (const button of buttons) button.disabled = state.n_draws >= MOST_DRAWS;
    say(verdict(latest, clock.landed, state));
  };
}

/**
 * @param {Draw | undefined} latest
 * @param {number} landed
 * @param {State} state
 */
function verdict(latest, landed, { n_draws, effect }) {
  if (!latest || landed < n_draws) return "";
  if (landed >= MOST_DRAWS) return "That is as many as the lab holds. Reset to start again.";
  if (latest.low === -Infinity) return "With arms this small, every interval is the whole line.";
  const outcome = latest.covers ? "covers" : "misses";
  const truth = format(effect, decimalsOf(Math.abs(effect) || 1) + 3);
  return `The interval from lottery ${format(landed)} ${outcome} the true effect, ${truth}.`;
}

export default defineLab("Draw one lottery and watch it land. Then a hundred.", build);
