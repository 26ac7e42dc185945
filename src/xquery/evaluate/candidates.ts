import { required } from "../../common/errors.js";
import type { LinkedModule } from "../library.js";
import type { Clause, Expr, Filter, Flwor, ForClause } from "../syntax/ast.js";
import type { Effects } from "./effects.js";

/**
 * The source of a loop that the evaluator runs, with the conditions that follow it. It stands for the source's items
 * in order, of which a host may leave out those that cannot pass. So one condition that only the evaluator can test
 * does not keep the others from a database.
 */
export type Candidates = (Flwor | Filter) & { readonly isCandidates: true };

export function isCandidates(expr: Expr): expr is Candidates {
  return "isCandidates" in expr;
}

export function sourceOf(expr: Candidates): Expr {
  return expr.kind === "filter" ? expr.base : (required(expr.clauses[0], "for clause") as ForClause).value;
}

/** The loop with `Candidates` in place of each source that reads data. Other expressions stay as they are. */
export function withCandidates(expr: Expr, module: LinkedModule, effects: Effects): Expr {
  const reads = (source: Expr): boolean => effects.of(source, module) === "reads";
  // After a write, a condition that reads may come out otherwise than it would have before.
  const isSteady = (part: Expr | Clause): boolean =>
    effects.of(expr, module) !== "writes" || effects.of(part, module) === "pure";
  const narrowed = (loop: ForClause, following: readonly Clause[]): Expr => {
    const { value, name, start, end } = loop;
    const clauses = leading(following, (clause) => clause.kind !== "group" && isSteady(clause));
    if (loop.position || !reads(value) || !clauses.some(({ kind }) => kind === "where")) return value;
    const result: Expr = { kind: "variable", name, start, end };
    return marked({ kind: "flwor", clauses: [loop, ...clauses], result, start: value.start, end: value.end });
  };

  if (expr.kind === "flwor") {
    const clauses = expr.clauses.map((clause, index) =>
      clause.kind === "for" ? { ...clause, value: narrowed(clause, expr.clauses.slice(index + 1)) } : clause,
    );
    return { ...expr, clauses };
  }
  if (expr.kind === "quantified" && expr.quantifier === "some") {
    const { condition, start, end } = expr;
    const where: Clause = { kind: "where", condition, start, end };
    const { name, value, type } = expr;
    return {
      ...expr,
      value: narrowed({ kind: "for", name, value, type, position: undefined, start, end }, [where]),
    };
  }
  if (expr.kind !== "filter" || !reads(expr.base)) return expr;
  return { ...expr, base: marked({ ...expr, predicates: leading(expr.predicates, isSteady) }) };
}

function marked(loop: Flwor | Filter): Candidates {
  return { ...loop, isCandidates: true };
}

function leading<T>(all: readonly T[], test: (item: T) => boolean): readonly T[] {
  const end = all.findIndex((item) => !test(item));
  return end < 0 ? all : all.slice(0, end);
}
