import type { CharacterSet } from "./character-set.js";
import type { RegexNode } from "./parser.js";

/** What differs between the syntaxes of the engines. */
export interface Target {
  readonly codePointEscape: string;
  readonly start: string;
  readonly end: string;
}

export function re2Target(multiline: boolean): Target {
  return { codePointEscape: "\\x", start: multiline ? "(?m:^)" : "^", end: multiline ? "(?m:$)" : "$" };
}

/** A line break at the very end starts no further line. */
export function nativeTarget(multiline: boolean): Target {
  return {
    codePointEscape: "\\u",
    start: multiline ? String.raw`(?:^|(?<=\n)(?!$))` : "^",
    end: multiline ? String.raw`(?:(?=\n)|(?<!\n)$)` : "$",
  };
}

function printSet(set: CharacterSet, target: Target): string {
  const point = (value: number): string => `${target.codePointEscape}{${value.toString(16)}}`;
  if (set.length === 0) return String.raw`[^\s\S]`;
  return `[${set.map(([first, last]) => (first === last ? point(first) : `${point(first)}-${point(last)}`)).join("")}]`;
}

export function printRegex(node: RegexNode, target: Target): string {
  switch (node.kind) {
    case "set":
      return printSet(node.set, target);
    case "choice":
      return node.branches
        .map((pieces) => pieces.map((piece) => printRegex(piece, target)).join(""))
        .join("|");
    case "group":
      return `(${printRegex(node.body, target)})`;
    case "repeat":
      return `(?:${printRegex(node.body, target)}){${node.min},${node.max === Infinity ? "" : node.max}}${node.greedy ? "" : "?"}`;
    case "start":
    case "end":
      return target[node.kind];
    case "back-reference":
      return `(?:\\${node.group})`;
  }
}
