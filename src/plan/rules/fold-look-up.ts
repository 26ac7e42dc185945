import type { Table } from "../../dataspace/model/table.js";
import type { SimpleType } from "../../xsd/schema.js";
import { isTrue } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import type { List, TableRange, Term } from "../algebra/nodes.js";
import { refersTo } from "../algebra/ranges.js";
import { columnTerm, hasAtMostOneTuple } from "../algebra/relations.js";
import { conjuncts } from "../algebra/terms.js";
import { rewrite, someNode, type Node } from "../algebra/walk.js";
import { isFillStep, type Fold, type Level, type LevelCall, type QueryStep } from "../level.js";
import type { Capabilities } from "../statement.js";

/** The join repeats the parent's values on each child row, so they must be short. */
const MAX_TEXT_LENGTH = 1_000;

/**
 * Matches a root field that looks up one short row and has a child level in the same source, and produces a `Fold`:
 * one statement for both. For so small a request, a round trip is much of the cost.
 *
 *     CUSTOMER where ID = ?, then ADDRESS where CID = ?
 *     CUSTOMER LEFT JOIN ADDRESS ON CID = ID where ID = ?
 */
export function foldLookUps(root: Level, capabilitiesOf: (source: string) => Capabilities): void {
  for (const { level } of nestedCalls(root)) {
    const [parent, ...rest] = level.steps;
    if (parent?.kind !== "query" || level.inputs.length > 0 || !rest.every(isFillStep)) continue;
    const capabilities = capabilitiesOf(parent.statement.source);
    if (!capabilities.outerJoin || !isShortLookUp(parent)) continue;
    for (const call of nestedCalls(level)) parent.fold ??= foldOf(parent, call, capabilities);
  }
}

function nestedCalls({ steps }: Level): LevelCall[] {
  return steps.flatMap((step) => (step.kind === "nest" && isTrue(step.guard) ? [step.call] : []));
}

/** The step's range, if it reads just one stored table that has a key, without a limit or offset. */
function onlyTable({ statement: { relation, limit, offset } }: QueryStep): TableRange | undefined {
  const [range, ...others] = relation.from;
  const isPlain = (table: Table): boolean => table.key.length > 0 && !table.statement;
  return range?.kind === "table" && isPlain(range.table) && others.length === 0 && !limit && !offset
    ? range
    : undefined;
}

function isShortLookUp(step: QueryStep): boolean {
  const { relation, outputs, binds } = step.statement;
  const isShort = (term: Term): boolean =>
    !someNode(
      term,
      (node) => node.kind === "relation" || (node.kind === "column" && !isBounded(node.column.type)),
    );
  return (
    onlyTable(step) !== undefined &&
    hasAtMostOneTuple(relation) &&
    outputs.every(isShort) &&
    !binds.some(({ perKey }) => perKey) &&
    !step.binds.some(readsCells)
  );
}

function isBounded({ primitive, facets, base }: SimpleType): boolean {
  if (!["string", "anyURI", "untypedAtomic", "hexBinary", "base64Binary"].includes(primitive)) return true;
  const length = facets.maxLength ?? facets.length;
  return length === undefined
    ? facets.enumeration !== undefined || (base?.primitive === primitive && isBounded(base))
    : length <= MAX_TEXT_LENGTH;
}

function foldOf(parent: QueryStep, call: LevelCall, capabilities: Capabilities): Fold | undefined {
  const [child] = call.level.steps;
  if (child?.kind !== "query" || child.statement.source !== parent.statement.source) return undefined;
  // A failure in the child's part of the statement would fail the parent too.
  if (child.outrunsGuards || child.binds.some((source) => source.kind !== "cell" && mayFail(source)))
    return undefined;
  const range = onlyTable(child);
  const [key] = range?.table.key ?? [];
  if (!range || !key) return undefined;

  const [sources, binds] = [[...parent.binds], [...parent.statement.binds]];
  const replacements = child.binds.map((source, index): Term | List | number | undefined => {
    const bind = child.statement.binds[index];
    if (bind && !readsCells(source)) return (sources.push(source), binds.push(bind) - 1);
    const slot = source.kind === "cell" ? call.arguments[call.level.inputs.indexOf(source.slot)] : undefined;
    const output = parent.statement.outputs[parent.slots.indexOf(slot ?? -1)];
    return output?.kind === "column" && output.type.primitive === source.type.primitive ? output : undefined;
  });
  if (replacements.includes(undefined) || binds.some(({ perKey }) => perKey)) return undefined;
  const rebound = <N extends Node>(root: N): N =>
    rewrite(root, (node) => {
      if (node.kind !== "bind" && node.kind !== "bindList") return node;
      const replacement = replacements[node.index];
      return typeof replacement === "number" ? { ...node, index: replacement } : (replacement ?? node);
    });

  const { where, order } = rebound(child.statement.relation);
  const outputs = child.statement.outputs.map(rebound);
  const isJoinable = (part: Node): boolean =>
    refersTo(part, new Set([range.id])) &&
    !someNode(
      part,
      (node) =>
        node.kind === "relation" || (node.kind === "compare" && capabilities.supports(node) !== "always"),
    );
  if (!where.flatMap(conjuncts).every(isJoinable) || !outputs.every(({ kind }) => kind === "column"))
    return undefined;
  const { statement } = parent;
  const { from, where: lookUp } = statement.relation;
  return {
    child: child.statement,
    binds: sources,
    statement: {
      ...statement,
      relation: { kind: "relation", from: [...from, range], where: [...lookUp, ...where], order },
      optional: range.id,
      outputs: [...outputs, ...statement.outputs, columnTerm(range.id, key)],
      binds,
    },
  };
}

function readsCells(source: Term | List): boolean {
  return someNode(source, (node) => "slot" in node || "slots" in node);
}
