import { isNumericType } from "../../../src/plan/filter/operands.js";
import type { Arithmetic } from "../../../src/xquery/syntax/ast.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../../src/xsd/schema.js";
import {
  ANY_NUMBER,
  atMostOneOf,
  atomized,
  commonType,
  contentOf,
  countOf,
  either,
  mapItems,
  NEVER,
  ONE,
  oneOf,
  OPTIONAL,
  repeated,
  sequenceOf,
  single,
  valueOf,
  type Count,
  type Shape,
} from "./shape.js";

/** `strict` functions give nothing when an argument is empty. */
type Fixed = readonly [names: RegExp, type: SimpleType, count: Count | "strict"];

/** By local name, which `fn` and `fn-bea` do not share. The first match holds. */
const FIXED: readonly Fixed[] = [
  [
    /^(true|false|boolean|not|empty|exists|deep-equal|matches|contains|(starts|ends)-with|lang|doc-available|sql-like|sql-equal|is-.*)$/,
    XS.boolean,
    ONE,
  ],
  [/^(nilled|codepoint-equal)$/, XS.boolean, "strict"],
  [/^(count|position|last|string-length)$/, XS.integer, ONE],
  [/^(index-of|string-to-codepoints|match)$/, XS.integer, ANY_NUMBER],
  [/^(seconds-from-.*|decimal-(round|truncate))$/, XS.decimal, "strict"],
  [/^(compare|(years?|months?|days?|hours|minutes)-from-.*)$/, XS.integer, "strict"],
  [/^number$/, XS.double, ONE],
  ...(["dateTime", "date", "time"] as const).flatMap((type): Fixed[] => [
    [new RegExp(`^current-${type}$`), XS[type], ONE],
    [
      new RegExp(`^(${type}(-from-.*)?|adjust-${type}-to-timezone|(add|remove)-timezone-\\w+-${type})$`),
      XS[type],
      "strict",
    ],
  ]),
  [/^(.*timezone.*|.*-yielding-dayTimeDuration)$/, XS.dayTimeDuration, OPTIONAL],
  [/-yielding-yearMonthDuration$/, XS.yearMonthDuration, "strict"],
  [
    /^(string(-join)?|concat|substring.*|normalize-.*|(upper|lower)-case|translate|replace|(local-)?name|codepoints-to-string|serialize|uuid)$/,
    XS.string,
    ONE,
  ],
  [/^(tokenize|in-scope-prefixes)$/, XS.string, ANY_NUMBER],
  [/^(trim.*|pad-.*|format-number|.*-to-string-with-format)$/, XS.string, "strict"],
  [/uri|QName|^(node-name|userid|get-property|default-collation)$/, XS.string, OPTIONAL],
];

/** `undefined` for a function whose result could be anything. */
export function builtinResult(name: string, args: readonly Shape[]): Shape | undefined {
  const [first = [], second = [], third = []] = args;
  switch (name) {
    case "error":
    case "ambiguous":
      return NEVER;
    case "data":
    case "value":
      return atomized(first);
    case "reverse":
    case "unordered":
      return countOf(first).many ? repeated(first, { optional: false, many: true }) : first;
    case "trace":
    case "async":
    case "fence":
    case "one-or-more":
    case "changed-element":
    case "old-value":
    case "current-value":
      return first;
    case "exactly-one":
      return oneOf(first);
    case "zero-or-one":
      return atMostOneOf(first);
    case "subsequence":
    case "remove":
      return repeated(first, OPTIONAL);
    case "distinct-values":
      return atomized(first);
    case "insert-before":
      return sequenceOf([first, third, first]);
    case "interleave":
      return sequenceOf([first, repeated(second, OPTIONAL), first]);
    case "if-then-else":
      return either(second, third);
    case "timeout":
    case "timeout-with-label":
      return either(first, third);
    case "coalesce":
    case "coalesce-equal": {
      const any = args.reduce(either);
      const isCertain = any.length === 1 && args.some((arg) => !countOf(arg).optional);
      return isCertain ? any.map((term) => ({ ...term, optional: false })) : any;
    }
    case "rename":
      return renamed(first, second);
    case "sum":
      return either(oneOf(numeric(first)), args.length > 1 ? atomized(second) : NEVER);
    case "avg":
      return arithmeticResult("div", first, valueOf(XS.integer));
    case "min":
    case "max":
    case "abs":
    case "ceiling":
    case "floor":
    case "round":
    case "round-half-to-even":
      return numeric(first);
  }
  if (name.startsWith("fail-over")) return either(first, second);
  const [, type, count] = FIXED.find(([names]) => names.test(name)) ?? [];
  const optional = args.some(
    (arg) => countOf(arg).optional || arg.some(({ item }) => item.kind === "unknown"),
  );
  return type && valueOf(type, count === "strict" ? { optional, many: false } : count);
}

function renamed(elements: Shape, [model]: Shape): Shape | undefined {
  if (!model || !("name" in model.item)) return undefined;
  const { name } = model.item;
  return mapItems(elements, (item) => single({ kind: "built", name, content: contentOf(item) }));
}

/** One value as arithmetic takes it. A result can leave the range of a derived type, so it has the primitive one. */
export function numeric(shape: Shape): Shape {
  return atomized(shape).map(({ item, optional }) => ({
    item:
      item.kind === "value"
        ? {
            kind: "value",
            type:
              item.isUntyped || item.type.primitive === "untypedAtomic" ? XS.double : XS[item.type.primitive],
          }
        : item,
    optional,
    many: false,
  }));
}

export function arithmeticResult(operator: Arithmetic["operator"], left: Shape, right: Shape): Shape {
  const operands = [numeric(left), numeric(right)];
  const count = { optional: operands.some((operand) => countOf(operand).optional), many: false };
  const unknown = operands.flat().find(({ item }) => item.kind === "unknown");
  if (unknown) return single(unknown.item, count);
  const [a, b] = operands.map(([term]) => (term?.item.kind === "value" ? term.item.type : undefined));
  return a && b ? valueOf(arithmeticType(operator, a, b), count) : [];
}

function arithmeticType(operator: Arithmetic["operator"], a: SimpleType, b: SimpleType): SimpleType {
  if (operator === "idiv") return XS.integer;
  if (isNumericType(a) && isNumericType(b)) {
    const type = commonType(a, b);
    return operator === "div" && type === XS.integer ? XS.decimal : type;
  }
  const isSpan = ({ primitive }: SimpleType): boolean => primitive.endsWith("Duration");
  if (isSpan(a) && isSpan(b)) return operator === "div" ? XS.decimal : a;
  if (isSpan(a)) return isNumericType(b) ? a : b;
  if (isSpan(b)) return isNumericType(a) ? b : a;
  return XS.dayTimeDuration;
}
