/**
 * Names something that a plan assumes: the expression whose value it guesses the type of, or one of the words here.
 * `sources` is that they can do what they `usually` can. `found` is that a filter rejects what stands in for a row
 * that a look-up did not find. The rest are about the cursor in that parameter (see `planner/paging.ts`).
 */
export type Guess =
  object | "sources" | "found" | `${"holds keys" | "is signed alike" | "names a tuple"} ${number}`;

export interface Guessing {
  /** Whether the plan may assume things of values, and be abandoned when they are untrue. */
  readonly speculative: boolean;
  /** The guesses that have proved wrong, and are not made again. */
  readonly wrongGuesses?: ReadonlySet<Guess> | undefined;
}

export function mayGuess({ speculative, wrongGuesses }: Guessing, guess: Guess): boolean {
  return speculative && !wrongGuesses?.has(guess);
}

/** A request's values decide which guesses fail, and each combination of them is a plan that is kept. */
const MAX_WRONG_GUESSES = 6;

/**
 * The plan to try after one whose `guess` failed, from those `known` or else newly built. It gives up only that guess,
 * so a wrong one does not take the others along. Undefined when it is time to stop guessing.
 */
export function retry<P>(
  known: Map<Guess, P>,
  wrongGuesses: ReadonlySet<Guess>,
  guess: Guess,
  build: (wrongGuesses: ReadonlySet<Guess>) => P,
): P | undefined {
  if (wrongGuesses.has(guess) || wrongGuesses.size === MAX_WRONG_GUESSES) return undefined;
  if (!known.has(guess)) known.set(guess, build(new Set(wrongGuesses).add(guess)));
  return known.get(guess);
}
