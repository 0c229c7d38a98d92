// Set how many units respond, and by how much, and see which scores find them.

import { STYLE } from "./arms.js";
import { format } from "./kit/format.js";
import { defineLab } from "./kit/lab.js";
import { COLOR, dots, through } from "./kit/marks.js";
import { linear } from "./kit/scales.js";
import { drawAssignment, normalQuantile, rosenbaum, seededRandom } from "./statistics.js";

/**
 * @typedef {{n_responders: number, gain: number, _excess: number[]}} State
 * @typedef {import("./kit/lab.js").Lab<State>} Lab
 * @typedef {import("./kit/panel.js").Panel} Panel
 * @typedef {{treated: boolean[], turn: number[]}} Lottery
 */

const [UNITS, LOTTERIES, EDGE] = [200, 500, 12];
const UNTREATED = Array.from({ length: UNITS }, (_, i) => normalQuantile((i + 0.5) / UNITS));
const TESTS = [
  { name: "wilcoxon", words: "Wilcoxon", color: COLOR.rank },
  { name: "normal", words: "Normal", color: COLOR.median },
  { name: "stephenson_5", words: "Stephenson, s = 5", color: COLOR.ols },
  { name: "stephenson_15", words: "Stephenson, s = 15", color: COLOR.adjusted },
];

/**
 * Units respond in `turn`, so that a slider's step changes a trial only a little.
 * @param {() => number} random
 * @returns {Lottery}
 */
function drawLottery(random) {
  const turn = UNTREATED.map((_, i) => i);
  for (let last = UNITS - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [turn[last], turn[other]] = [turn[other], turn[last]];
  }
  return { treated: drawAssignment(UNITS, UNITS / 2, random), turn };
}

/**
 * The places of the treated in the ranking. The gainers keep their order, and so do the rest.
 * @param {Lottery} lottery
 * @param {State} state
 */
function treatedPlaces({ treated, turn }, { n_responders, gain }) {
  /** @type {[number[], number[], number[]]} */
  const [gainers, rest, places] = [[], [], []];
  for (let i = 0; i < UNITS; i++) (treated[i] && turn[i] < n_responders ? gainers : rest).push(i);
  for (let [g, r] = [0, 0]; g + r < UNITS; ) {
    const gainerIsNext = r === rest.length || UNTREATED[gainers[g]] + gain < UNTREATED[rest[r]];
    if (gainerIsNext || treated[rest[r]]) places.push(g + r);
    if (gainerIsNext) g++;
    else r++;
  }
  return places;
}

/** @param {Lottery[]} lotteries @param {State} state */
function powersOver(lotteries, state) {
  const rejections = TESTS.map(() => 0);
  for (const lottery of lotteries) {
    const places = treatedPlaces(lottery, state);
    TESTS.forEach((_, k) => {
      let total = 0;
      for (const place of places) total += state._excess[k * UNITS + place];
      if (total > 0) rejections[k]++;
    });
  }
  return rejections.map((count) => count / lotteries.length);
}

/**
 * @param {Panel} panel
 * @param {Lottery} lottery
 * @param {State} state
 * @returns {number} The trial's rank estimate.
 */
function drawTrial(panel, { treated, turn }, { n_responders, gain }) {
  const floor = panel.height - 38;
  const scale = linear([-3 + Math.min(gain, 0), 3 + Math.max(gain, 6)], [EDGE, panel.width - EDGE]);
  const units = UNTREATED.map((b, i) => {
    const gains = treated[i] && turn[i] < n_responders;
    const height = (treated[i] ? 0.12 : 0.62) + (0.32 * ((i * 37) % 50)) / 50;
    return { treated: treated[i], gains, y: gains ? b + gain : b, height: height * floor + 8 };
  });
  /** @param {string} key @param {typeof units} some @param {string} stroke */
  const draw = (key, some, stroke, size = 5, opacity = 0.6) => {
    const points = some.map(({ y, height }) => [scale(y), height]);
    panel.path(key, dots(points), { stroke, "stroke-width": size, opacity });
  };
  const [ours, theirs] = [true, false].map((arm) => units.filter((unit) => unit.treated === arm));
  const gainers = ours.filter((unit) => unit.gains);
  const unmoved = ours.filter((unit) => !unit.gains);
  draw("controls", theirs, STYLE.control.color);
  draw("treated", unmoved, STYLE.treated.color);
  draw("gainers", gainers, STYLE.treated.color, 8, 1);
  const words = `Treated, of whom ${gainers.length} responded`;
  panel.text("treated words", [EDGE, 9], words, { anchor: "start", color: STYLE.treated.color });
  const below = [EDGE, 0.56 * floor + 6];
  panel.text("control words", below, "Controls", { anchor: "start", color: STYLE.control.color });
  panel.axisBottom("axis", scale, floor, { label: "Outcome, in one of the trials" });
  return rosenbaum(
    ours.map(({ y }) => y),
    theirs.map(({ y }) => y),
  );
}

/**
 * A row for each test: its scores from the lowest rank to the highest, and its power.
 * @param {Lab} lab
 * @param {Panel} panel
 * @param {number[]} powers
 */
function drawPowers(lab, panel, powers) {
  const floor = panel.height - 38;
  const row = (floor - 18) / TESTS.length;
  const scale = linear([0, 100], [EDGE + 62, panel.width - EDGE]);
  panel.text("scores", [EDGE, 9], "Scores", { anchor: "start" });
  TESTS.forEach(({ name, words, color }, k) => {
    const top = 20 + k * row;
    const scores = lab.state._excess.slice(k * UNITS, (k + 1) * UNITS);
    const height = linear([scores[0], scores[UNITS - 1]], [top + row - 10, top + 3]);
    const curve = through(scores.map((score, r) => [EDGE + (46 * r) / UNITS, height(score)]));
    panel.path(`${name} scores`, curve, { stroke: color, "stroke-width": 1.75 });
    panel.text(`${name} words`, [scale(0), top + 8], words, { anchor: "start", color });
    const end = [lab.glide(name, scale(100 * powers[k])), top + row - 8];
    const style = { fill: color, class: k ? "rrelab-spoiler" : "" };
    panel.rect(`${name} bar`, [scale(0), top + 18], end, style);
  });
  panel.axisBottom("axis", scale, floor, { label: `Power in ${LOTTERIES} trials (%)` });
}

/** @param {Lab} lab */
function build(lab) {
  lab.slider({
    name: "n_responders",
    label: `Responders, of ${UNITS}`,
    min: 0,
    max: UNITS,
    step: 2,
    get: () => lab.state.n_responders,
    set: (n_responders) => lab.set({ n_responders }),
  });
  lab.slider({
    name: "gain",
    label: "Their gain, in SDs",
    min: 0,
    max: 6,
    step: 0.1,
    get: () => lab.state.gain,
    set: (gain) => lab.set({ gain }),
  });
  const trial = lab.panel({ label: "One trial", height: 240, narrowHeight: 190 });
  const tests = lab.panel({ label: "The power of four tests", height: 240 });
  const shows = TESTS.map(({ name, words, color }, k) =>
    lab.output(`power_${name}`, { label: words, color, spoiler: k > 0 }),
  );
  const say = lab.note();
  const random = seededRandom(1);
  const lotteries = Array.from({ length: LOTTERIES }, () => drawLottery(random));

  let [settings, powers] = ["", [0]];
  return () => {
    const { state } = lab;
    // The bars glide for some frames after each change.
    if (settings !== `${state.n_responders} ${state.gain}`) powers = powersOver(lotteries, state);
    settings = `${state.n_responders} ${state.gain}`;
    const estimate = drawTrial(trial, lotteries[0], state);
    drawPowers(lab, tests, powers);
    for (const [k, show] of shows.entries()) show(powers[k], `${Math.round(100 * powers[k])}%`);
    const average = format((state.n_responders * state.gain) / UNITS);
    say(
      `The average effect is ${average}. In the trial shown, the rank estimate is ${format(estimate)}.`,
    );
  };
}

export default defineLab("Set how many respond, and by how much. Which test finds them?", build);
