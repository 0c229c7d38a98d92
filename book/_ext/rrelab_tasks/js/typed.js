// Numbers as people type them, and whether one is a sum's answer.

/**
 * One way to read a text. `step` is the worth of its last digit, or 0 for a fraction.
 * @typedef {{value: number, step: number}} Reading
 */

// Rounding in the steps of a hand calculation, as with 3.46 for √12, costs up to this share.
const SLACK = 0.005;

/**
 * Both 1,250 and 1.250 may be thousands or decimals, so a text can have two readings.
 * @param {string} text
 * @returns {Reading[]}
 */
function decimals(text) {
  const readings = [];
  const plain = /^(\d*)(?:[.,](\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (plain && (plain[1] || plain[2])) {
    const [, whole, part = "", power = "0"] = plain;
    const value = Number(`${whole || 0}.${part}e${power}`);
    readings.push({ value, step: 10 ** (Number(power) - part.length) });
    // The zeros of 550 may be digits, or only mark the place.
    const zeros = /^[1-9]\d+?(0+)$/.exec(text)?.[1];
    if (zeros) readings.push({ value, step: 10 ** zeros.length });
  }
  const grouped = /^([1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?$/.exec(text);
  if (grouped) readings.push(...decimals(grouped[1].replace(/\D/g, "") + (grouped[3] ?? "")));
  return readings;
}

/**
 * Takes 3/7, 2 1/2, 2½, 0,43, 43%, −2 and 1,250. Gives nothing for what is no number.
 * @param {string} typed
 * @returns {Reading[]}
 */
export function readingsOf(typed) {
  const text = typed
    .replace(/[¼-¾⅐-⅞]/g, " $&")
    .replace(/[²³¹⁰-⁹]/g, "^") // which would otherwise be turned into plain digits
    .normalize("NFKC")
    .replace(/[−–—‐]/g, "-")
    .replace(/[⁄÷]/g, "/")
    .replace(/\s+/g, " ")
    .trim();
  const [, sign, body, percent] = /^([+-]?) ?(.*?) ?(%?)$/.exec(text) ?? [];
  const fraction = /^(?:(\d+) )?([\d.,]+) ?\/ ?(-?)([\d.,]+)$/.exec(body);
  const readings = fraction
    ? decimals(fraction[2]).flatMap((top) =>
        decimals(fraction[4]).map((bottom) => ({
          value: (fraction[3] ? -1 : 1) * (Number(fraction[1] ?? 0) + top.value / bottom.value),
          step: 0,
        })),
      )
    : decimals(body);
  const scale = percent ? 0.01 : 1;
  return readings
    .map(({ value, step }) => ({
      value: (sign === "-" ? -1 : 1) * value * scale,
      step: step * scale,
    }))
    .filter(({ value }) => Number.isFinite(value));
}

/**
 * An answer that may be rounded needs two significant digits. With fewer it is "coarse".
 * @param {Reading[]} readings
 * @param {number} answer
 * @param {boolean} mayRound
 * @returns {"right" | "coarse" | "wrong"}
 */
export function compare(readings, answer, mayRound) {
  const outcomes = readings.map(({ value, step }) => {
    const error = Math.abs(value - answer);
    if (error < 1e-9) return "right";
    if (!mayRound) return "wrong";
    if (error <= SLACK * Math.abs(answer)) return "right";
    if (error > step / 2 + 1e-9 || !value) return "wrong";
    return Math.round(Math.abs(value) / step) >= 10 ? "right" : "coarse";
  });
  return (
    outcomes.find((one) => one === "right") ?? outcomes.find((one) => one !== "wrong") ?? "wrong"
  );
}
