import { BLOCKS } from "./blocks.js";
import {
  codePointOf,
  complement,
  MAX_CODE_POINT,
  setOf,
  union,
  type CharacterSet,
  type CodePointRange,
} from "./character-set.js";

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

const NAME_START =
  ":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F" +
  "\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}";

const MULTI_CHARACTER_ESCAPES = new Map<string, () => CharacterSet>([
  ["s", () => setOf(" \t\n\r")],
  ["i", () => setOf(NAME_START)],
  ["c", () => setOf(`-.0-9\xB7\u0300-\u036F\u203F-\u2040${NAME_START}`)],
  ["d", () => scan(String.raw`\p{Nd}`)],
  ["w", () => scan(String.raw`[^\p{P}\p{Z}\p{C}]`)],
]);

const scanned = new Map<string, CharacterSet>();

/** Every code point but the surrogates, in order. */
function allCharacters(): string {
  const units = new Uint16Array(2 * MAX_CODE_POINT);
  let length = 0;
  for (let unit = 0; unit <= 0xffff; unit++) {
    if (unit < 0xd800 || unit > 0xdfff) units[length++] = unit;
  }
  for (let offset = 0; offset <= MAX_CODE_POINT - 0x10000; offset++) {
    units[length++] = 0xd800 + (offset >> 10);
    units[length++] = 0xdc00 + (offset & 0x3ff);
  }
  return new TextDecoder("utf-16le").decode(units.subarray(0, length));
}

/** Reads a class out of the runtime's Unicode tables, so that we carry none and sets can be subtracted. */
function scan(nativeClass: string): CharacterSet {
  let set = scanned.get(nativeClass);
  if (!set) {
    const runs = allCharacters().matchAll(new RegExp(`${nativeClass}{1,4096}`, "gu"));
    set = union([...runs].map(([run]) => [codePointOf(run), codePointOf([...run.slice(-2)].at(-1) ?? run)]));
    scanned.set(nativeClass, set);
  }
  return set;
}

/** The set that `\p{name}` stands for. */
export function propertySet(name: string): CharacterSet | undefined {
  if (CATEGORY.test(name)) return scan(`\\p{${name}}`);
  return name.startsWith("Is") ? BLOCKS.get(name.slice(2)) : undefined;
}

/** The set that `\d`, `\W` and their like stand for. */
export function multiCharacterSet(letter: string): CharacterSet | undefined {
  if (!/^[a-z]$/i.test(letter)) return undefined;
  const lower = letter.toLowerCase();
  const set = MULTI_CHARACTER_ESCAPES.get(lower)?.();
  return set && letter !== lower ? complement(set) : set;
}

let caseVariants: ReadonlyMap<number, readonly number[]> | undefined;

/** Two characters are variants when they have the same lower case or the same upper case. */
function findCaseVariants(): ReadonlyMap<number, readonly number[]> {
  const groups = new Map<string, number[]>();
  for (const [first, last] of scan(String.raw`\p{Changes_When_Casemapped}`)) {
    for (let point = first; point <= last; point++) {
      const character = String.fromCodePoint(point);
      for (const key of [`l${character.toLowerCase()}`, `u${character.toUpperCase()}`]) {
        groups.set(key, [...(groups.get(key) ?? []), point]);
      }
    }
  }
  const variants = new Map<number, number[]>();
  for (const group of groups.values()) {
    for (const point of group) variants.set(point, [...(variants.get(point) ?? []), ...group]);
  }
  return variants;
}

export function withCaseVariants([first, last]: CodePointRange): CharacterSet {
  caseVariants ??= findCaseVariants();
  const found =
    first === last
      ? (caseVariants.get(first) ?? [])
      : [...caseVariants].flatMap(([point, variants]) => (point >= first && point <= last ? variants : []));
  return union([[first, last], ...found.map((point): CodePointRange => [point, point])]);
}
