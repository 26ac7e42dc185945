const FLOATING = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const SPECIAL_VALUES = new Map([
  ["INF", Infinity],
  ["-INF", -Infinity],
  ["NaN", NaN],
]);

export function parseFloating(text: string): number | undefined {
  return FLOATING.test(text) ? Number(text) : SPECIAL_VALUES.get(text);
}

/** The double with the fewest digits that still stands for this single-precision value. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Object.is(Math.fround(candidate), value)) return candidate;
  }
  return value;
}

export function floatingText(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-6 && size < 1e6) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  if (Number.isNaN(value)) return "NaN";
  if (size === Infinity) return value < 0 ? "-INF" : "INF";
  const text = value.toExponential();
  return text.replace(/e\+?/, text.includes(".") ? "E" : ".0E");
}
