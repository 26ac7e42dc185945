import { codePointOf, union, type CharacterSet } from "../../../xsd/regex/character-set.js";

export type LetterCase = "upper" | "lower";

/** Where a server's mapping to one letter case differs from JavaScript's, as its Unicode tables may be older. */
export interface CaseQuirks {
  readonly characters: CharacterSet;
  /**
   * Those characters and what either side maps them to. A pattern without any of them matches alike after
   * both mappings. Absent when a mapping changes the length, which any pattern can notice.
   */
  readonly involved: ReadonlySet<string> | undefined;
}

const LAST_CASED_CODE_POINT = 0x1ffff;
/** The one mapping that depends on context: a sigma that ends a word. */
const FINAL_SIGMA = "AΣ";

let samples: readonly string[] | undefined;

function casedSamples(): readonly string[] {
  if (samples) return samples;
  const found = [FINAL_SIGMA];
  for (let point = 0; point <= LAST_CASED_CODE_POINT; point++) {
    const character = String.fromCodePoint(point);
    if (/\p{Changes_When_Casemapped}/u.test(character)) found.push(character);
  }
  return (samples = found);
}

export function mapCase(text: string, letterCase: LetterCase): string {
  return letterCase === "upper" ? text.toUpperCase() : text.toLowerCase();
}

/** `mapOnServer` maps one text that holds every letter. */
export async function findCaseQuirks(
  letterCase: LetterCase,
  mapOnServer: (text: string) => Promise<string>,
): Promise<CaseQuirks> {
  const letters = casedSamples();
  const answers = (await mapOnServer(letters.join(" "))).split(" ");
  const differing = letters
    .map((letter, index) => [letter, mapCase(letter, letterCase), answers[index] ?? ""])
    .filter(([, ours, theirs]) => ours !== theirs)
    .map((forms) => forms.map((form) => (forms[0] === FINAL_SIGMA ? form.slice(1) : form)));
  const keepsLength = differing.flat().every((form) => [...form].length === 1);
  return {
    characters: union(differing.map(([letter = ""]) => [codePointOf(letter), codePointOf(letter)])),
    involved: keepsLength ? new Set(differing.flat()) : undefined,
  };
}
