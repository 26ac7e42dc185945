import { DataspaceError } from "../../../src/common/errors.js";
import { plainMoment, plainNumber } from "../../../src/sources/files/spellings.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import { parseAtomic } from "../../../src/xsd/lexical.js";

/** The types that import infers. */
export type Kind =
  "string" | "boolean" | "int" | "long" | "integer" | "decimal" | "double" | "date" | "dateTime" | "time";

const WIDENINGS: readonly (readonly Kind[])[] = [
  ["int", "long", "integer", "decimal", "double"],
  ["date", "dateTime"],
];
/** Codes and telephone numbers, which would lose something as numbers. */
const CODE = /^(-?0\d|\+\d+$|[\d ]+ \d+$|\d+e\d+$|\d+\.$)/i;

export function widen(known: Kind | undefined, next: Kind): Kind {
  if (known === undefined || known === next) return next;
  const chain = WIDENINGS.find((kinds) => kinds.includes(known) && kinds.includes(next));
  return chain?.findLast((kind) => kind === known || kind === next) ?? "string";
}

/** The narrowest type for text in XML Schema's own spelling. */
export function kindOfPlain(text: string): Kind {
  if (text === "true" || text === "false") return "boolean";
  if (CODE.test(text)) return "string";
  if (/^-?\d+$/.test(text)) {
    const value = BigInt(text);
    return value === BigInt.asIntN(32, value)
      ? "int"
      : value === BigInt.asIntN(64, value)
        ? "long"
        : "integer";
  }
  if (/^[+-]?\d*\.\d+$/.test(text)) return "decimal";
  if (/^[+-]?\d*\.?\d+e[+-]?\d+$/i.test(text)) return "double";
  const kind = /^\d\d:/.test(text) ? "time" : /^\d{4}-.*T/.test(text) ? "dateTime" : "date";
  return /^\d\d(:|\d\d-)/.test(text) && isValid(text, kind) ? kind : "string";
}

/** The same for people's spellings. Text with several readings gets the widest of their types. */
export function kindOfSpelled(text: string): Kind {
  const plain = kindOfPlain(/^(true|false)$/i.test(text) ? text.toLowerCase() : text);
  if (plain !== "string" || !/\d/.test(text)) return plain;
  const readings = CODE.test(text)
    ? []
    : ([".", ","] as const).map((decimalSeparator) =>
        attempt(() => plainNumber(text, { decimalSeparator }, false)),
      );
  for (const dateOrder of ["DMY", "MDY"] as const)
    readings.push(plainMoment(text, text.includes(":") ? "dateTime" : "date", { dateOrder }));
  const kinds = readings.map((reading) => kindOfPlain(reading ?? "")).filter((kind) => kind !== "string");
  return kinds.reduce<Kind | undefined>(widen, undefined) ?? "string";
}

function isValid(text: string, kind: Kind): boolean {
  return attempt(() => parseAtomic(text, XS[kind])) !== undefined;
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DataspaceError) return undefined;
    throw error;
  }
}
