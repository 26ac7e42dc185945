import type {
  Arithmetic,
  ComparisonOperator,
  Expr,
  Logical,
  NodeComparison,
  Range,
  SetOperation,
  ValueComparison,
} from "./ast.js";

export type BinaryExpr = Logical | ValueComparison | NodeComparison | Range | Arithmetic | SetOperation;

/** From the loosest binding to the tightest. */
export const PRECEDENCE = {
  single: 0,
  or: 1,
  and: 2,
  comparison: 3,
  range: 4,
  additive: 5,
  multiplicative: 6,
  union: 7,
  intersect: 8,
  instanceOf: 9,
  treat: 10,
  castable: 11,
  cast: 12,
  unary: 13,
  validate: 14,
  path: 15,
  step: 16,
  primary: 17,
} as const;

type Head<Node> = Node extends Expr ? Omit<Node, "left" | "right" | "start" | "end"> : never;

export interface BinaryOperator {
  readonly token: string;
  readonly precedence: number;
  /** The node without its operands. */
  readonly head: Head<BinaryExpr>;
}

const COMPARISONS: readonly (readonly [ComparisonOperator, string])[] = [
  ["eq", "="],
  ["ne", "!="],
  ["lt", "<"],
  ["le", "<="],
  ["gt", ">"],
  ["ge", ">="],
];

function entry(token: string, level: keyof typeof PRECEDENCE, head: Head<BinaryExpr>): BinaryOperator {
  return { token, precedence: PRECEDENCE[level], head };
}

export const BINARY_OPERATORS: readonly BinaryOperator[] = [
  ...(["or", "and"] as const).map((operator) => entry(operator, operator, { kind: "logical", operator })),
  ...COMPARISONS.flatMap(([operator, symbol]) => [
    entry(operator, "comparison", { kind: "valueComparison", operator }),
    entry(symbol, "comparison", { kind: "generalComparison", operator }),
  ]),
  ...(["is", "<<", ">>"] as const).map((operator) =>
    entry(operator, "comparison", { kind: "nodeComparison", operator }),
  ),
  entry("to", "range", { kind: "range" }),
  ...(["+", "-"] as const).map((operator) => entry(operator, "additive", { kind: "arithmetic", operator })),
  ...(["*", "div", "idiv", "mod"] as const).map((operator) =>
    entry(operator, "multiplicative", { kind: "arithmetic", operator }),
  ),
  ...["union", "|"].map((token) => entry(token, "union", { kind: "setOperation", operator: "union" })),
  ...(["intersect", "except"] as const).map((operator) =>
    entry(operator, "intersect", { kind: "setOperation", operator }),
  ),
];

/** `a = b = c` and `a to b to c` are syntax errors; the other operators associate to the left. */
export function chains({ precedence }: BinaryOperator): boolean {
  return precedence !== PRECEDENCE.comparison && precedence !== PRECEDENCE.range;
}

/** Whether the word can follow an operand. */
export function isOperatorWord(word: string): boolean {
  return (
    ["instance", "treat", "castable", "cast"].includes(word) ||
    BINARY_OPERATORS.some(({ token }) => token === word)
  );
}
