import { LRUCache } from "lru-cache";
import { DataspaceError } from "../../../common/errors.js";
import { codePointOf } from "../../../xsd/regex/character-set.js";
import { codePointLength, quote } from "../../../xsd/values/text.js";

const MAX_PATTERN_LENGTH = 10_000;

const compiled = new LRUCache<string, readonly RegExp[]>({
  max: 200,
  maxSize: 100_000,
  sizeCalculation: (_, key) => key.length,
});

/** The stretches between `%` signs, as regular expressions that repeat nothing and so cannot backtrack. */
function compile(pattern: string, escape: string): RegExp[] {
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw new DataspaceError("LIMIT_EXCEEDED", "The LIKE pattern is too long.");
  const stretches: string[] = [];
  let stretch = "^";
  let escaped = false;
  for (const character of pattern) {
    if (!escaped && character === escape) {
      escaped = true;
      continue;
    }
    if (!escaped && character === "%") {
      stretches.push(stretch);
      stretch = "";
    } else {
      stretch += !escaped && character === "_" ? "." : `\\u{${codePointOf(character).toString(16)}}`;
    }
    escaped = false;
  }
  if (escaped)
    throw new DataspaceError("FORX0002", `The LIKE pattern ${quote(pattern)} ends in its escape character.`);
  return [...stretches, `${stretch}$`].map((source) => new RegExp(source, "gsu"));
}

/** SQL's LIKE, by code point and with case. There is no escape character unless one is given. */
export function sqlLike(text: string, pattern: string, escape = ""): boolean {
  if (codePointLength(escape) > 1)
    throw new DataspaceError("FORX0002", `The LIKE escape ${quote(escape)} is not one character.`);
  const key = `${escape.length}${escape}${pattern}`;
  let stretches = compiled.get(key);
  if (!stretches) {
    stretches = compile(pattern, escape);
    compiled.set(key, stretches);
  }
  // The earliest place for each stretch leaves the most room for the rest.
  let position = 0;
  for (const stretch of stretches) {
    stretch.lastIndex = position;
    if (!stretch.test(text)) return false;
    position = stretch.lastIndex;
  }
  return true;
}
