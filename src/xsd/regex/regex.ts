import { LRUCache } from "lru-cache";
import { DataspaceError } from "../../common/errors.js";
import { quote } from "../values/text.js";
import { backtrackingEngine, linearEngine, type RegexEngine } from "./engines.js";
import { parseRegex, type ParsedRegex, type RegexNode } from "./parser.js";
import { nativeTarget, printRegex, re2Target } from "./printer.js";

export interface Regex extends RegexEngine {
  readonly groupCount: number;
}

/** Sizes are in instructions and characters. */
const compiled = new LRUCache<string, Regex>({ max: 200, maxSize: 200_000 });

/** About how many instructions RE2 needs, as it writes out counted repeats. */
function programSize(node: RegexNode): number {
  switch (node.kind) {
    case "choice":
      return node.branches.flat().reduce((size, piece) => size + programSize(piece), node.branches.length);
    case "group":
      return programSize(node.body) + 1;
    case "repeat":
      return programSize(node.body) * (node.max === Infinity ? node.min + 1 : node.max);
    default:
      return 1;
  }
}

function build({ root, groupCount, hasBackReferences }: ParsedRegex, flags: string): Regex {
  const multiline = flags.includes("m");
  const source = printRegex(root, re2Target(multiline));
  let linear: RegexEngine | undefined;
  let triesLinear = !hasBackReferences;
  const hasLineAnchors = source.includes("(?m:");
  let backtracking: RegexEngine | undefined;

  function engineFor(text: string): RegexEngine {
    // Compiling waits for the first text, since a pattern that goes to a database is only checked here.
    if (triesLinear) linear = linearEngine(source, programSize(root));
    triesLinear = false;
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
    const parsed = parseRegex(pattern, { language: "xquery", flags });
    regex = build(parsed, flags);
    compiled.set(key, regex, { size: key.length + Math.min(programSize(parsed.root), 50_000) });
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
