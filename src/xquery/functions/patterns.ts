import { DataspaceError } from "../../common/errors.js";
import { xsBoolean, xsString, type Atomic } from "../../xsd/atomic.js";
import { compileRegex, matches, type Regex } from "../../xsd/regex/regex.js";
import { quote } from "../../xsd/values/text.js";
import type { FunctionContext } from "./builtin.js";
import { fn } from "./define.js";
import { one, STRING, TEXT, withDefault } from "./parameters.js";
import { checkSequenceLength, StringBuilder } from "./size-checks.js";

const STEPS_PER_MILLISECOND = 20;
const FLAGS = withDefault(one(STRING), "");

function compileSeparator(pattern: string, flags: string): Regex {
  const regex = compileRegex(pattern, flags);
  if (regex.test(""))
    throw new DataspaceError("FORX0003", `The pattern ${quote(pattern)} matches the empty string.`);
  return regex;
}

/** Literal texts and group numbers. Digits that would name no group are text. */
function parseReplacement(replacement: string, groupCount: number): (string | number)[] {
  return [...replacement.matchAll(/\\([\\$])|\$(\d+)|([^\\$]+)|./gs)].flatMap(
    ([, escaped, digits, plain]) => {
      if (digits !== undefined) {
        let length = 1;
        while (length < digits.length && Number(digits.slice(0, length + 1)) <= Math.max(groupCount, 9))
          length++;
        return [Number(digits.slice(0, length)), digits.slice(length)];
      }
      const text = escaped ?? plain;
      if (text !== undefined) return [text];
      throw new DataspaceError(
        "FORX0004",
        `In the replacement ${quote(replacement)}, write \\$ for a dollar sign and \\\\ for a backslash.`,
      );
    },
  );
}

function replace(
  text: string,
  pattern: string,
  replacement: string,
  flags: string,
  context: FunctionContext,
): Atomic {
  const regex = compileSeparator(pattern, flags);
  const parts = parseReplacement(replacement, regex.groupCount);
  const result = new StringBuilder(context);
  let position = 0;
  for (const { start, end, groups } of regex.findAll(text)) {
    result.append(text.slice(position, start));
    for (const part of parts) result.append(typeof part === "string" ? part : (groups[part] ?? ""));
    position = end;
  }
  result.append(text.slice(position));
  return result.build();
}

function tokenize(text: string, pattern: string, flags: string, context: FunctionContext): Atomic[] {
  const regex = compileSeparator(pattern, flags);
  if (text === "") return [];
  const tokens: Atomic[] = [];
  let position = 0;
  for (const { start, end } of regex.findAll(text)) {
    checkSequenceLength(tokens.push(xsString(text.slice(position, start))) + 1, context);
    context.checkDeadline();
    position = end;
  }
  tokens.push(xsString(text.slice(position)));
  return tokens;
}

/** One match can take up to a second, which a loop around it must not multiply unnoticed. */
export function metered<T>(context: FunctionContext, match: () => T): T {
  const start = performance.now();
  const result = match();
  context.checkDeadline(Math.ceil((performance.now() - start) * STEPS_PER_MILLISECOND));
  return result;
}

export const PATTERN_FUNCTIONS = [
  fn("matches", [TEXT, one(STRING), FLAGS], (text, pattern, flags, context) =>
    metered(context, () => xsBoolean(matches(text, pattern, flags))),
  ),
  fn("replace", [TEXT, one(STRING), one(STRING), FLAGS], (text, pattern, replacement, flags, context) =>
    metered(context, () => replace(text, pattern, replacement, flags, context)),
  ),
  fn("tokenize", [TEXT, one(STRING), FLAGS], (text, pattern, flags, context) =>
    metered(context, () => tokenize(text, pattern, flags, context)),
  ),
].flat();
