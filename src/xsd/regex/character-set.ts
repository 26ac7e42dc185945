export const MAX_CODE_POINT = 0x10ffff;

/** Both ends are included. */
export type CodePointRange = readonly [first: number, last: number];

/** Ranges in ascending order that neither overlap nor touch. */
export type CharacterSet = readonly CodePointRange[];

export function union(ranges: readonly CodePointRange[]): CharacterSet {
  const merged: [number, number][] = [];
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharacterSet): CharacterSet {
  const gaps: CodePointRange[] = [];
  let next = 0;
  for (const [first, last] of set) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= MAX_CODE_POINT) gaps.push([next, MAX_CODE_POINT]);
  return gaps;
}

export function subtract(set: CharacterSet, removed: CharacterSet): CharacterSet {
  return complement(union([...complement(set), ...removed]));
}

export function codePointOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

/** Reads a list such as `"a-z_"`. A hyphen that stands for itself comes first. */
export function setOf(list: string): CharacterSet {
  const ranges = [...list.matchAll(/(.)(?:-(.))?/gsu)];
  return union(ranges.map(([, first = "", last = first]) => [codePointOf(first), codePointOf(last)]));
}
