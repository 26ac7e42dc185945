import { nameKey, type QName } from "../../xml/qname.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { RangeId, Relation, Term, Value } from "../algebra/nodes.js";
import { boundBy } from "../algebra/ranges.js";
import { tupleTerms } from "../algebra/relations.js";

/** What is in scope where an expression is analysed. */
export interface Scope {
  readonly module: LinkedModule;
  /** By `nameKey`. */
  readonly variables: ReadonlyMap<string, Value>;
  /** The context item, `.`. */
  readonly focus: Value | undefined;
  /** The ranges of the loops around the expression. */
  readonly loops: readonly RangeId[];
  /** The keys of those loops' current tuples, which tell one turn from another. */
  readonly turn: readonly Term[];
  /** The functions being inlined, to stop at recursion. */
  readonly calls: readonly FunctionDeclaration[];
}

export function emptyScope(module: LinkedModule): Scope {
  return { module, variables: new Map(), focus: undefined, loops: [], turn: [], calls: [] };
}

export function withVariable(scope: Scope, name: QName, value: Value): Scope {
  return { ...scope, variables: new Map(scope.variables).set(nameKey(name), value) };
}

/** The scope in the body of a loop over the relation. */
export function inside(scope: Scope, relation: Relation): Scope {
  return {
    ...scope,
    loops: [...scope.loops, ...boundBy(relation.from)],
    turn: [...scope.turn, ...tupleTerms(relation)],
  };
}
