import { randomUUID } from "node:crypto";
import { DataspaceError } from "../../../common/errors.js";
import { isWhitespace } from "../../../xml/names.js";
import { xsBoolean, xsInteger, xsString, type Atomic } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import { castAtomic } from "../../../xsd/cast.js";
import { compileRegex } from "../../../xsd/regex/regex.js";
import { codePointLength, sliceCodePoints } from "../../../xsd/values/text.js";
import type { EagerFunction } from "../builtin.js";
import { bea, unlessEmpty } from "../define.js";
import { INTEGER, one, optional, STRING, TEXT, withDefault } from "../parameters.js";
import { metered } from "../patterns.js";
import { resolveName } from "../qnames.js";
import { checkStringLength } from "../size-checks.js";
import { sqlEqual } from "./sql-equal.js";
import { sqlLike } from "./sql-like.js";

function trimLeft(text: string): string {
  return text.replace(/^[ \t\n\r]+/, "");
}

/** A pattern anchored at the end would take quadratic time. */
function trimRight(text: string): string {
  let end = text.length;
  while (end > 0 && isWhitespace(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

function trimmer(local: string, trim: (text: string) => string): EagerFunction[] {
  return bea(
    local,
    [optional(STRING)],
    unlessEmpty((text) => xsString(trim(text))),
  );
}

function padder(local: string, place: (text: string, padding: string) => string): EagerFunction[] {
  return bea(
    local,
    [optional(STRING), optional(INTEGER), withDefault(TEXT, "")],
    (text, width, given, context) => {
      if (text === undefined || width === undefined) return undefined;
      if (width < 0)
        throw new DataspaceError("FORG0001", `fn-bea:${local} cannot pad to a width of ${width}.`);
      checkStringLength(width, context);
      const missing = width - codePointLength(text);
      if (missing <= 0) return xsString(sliceCodePoints(text, 0, width));
      const fill = given || " ";
      return xsString(
        place(text, sliceCodePoints(fill.repeat(Math.ceil(missing / codePointLength(fill))), 0, missing)),
      );
    },
  );
}

/** The position, from 1, and the length of the first match. */
function firstMatch(text: string | undefined, pattern: string | undefined): Atomic[] {
  if (text === undefined || pattern === undefined) return [];
  const [match] = compileRegex(pattern).findAll(text);
  if (!match) return [];
  const numbers = [
    codePointLength(text.slice(0, match.start)) + 1,
    codePointLength(text.slice(match.start, match.end)),
  ];
  return numbers.map((number) => castAtomic(xsInteger(number), XS.int));
}

export const BEA_STRING_FUNCTIONS = [
  bea(
    "sql-like",
    [optional(STRING), optional(STRING), withDefault(TEXT, "")],
    (text, pattern, escape, context) =>
      xsBoolean(
        text !== undefined && pattern !== undefined && metered(context, () => sqlLike(text, pattern, escape)),
      ),
  ),
  bea("sql-equal", [optional(STRING), optional(STRING), one(STRING)], (left, right, ignored) =>
    xsBoolean(left !== undefined && right !== undefined && sqlEqual(left, right, ignored)),
  ),
  trimmer("trim", (text) => trimLeft(trimRight(text))),
  trimmer("trim-left", trimLeft),
  trimmer("trim-right", trimRight),
  padder("pad-left", (text, padding) => padding + text),
  padder("pad-right", (text, padding) => text + padding),
  bea("match", [optional(STRING), optional(STRING)], (text, pattern, context) =>
    metered(context, () => firstMatch(text, pattern)),
  ),
  bea("uuid", [], () => xsString(randomUUID()), { volatile: true }),
  bea("get-property", [one(STRING), optional(STRING)], (name, fallback, context) => {
    const value = context.property(name) ?? fallback;
    return value === undefined ? undefined : xsString(value);
  }),
  bea("QName-from-string", [one(STRING)], (text, context) => resolveName(text, context.namespaces)),
].flat();
