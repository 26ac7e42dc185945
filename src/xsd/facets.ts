import { isNumeric, isText, type Atomic } from "./atomic.js";
import { sameValue, tryCompare } from "./compare.js";
import { compileSchemaPattern } from "./regex/regex.js";
import type { Facets, SimpleType } from "./schema.js";
import { fractionDigits, totalDigits } from "./values/decimal.js";
import { toDecimal } from "./values/numeric.js";
import { normalizeLexical, parsePrimitive } from "./values/primitive.js";
import { codePointLength, collapseWhiteSpace, quote, splitOnWhiteSpace } from "./values/text.js";

/** Answers with the rule that is broken. */
type Check = (value: Atomic, lexical: string) => string | undefined;

const ENUMERATION_VALUES_SHOWN = 10;

const BOUNDS = [
  ["minInclusive", "at least", (order: number) => order >= 0],
  ["maxInclusive", "at most", (order: number) => order <= 0],
  ["minExclusive", "greater than", (order: number) => order > 0],
  ["maxExclusive", "less than", (order: number) => order < 0],
] as const;

const LENGTHS = [
  ["length", "exactly", (excess: number) => excess === 0],
  ["minLength", "at least", (excess: number) => excess >= 0],
  ["maxLength", "at most", (excess: number) => excess <= 0],
] as const;

const DIGITS = [
  ["totalDigits", "digits", totalDigits],
  ["fractionDigits", "digits after the point", fractionDigits],
] as const;

function facetValue(text: string, type: SimpleType): Atomic | undefined {
  return parsePrimitive(normalizeLexical(text, type), type);
}

function boundChecks(type: SimpleType): Check[] {
  return BOUNDS.flatMap(([facet, words, holds]): Check[] => {
    const written = type.facets[facet];
    const bound = written === undefined ? undefined : facetValue(written, type);
    if (!bound) return [];
    const rule = `it must be ${words} ${written} (${facet})`;
    return [(value) => (holds(tryCompare(value, bound) ?? NaN) ? undefined : rule)];
  });
}

function measure(value: Atomic): [length: number, unit: string] | undefined {
  if (value.value instanceof Uint8Array) return [value.value.length, "bytes"];
  if (!isText(value)) return undefined;
  return value.type.itemType
    ? [splitOnWhiteSpace(value.value).length, "items"]
    : [codePointLength(value.value), "characters"];
}

function lengthChecks(facets: Facets): Check[] {
  return LENGTHS.flatMap(([facet, words, holds]): Check[] => {
    const limit = facets[facet];
    if (limit === undefined) return [];
    return [
      (value) => {
        const [length, unit] = measure(value) ?? [limit, ""];
        return holds(length - limit) ? undefined : `it must have ${words} ${limit} ${unit} (${facet})`;
      },
    ];
  });
}

function digitChecks(facets: Facets): Check[] {
  return DIGITS.flatMap(([facet, words, count]): Check[] => {
    const limit = facets[facet];
    if (limit === undefined) return [];
    const rule = `it must have at most ${limit} ${words} (${facet})`;
    return [(value) => (isNumeric(value) && count(toDecimal(value)) > limit ? rule : undefined)];
  });
}

function patternChecks({ patterns = [] }: Facets): Check[] {
  if (patterns.length === 0) return [];
  const regexes = patterns.map(compileSchemaPattern);
  const rule = `it must match ${patterns.join(" or ")} (pattern)`;
  return [(_, lexical) => (regexes.some((regex) => regex.test(lexical)) ? undefined : rule)];
}

function isEnumerated(value: Atomic, written: string): boolean {
  if (value.primitive === "QName" || value.primitive === "NOTATION") {
    // The schema's own prefixes are no longer known here.
    return collapseWhiteSpace(written).split(":").at(-1) === value.value.local;
  }
  const allowed = facetValue(written, value.type);
  return allowed !== undefined && sameValue(value, allowed);
}

function enumerationChecks({ enumeration = [] }: Facets): Check[] {
  if (enumeration.length === 0) return [];
  const written = enumeration.map(({ value }) => value);
  const spellings = new Set(written);
  const shown = written.slice(0, ENUMERATION_VALUES_SHOWN).map(quote).join(", ");
  const rule = `it must be one of ${shown}${written.length > ENUMERATION_VALUES_SHOWN ? ", ..." : ""} (enumeration)`;
  return [
    (value, lexical) =>
      spellings.has(lexical) || written.some((text) => isEnumerated(value, text)) ? undefined : rule,
  ];
}

const checksByType = new WeakMap<SimpleType, readonly Check[]>();

function checksOf(type: SimpleType): readonly Check[] {
  let checks = checksByType.get(type);
  if (!checks) {
    const { facets } = type;
    const own = [
      enumerationChecks(facets),
      boundChecks(type),
      lengthChecks(facets),
      digitChecks(facets),
      patternChecks(facets),
    ];
    checks = [...own.flat(), ...(type.base ? checksOf(type.base) : [])];
    checksByType.set(type, checks);
  }
  return checks;
}

/** The first facet of the type or its ancestors that the value breaks, as a clause for a message. */
export function brokenFacet(value: Atomic, lexical: string, type: SimpleType): string | undefined {
  for (const check of checksOf(type)) {
    const rule = check(value, lexical);
    if (rule !== undefined) return rule;
  }
  return undefined;
}
