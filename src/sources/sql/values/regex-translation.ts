import { SpeculationFailed } from "../../../plan/statement.js";
import { subtract, type CharacterSet } from "../../../xsd/regex/character-set.js";
import { parseRegex, type RegexNode } from "../../../xsd/regex/parser.js";

export interface RegexFlavour {
  escape(codePoint: number): string;
  readonly end: string;
  /** What no stored text can hold, and no pattern may name. */
  readonly excluded: CharacterSet;
  /** A backtracking engine gives up on a hard match, and then reports no match. */
  readonly backtracks: boolean;
}

const MAX_REPEAT = 255;
const MAX_EXPANDED_RANGES = 5000;
/** One open-ended repeat, and a few small choices. */
const MAX_PATHS = 20_000;
const PATHS_OF_OPEN_REPEAT = 1000;

export function printSet(set: CharacterSet, flavour: RegexFlavour): string {
  const point = (value: number): string => {
    const character = String.fromCodePoint(value);
    return /[A-Za-z0-9]/.test(character) ? character : flavour.escape(value);
  };
  const ranges = subtract(set, flavour.excluded);
  if (ranges.length === 0) return String.raw`(?:(?=a)b)`;
  return `[${ranges.map(([first, last]) => (first === last ? point(first) : `${point(first)}-${point(last)}`)).join("")}]`;
}

function print(node: RegexNode, flavour: RegexFlavour): string {
  switch (node.kind) {
    case "set":
      return printSet(node.set, flavour);
    case "choice":
      return node.branches.map((pieces) => pieces.map((piece) => print(piece, flavour)).join("")).join("|");
    case "group":
      return `(?:${print(node.body, flavour)})`;
    case "repeat":
      return `(?:${print(node.body, flavour)}){${node.min},${node.max === Infinity ? "" : node.max}}`;
    case "start":
      return "^";
    case "end":
      return flavour.end;
    case "back-reference":
      throw new SpeculationFailed("A back-reference could stall the database.");
  }
}

/** How large the pattern is with its repeats written out, and roughly how many ways it can match at one place. */
function cost(node: RegexNode): { readonly size: number; readonly paths: number } {
  if (node.kind === "group") return cost(node.body);
  if (node.kind === "choice") {
    const branches = node.branches.map((pieces) => pieces.map(cost));
    return {
      size: branches.flat().reduce((sum, { size }) => sum + size, 1),
      paths: branches.reduce((sum, pieces) => sum + pieces.reduce((ways, { paths }) => ways * paths, 1), 0),
    };
  }
  if (node.kind !== "repeat") return { size: node.kind === "set" ? node.set.length : 1, paths: 1 };
  const { size, paths } = cost(node.body);
  const copies = node.max === Infinity ? node.min + 1 : node.max;
  const counts = Math.min(node.max - node.min + 1, PATHS_OF_OPEN_REPEAT);
  return {
    size: copies > MAX_REPEAT ? Infinity : size * copies,
    paths: paths === 1 ? counts : counts * paths ** node.max,
  };
}

/** An XQuery pattern in the database's syntax. One that could be slow there is left to memory. */
export function translateRegex(pattern: string, flavour: RegexFlavour): string {
  const { root } = parseRegex(pattern, { language: "xquery", flags: "" });
  const { size, paths } = cost(root);
  if (!(size <= MAX_EXPANDED_RANGES) || (flavour.backtracks && paths > MAX_PATHS)) {
    throw new SpeculationFailed("The regular expression could stall the database.");
  }
  return print(root, flavour);
}
