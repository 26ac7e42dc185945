import { FALSE } from "../../../plan/algebra/conditions.js";
import type { SliceRange, Term } from "../../../plan/algebra/nodes.js";
import { literal } from "../../../plan/algebra/terms.js";
import { forEachNode, rewrite, type Node } from "../../../plan/algebra/walk.js";
import type { Statement } from "../../../plan/statement.js";
import { XS } from "../../../xsd/builtin-types.js";
import { asBound, type Bound } from "./bound-term.js";
import { textIn } from "./bound.js";
import type { Key } from "./parameters.js";

type Window = Pick<SliceRange, "relation" | "offset" | "limit">;

/** The offsets and limits in a statement. */
export function countsIn(statement: Statement): Bound[] {
  const windows: Window[] = [statement];
  for (const root of [statement.relation, ...statement.outputs])
    forEachNode(root, (node) => node.kind === "slice" && windows.push(node));
  return windows.flatMap(({ offset, limit }) =>
    [offset, limit].flatMap((term) => (term && asBound(term)) ?? []),
  );
}

/**
 * The statement with the key's offsets and limits as literals, for a database that takes no text parameter there.
 * Standard SQL cannot fetch 0 rows, so that becomes a condition which never holds.
 */
export function withWrittenCounts(statement: Statement, key: Key): Statement {
  const textOf = (term: Term | undefined): string | null => {
    const bound = term && asBound(term);
    return bound ? textIn(key, bound) : null;
  };
  const written = <W extends Window>(window: W): W => {
    const { relation } = window;
    const texts = [window.offset, window.limit].map(textOf);
    const [offset, limit] = texts.map((text) =>
      text && text !== "0" ? literal(text, XS.integer) : undefined,
    );
    const where = texts[1] === "0" ? [...relation.where, FALSE] : relation.where;
    return { ...window, offset, limit, relation: { ...relation, where } };
  };
  const inSlices = <N extends Node>(root: N): N =>
    rewrite(root, (node) => (node.kind === "slice" ? written(node) : node));
  return written({
    ...statement,
    relation: inSlices(statement.relation),
    outputs: statement.outputs.map(inSlices),
  });
}
