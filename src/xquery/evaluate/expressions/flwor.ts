import { displayName } from "../../../xml/qname.js";
import { xsInteger } from "../../../xsd/atomic.js";
import type { MaybePromise } from "../../item.js";
import type { Flwor, ForClause, LetClause, WhereClause } from "../../syntax/ast.js";
import type { SyntaxNode } from "../../syntax/walk.js";
import type { Compiler } from "../compiler.js";
import { allowUnawaited, andThen, flatMapEach, nth } from "../control.js";
import { compileTypeCheck } from "../conversion.js";
import { bind, declare, EMPTY, type Evaluate, type Frame, type Scope } from "../frame.js";
import { branch, compileCondition } from "./conditionals.js";
import { compileGroup } from "./group.js";
import { compileJoinIndex } from "./join-index.js";
import { compileOrderBy } from "./order-by.js";
import { isAsyncCall } from "./special-forms.js";

/** The clauses that handle one tuple at a time. `order by` and `group` need all tuples first. */
type StreamClause = ForClause | LetClause | WhereClause;
/** What one tuple gives after some clauses: result items, or tuples for an `order by` or `group`. */
type Stream<T> = (tuple: Frame) => MaybePromise<readonly T[]>;
/** The tuples so far, from the frame that the FLWOR started in. */
type Tuples = Stream<Frame>;

export function compileFlwor(expr: Flwor, outer: Scope, compiler: Compiler): Evaluate {
  let tuples: Tuples | undefined;
  let scope = outer;
  let waiting: StreamClause[] = [];
  for (const clause of expr.clauses) {
    if (clause.kind !== "orderBy" && clause.kind !== "group") {
      waiting.push(clause);
      continue;
    }
    const stream = compileStream(waiting, [], scope, compiler, (inner): Tuples => {
      scope = inner;
      return (tuple) => [tuple];
    });
    const input = feed(tuples, stream, compiler.isConcurrent(waiting));
    const barrier =
      clause.kind === "orderBy"
        ? { scope, apply: compileOrderBy(clause, scope, compiler) }
        : compileGroup(clause, scope, outer, compiler);
    tuples = (start) => andThen(input(start), (all) => barrier.apply(all, start));
    scope = barrier.scope;
    waiting = [];
  }
  const { result } = expr;
  const stream = compileStream(waiting, [result], scope, compiler, (inner) =>
    compiler.compile(result, inner),
  );
  return feed(tuples, stream, compiler.isConcurrent(waiting, result));
}

function feed<T>(tuples: Tuples | undefined, stream: Stream<T>, concurrent: boolean): Stream<T> {
  if (!tuples) return stream;
  return (start) =>
    andThen(tuples(start), (all) =>
      flatMapEach(all.length, start.run, concurrent, (index) => stream(nth(all, index))),
    );
}

/** Nests the clauses around what `compileEnd` gives for their scope. `end` is its syntax, if it has any. */
function compileStream<T>(
  clauses: readonly StreamClause[],
  end: readonly SyntaxNode[],
  scope: Scope,
  compiler: Compiler,
  compileEnd: (scope: Scope) => Stream<T>,
): Stream<T> {
  const [clause, ...following] = clauses;
  if (!clause) return compileEnd(scope);
  const compileRest = (inner: Scope): Stream<T> => compileStream(following, end, inner, compiler, compileEnd);
  if (clause.kind === "where") {
    return branch(compileCondition(clause.condition, scope, compiler), compileRest(scope), () => EMPTY);
  }

  const value = compiler.compile(clause.value, scope);
  const check = compileTypeCheck(clause.type, compiler.module, `$${displayName(clause.name)}`);
  if (clause.kind === "let") {
    const rest = compileRest(declare(scope, clause.name));
    const overlaps = isAsyncCall(clause.value) && compiler.effect(clauses, end) !== "writes";
    if (overlaps) return bindWithoutWaiting(compiler.unary(clause, value, check), rest);
    return compiler.unary(clause, value, (ready, tuple) => rest(bind(tuple, check(ready))));
  }

  const rest = compileRest(declare(scope, clause.name, clause.position));
  const concurrent = compiler.isConcurrent(following, end);
  const lookUp = compileJoinIndex(clause, following, scope, compiler);
  return compiler.unary(clause, value, (items, tuple) => {
    const candidates = lookUp?.(items, tuple);
    return flatMapEach((candidates ?? items).length, tuple.run, concurrent, (turn) => {
      const index = candidates ? nth(candidates, turn) : turn;
      const bound = bind(tuple, check([nth(items, index)]));
      return rest(clause.position ? bind(bound, [xsInteger(index + 1)]) : bound);
    });
  });
}

/** `let $v := fn-bea:async(...)`: the following clauses go ahead, and wait only where they read `$v`. */
function bindWithoutWaiting<T>(evaluate: Evaluate, rest: Stream<T>): Stream<T> {
  return (tuple) => {
    const value = evaluate(tuple);
    const bound = bind(tuple, value);
    if (value instanceof Promise) allowUnawaited(value.then((ready) => (bound.value = ready)));
    return rest(bound);
  };
}
