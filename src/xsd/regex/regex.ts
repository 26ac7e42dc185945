import { LRUCache } from "lru-cache";
import { DataspaceError } from "../../common/errors.js";
import { quote } from "../values/text.js";
import { backtrackingEngine, linearEngine, type RegexEngine } from "./engines.js";
import { parseRegex, type ParsedRegex } from "./parser.js";
import { nativeTarget, printRegex, re2Target } from "./printer.js";

export interface Regex extends RegexEngine {
  readonly groupCount: number;
}

/** Compiling takes time in proportion to this, and cannot be interrupted. */
const MAX_PATTERN_LENGTH = 10_000;
const MAX_TRANSLATED_LENGTH = 1_000_000;

const compiled = new LRUCache<string, Regex>({ max: 200 });

function checkLength(source: string, limit: number): string {
  if (source.length > limit)
    throw new DataspaceError("LIMIT_EXCEEDED", "The regular expression is too large.");
  return source;
}

function build({ root, groupCount, hasBackReferences }: ParsedRegex, flags: string): Regex {
  const multiline = flags.includes("m");
  const source = checkLength(printRegex(root, re2Target(multiline)), MAX_TRANSLATED_LENGTH);
  const linear = hasBackReferences ? undefined : linearEngine(source);
  const hasLineAnchors = source.includes("(?m:");
  let backtracking: RegexEngine | undefined;

  function engineFor(text: string): RegexEngine {
    // RE2 sees an empty last line after a final line break, and XQuery does not.
    if (linear && !(hasLineAnchors && text.endsWith("\n"))) return linear;
    return (backtracking ??= backtrackingEngine(
      printRegex(root, nativeTarget(multiline)),
      hasBackReferences && flags.includes("i"),
    ));
  }

  return {
    groupCount,
    test: (text) => engineFor(text).test(text),
    findAll: (text) => engineFor(text).findAll(text),
  };
}

/** A pattern as `fn:matches` takes it. Raises FORX0001 for bad flags and FORX0002 for bad syntax. */
export function compileRegex(pattern: string, flags = ""): Regex {
  if (/[^smix]/.test(flags)) {
    throw new DataspaceError(
      "FORX0001",
      `Invalid regular expression flags ${quote(flags)}: use s, m, i and x.`,
    );
  }
  const key = `${flags}/${pattern}`;
  let regex = compiled.get(key);
  if (!regex) {
    regex = build(parseRegex(checkLength(pattern, MAX_PATTERN_LENGTH), { language: "xquery", flags }), flags);
    compiled.set(key, regex);
  }
  return regex;
}

/** A `pattern` facet, which must match the whole text. */
export function compileSchemaPattern(pattern: string): Regex {
  const parsed = parseRegex(pattern, { language: "xsd", flags: "" });
  const whole = [{ kind: "start" }, { kind: "group", body: parsed.root }, { kind: "end" }] as const;
  return build({ ...parsed, root: { kind: "choice", branches: [whole] } }, "");
}

export function matches(text: string, pattern: string, flags = ""): boolean {
  return compileRegex(pattern, flags).test(text);
}
