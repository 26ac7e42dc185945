import { DataspaceError } from "../../common/errors.js";
import { isXmlText } from "../../xml/names.js";
import { stringValue } from "../../xml/node.js";
import { xsBoolean, xsInteger, xsString, type Atomic } from "../../xsd/atomic.js";
import { compareCodePoints } from "../../xsd/compare.js";
import { atomicText } from "../../xsd/lexical.js";
import { codePointOf, MAX_CODE_POINT } from "../../xsd/regex/character-set.js";
import { codePointLength, collapseWhiteSpace, quote, sliceCodePoints } from "../../xsd/values/text.js";
import type { Item } from "../item.js";
import { CODEPOINT_COLLATION } from "../namespaces.js";
import type { FunctionContext } from "./builtin.js";
import { fn, standardName, variadic } from "./define.js";
import {
  ATOMIC,
  COLLATION,
  DOUBLE,
  INTEGER,
  ITEM,
  many,
  one,
  optional,
  orFocus,
  STRING,
  TEXT,
  withDefault,
} from "./parameters.js";
import { sliceBounds } from "./sequences.js";
import { boundedString, checkSequenceLength, checkStringLength, StringBuilder } from "./size-checks.js";

const NORMALIZATION_FORMS = new Set(["NFC", "NFD", "NFKC", "NFKD"]);

function itemText(item: Item | undefined): string {
  if (!item) return "";
  return item.kind === "atomic" ? atomicText(item) : stringValue(item);
}

function join(parts: readonly string[], separator: string, context: FunctionContext): Atomic {
  checkStringLength(
    parts.reduce((length, part) => length + part.length + separator.length, -separator.length),
    context,
  );
  return xsString(parts.join(separator));
}

function characterOf(codePoint: number): string {
  const character =
    codePoint > 0 && codePoint <= MAX_CODE_POINT ? String.fromCodePoint(codePoint) : undefined;
  if (character !== undefined && isXmlText(character)) return character;
  throw new DataspaceError("FOCH0001", `${codePoint} is not the code point of an XML character.`);
}

function normalizeUnicode(text: string, requested: string): string {
  const form = collapseWhiteSpace(requested).toUpperCase();
  if (form === "") return text;
  if (NORMALIZATION_FORMS.has(form)) return text.normalize(form);
  throw new DataspaceError("FOCH0003", `The normalization form ${quote(requested)} is not supported.`);
}

function translate(text: string, from: string, to: string, context: FunctionContext): Atomic {
  const targets = to[Symbol.iterator]();
  const replacements = new Map<string, string>();
  for (const character of from) {
    const target = targets.next().value ?? "";
    if (!replacements.has(character)) replacements.set(character, target);
  }
  const result = new StringBuilder(context);
  for (const character of text) result.append(replacements.get(character) ?? character);
  return result.build();
}

export const STRING_FUNCTIONS = [
  fn("string", [orFocus(optional(ITEM), (item) => item)], (item) => xsString(itemText(item))),
  variadic(standardName("concat"), 2, optional(ATOMIC), (values, context) => {
    // `+` shares its operands, so a string that grows in a loop is not copied each time.
    let text = "";
    for (const part of values.map(itemText)) {
      checkStringLength(text.length + part.length, context);
      text += part;
    }
    return xsString(text);
  }),
  fn("string-join", [many(STRING), one(STRING)], join),
  fn("codepoints-to-string", [many(INTEGER)], (codePoints) => xsString(codePoints.map(characterOf).join(""))),
  fn("string-to-codepoints", [TEXT], (text, context) => {
    checkSequenceLength(codePointLength(text), context);
    return Array.from(text, (character) => xsInteger(codePointOf(character)));
  }),
  fn("compare", [optional(STRING), optional(STRING), COLLATION], (a, b) =>
    a === undefined || b === undefined ? undefined : xsInteger(compareCodePoints(a, b)),
  ),
  fn("codepoint-equal", [optional(STRING), optional(STRING)], (a, b) =>
    a === undefined || b === undefined ? undefined : xsBoolean(a === b),
  ),
  fn("default-collation", [], () => xsString(CODEPOINT_COLLATION)),
  fn("substring", [TEXT, one(DOUBLE), withDefault(one(DOUBLE), undefined)], (text, start, length) =>
    xsString(sliceCodePoints(text, ...sliceBounds(start, length))),
  ),
  fn("string-length", [orFocus(TEXT, itemText)], (text) => xsInteger(codePointLength(text))),
  fn("normalize-space", [orFocus(TEXT, itemText)], (text) => xsString(collapseWhiteSpace(text))),
  fn("normalize-unicode", [TEXT, withDefault(one(STRING), "NFC")], (text, form, context) =>
    boundedString(normalizeUnicode(text, form), context),
  ),
  fn("upper-case", [TEXT], (text, context) => boundedString(text.toUpperCase(), context)),
  fn("lower-case", [TEXT], (text, context) => boundedString(text.toLowerCase(), context)),
  fn("translate", [TEXT, one(STRING), one(STRING)], translate),
  fn("contains", [TEXT, TEXT, COLLATION], (text, part) => xsBoolean(text.includes(part))),
  fn("starts-with", [TEXT, TEXT, COLLATION], (text, part) => xsBoolean(text.startsWith(part))),
  fn("ends-with", [TEXT, TEXT, COLLATION], (text, part) => xsBoolean(text.endsWith(part))),
  fn("substring-before", [TEXT, TEXT, COLLATION], (text, part) =>
    xsString(text.slice(0, Math.max(0, text.indexOf(part)))),
  ),
  fn("substring-after", [TEXT, TEXT, COLLATION], (text, part) => {
    const index = text.indexOf(part);
    return xsString(index < 0 ? "" : text.slice(index + part.length));
  }),
].flat();
