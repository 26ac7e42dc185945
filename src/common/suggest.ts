/** Edits that turn one text into the other; swapping two neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let beforePrevious: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const swapped = a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      current[column] = Math.min(
        (previous[column] ?? Infinity) + 1,
        (current[column - 1] ?? Infinity) + 1,
        (previous[column - 1] ?? Infinity) + (a[row - 1] === b[column - 1] ? 0 : 1),
        swapped ? (beforePrevious[column - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    beforePrevious = previous;
    previous = current;
  }
  return previous[b.length] ?? 0;
}

/** Comparing costs the square of the length, and nobody types a name this long. */
const MAX_NAME_LENGTH = 200;

/** The candidate that `name` is most likely a slip for. Letter case is free; ties go by code unit. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return undefined;
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.min(Math.floor((name.length + 1) / 3), 4);
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) > bestDistance) continue;
    const distance = editDistance(wanted, candidate.toLowerCase());
    if (distance < bestDistance || (distance === bestDistance && (best === undefined || candidate < best))) {
      best = candidate;
      bestDistance = distance;
    }
  }
  return best;
}

/** ` Did you mean "x"?`, to end a message with, or `""`. `display` spells the candidate for the reader. */
export function didYouMean(
  name: string,
  candidates: Iterable<string>,
  display: (candidate: string) => string = (candidate) => candidate,
): string {
  const best = closest(name, candidates);
  return best === undefined ? "" : ` Did you mean "${display(best)}"?`;
}

const MAX_HINTS = 200;

/** Each hint reads every known name, so a text with thousands of mistakes gets hints for its first ones only. */
export function limitedHints(): (find: () => string) => string {
  let left = MAX_HINTS;
  return (find) => (left-- > 0 ? find() : "");
}
