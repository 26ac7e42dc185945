import { DataspaceError } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import { parseRegex, type RegexNode } from "../../xsd/regex/parser.js";
import type { Operator, Term, Value } from "../algebra/nodes.js";
import { cast, integer, isMissingTerm, isText, literal, mayBeMissing, operation } from "../algebra/terms.js";
import { stringOrEmpty, termOf } from "./atomize.js";

/** Reads the arguments of one function on strings. Undefined leaves the call to the evaluator. */
type StringReader = (args: readonly Value[]) => Term | undefined;

/** Wider padding is left to the evaluator, which has the limit on a string's length. */
const MAX_WIDTH = 4000;

export function stringArgument(value: Value | undefined): Term | undefined {
  const term = value && termOf(value);
  return term && (isText(term.type) || isMissingTerm(term)) ? cast(term, XS.string) : undefined;
}

function constantText(value: Value | undefined): string | undefined {
  const term = stringArgument(value);
  return term?.kind === "literal" ? (term.value ?? undefined) : undefined;
}

const string = (text: string): Term => literal(text, XS.string);

function around(operator: Operator): StringReader {
  return (args) => {
    const [text, part] = args.map(stringArgument);
    return text && part && operation(operator, [text, part].map(stringOrEmpty), XS.string);
  };
}

function rewriting(operator: Operator, takes: (from: string, to: string) => boolean): StringReader {
  return ([subject, ...rest]) => {
    const text = stringArgument(subject);
    const [from, to] = rest.map(constantText);
    return text && from !== undefined && to !== undefined && takes(from, to)
      ? operation(operator, [stringOrEmpty(text), string(from), string(to)], XS.string)
      : undefined;
  };
}

/**
 * Whether the pattern is a run of characters and classes with at most one greedy repeat, such as `^0+`. Engines that
 * take the longest match and engines that take the first then agree.
 */
function isSimplePattern(pattern: string): boolean {
  let root: RegexNode;
  try {
    ({ root } = parseRegex(pattern, { language: "xquery", flags: "" }));
  } catch (error) {
    if (error instanceof DataspaceError) return false;
    throw error;
  }
  const [pieces = [], another] = root.kind === "choice" ? root.branches : [[root]];
  const isPlain = (piece: RegexNode): boolean =>
    piece.kind === "repeat"
      ? piece.greedy && piece.body.kind === "set"
      : /^(set|start|end)$/.test(piece.kind);
  return (
    !another &&
    pieces.every(isPlain) &&
    pieces.filter((piece) => piece.kind === "repeat" && piece.min < piece.max).length <= 1 &&
    // To match the empty string is an error.
    pieces.some((piece) => piece.kind === "set" || (piece.kind === "repeat" && piece.min > 0))
  );
}

function padding(operator: Operator): StringReader {
  return ([subject, size, filler]) => {
    const [text, width] = [stringArgument(subject), size && termOf(size)];
    const fill = filler ? constantText(filler) : "";
    if (!text || fill === undefined || width?.kind !== "literal" || width.type.primitive !== "integer")
      return undefined;
    const fits = Number(width.value) >= 0 && Number(width.value) <= MAX_WIDTH;
    return fits ? operation(operator, [text, width, string(fill || " ")], XS.string) : undefined;
  };
}

/** `fn:string-join` of items that are written out, each of which may be absent. */
const join: StringReader = ([list, between]) => {
  const separator = constantText(between);
  const values = list?.kind === "sequence" ? list.items : [];
  const items = values.flatMap((value) => stringArgument(value) ?? []);
  const [first] = items;
  if (separator === undefined || !first || items.length < values.length) return undefined;
  const concat = (...parts: Term[]): Term => operation("fn:concat", parts, XS.string);
  const led = items.map((item) => stringOrEmpty(concat(string(separator), item)));
  if (!mayBeMissing(first)) return concat(first, ...led.slice(1));
  return operation("fn:substring", [concat(...led), integer([...separator].length + 1)], XS.string);
};

/** By name and number of arguments. */
export const STRING_READERS: Readonly<Record<string, StringReader>> = {
  "fn:substring-before#2": around("fn:substring-before"),
  "fn:substring-after#2": around("fn:substring-after"),
  "fn:translate#3": rewriting("fn:translate", () => true),
  "fn:replace#3": rewriting("fn:replace", (from, to) => !/[\\$]/.test(to) && isSimplePattern(from)),
  "fn:string-join#2": join,
  "fn-bea:pad-left": padding("fn-bea:pad-left"),
  "fn-bea:pad-right": padding("fn-bea:pad-right"),
};
