import { XS_NAMESPACE } from "../../../xsd/schema.js";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../../namespaces.js";
import type { Call } from "../../syntax/ast.js";
import { constantName } from "./constructors.js";
import type { ExpressionOutliner } from "./expression-outliner.js";
import {
  allOf,
  atomic,
  atomized,
  computedFrom,
  constant,
  EMPTY,
  isSure,
  NEVER,
  oneOf,
  optional,
  present,
  TEXT,
  UNKNOWN,
  type Outline,
} from "./outline.js";
import type { Place } from "./place.js";
import { castTo } from "./typed.js";

type Rule = (first: Outline, others: readonly Outline[]) => Outline;

function rules(names: string, rule: Rule): [string, Rule][] {
  return names.split(" ").map((name) => [name, rule]);
}

/** The standard functions and those of `fn-bea` that pass on nodes, or the lack of a value. */
const RULES = new Map<string, Rule>([
  ...rules("error", () => NEVER),
  ...rules("true", () => constant(true)),
  ...rules("false", () => constant(false)),
  ...rules("data value distinct-values trim trim-left trim-right", atomized),
  ...rules("string upper-case lower-case normalize-space", (first) => atomic(isSure(first, TEXT))),
  ...rules("min max avg abs round floor ceiling date-from-dateTime", (first) => computedFrom([first])),
  ...rules("unordered reverse zero-or-one trace async fence", (first) => first),
  ...rules("exactly-one one-or-more", present),
  ...rules("subsequence remove", optional),
  ...rules("insert-before", (first, [, inserted = EMPTY]) => allOf([first, inserted])),
  ...rules("coalesce coalesce-equal", (first, others) => allOf([first, ...others])),
  ...rules("fail-over fail-over-retry", (first, [other = EMPTY]) => oneOf([first, other])),
  ...rules("timeout", (first, [, other = EMPTY]) => oneOf([first, other])),
  ...rules("QName", ({ constant: uri }, [name]) =>
    typeof uri === "string" && typeof name?.constant === "string"
      ? constant({ uri, local: name.constant.replace(/^.*:/, "") })
      : atomic(true),
  ),
]);

export function outlineBuiltin(outliner: ExpressionOutliner, call: Call, place: Place): Outline {
  const { name, args } = call;
  const [condition, whenTrue, whenFalse] = args;
  if (name.uri === BEA_NAMESPACE && name.local === "if-then-else" && condition && whenTrue && whenFalse)
    return outliner.expression({ ...call, kind: "if", condition, whenTrue, whenFalse }, place);
  const [first = place.focus ?? UNKNOWN, ...others] = args.map((arg) => outliner.expression(arg, place));
  if (name.uri === XS_NAMESPACE) {
    const qName =
      name.local === "QName" ? constantName(first.constant, "element", call.namespaces) : undefined;
    return qName ? constant(qName) : castTo(first, name, place.module.schemas);
  }
  const isBuiltin = name.uri === FN_NAMESPACE || name.uri === BEA_NAMESPACE;
  const rule = isBuiltin ? RULES.get(name.local.replace(/-with-label$/, "")) : undefined;
  return rule ? rule(first, others) : UNKNOWN;
}
