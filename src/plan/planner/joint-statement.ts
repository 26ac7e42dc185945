import { ORDINAL } from "../../dataspace/model/ordinal.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare } from "../algebra/conditions.js";
import { fingerprint } from "../algebra/fingerprint.js";
import type { Condition, List, RangeId, Term } from "../algebra/nodes.js";
import { newRangeId, renameRanges } from "../algebra/ranges.js";
import { hasAtMostOneTuple } from "../algebra/relations.js";
import { booleanTerm, integer, literal, missingTerm } from "../algebra/terms.js";
import {
  forEachNode,
  isCondition,
  isList,
  isRange,
  isTerm,
  mapChildren,
  rewrite,
  someNode,
  type Node,
} from "../algebra/walk.js";
import type { QueryStep, ReadAhead, Rider } from "../level.js";
import { rootsOf, type Bind, type Capabilities, type Dependent, type Select } from "../statement.js";
import { asOuterJoin, JointSelect } from "./joint-select.js";

/** Beyond these, a step starts a statement of its own. Oracle selects 1,000 columns at most. */
const MAX_RIDERS = 100;
const MAX_OUTPUTS = 400;

/** What a joint statement knows of the rows at some place in a level. */
export interface Known {
  readonly joint: JointStatement;
  /** The select whose rows these come from. */
  readonly part: JointSelect;
  /** Missing on the part's rows that stand for none of these, as an outer join leaves some. */
  readonly marker: Term | undefined;
  /** The conditions that memory has put on them since. */
  readonly guards: readonly Condition[];
  /** There is at most one in the whole statement. */
  readonly isSingle: boolean;
  /** What each slot holds, over the statement's ranges. */
  readonly terms: ReadonlyMap<number, Term>;
}

/** Builds one statement out of a query step's own, its head, and those of later steps, its riders. */
export class JointStatement {
  private readonly sources: (Term | List)[];
  private readonly binds: Bind[];
  private readonly parts: JointSelect[] = [];
  private readonly links: Omit<Dependent, keyof Select>[] = [];
  private readonly outerJoins = new Map<RangeId, readonly Condition[]>();
  private readonly riders: Rider[] = [];

  private constructor(
    private readonly head: QueryStep,
    private readonly capabilities: Capabilities,
  ) {
    this.sources = [...head.binds];
    this.binds = [...head.statement.binds];
  }

  static headedBy(step: QueryStep, capabilities: Capabilities): Known | undefined {
    const { statement } = step;
    if (!(capabilities.outerJoin || capabilities.dependents) || isHandWritten(step)) return undefined;
    const joint = new JointStatement(step, capabilities);
    const isSingle = hasAtMostOneTuple(statement.relation) && !statement.binds.some(({ perKey }) => perKey);
    const part = new JointSelect(statement, isSingle);
    joint.parts.push(part);
    return { joint, part, marker: undefined, guards: [], isSingle, terms: termsOf(step, statement) };
  }

  /** Reads the step's rows too, and gives what is known of them. Undefined if it cannot. */
  take(step: QueryStep, known: Known): Known | undefined {
    const { statement } = step;
    const { part } = known;
    const hasRoom = this.riders.length < MAX_RIDERS && part.outputs.length + step.slots.length < MAX_OUTPUTS;
    if (!hasRoom || statement.source !== this.head.statement.source || isHandWritten(step)) return undefined;
    // A view's rows are numbered before any join, so the parent's key would not narrow them.
    if (someNode(statement.relation, (node) => node.kind === "column" && node.column === ORDINAL))
      return undefined;
    const values = step.binds.map((source, index) =>
      readsCells(source) && !statement.binds[index]?.perKey ? undefined : this.overParts(source, known),
    );
    if (!values.every((value) => value !== undefined)) return undefined;
    const child = rebound(statement, values);
    if (![child.relation, ...child.outputs].every((root) => this.supports(root))) return undefined;

    const isToOne = hasAtMostOneTuple(statement.relation);
    const join = this.capabilities.outerJoin ? asOuterJoin(child) : undefined;
    // Only the head's rows can be told from the copies that a list makes of them.
    const isJoined =
      join && (isToOne ? part.joinOne(join, child) : part === this.parts[0] && part.joinList(join, child));
    if (!isJoined && !this.capabilities.dependents) return undefined;

    const keys = values.flatMap((value, index) =>
      statement.binds[index]?.perKey && isTerm(value) ? part.output(value) : [],
    );
    const wanted = wantedWhere(known);
    const link = { parent: this.parts.indexOf(part), keys, when: wanted && part.output(wanted) };
    const isSingle = known.isSingle && isToOne;
    const after = { ...known, guards: [], isSingle, terms: termsOf(step, child, known.terms) };
    if (isJoined) {
      this.outerJoins.set(join.range.id, [...join.on, ...known.guards]);
      const outputs = child.outputs.map((term) => part.output(term));
      const place = { outputs, marker: part.output(join.marker), isList: !isToOne };
      this.riders.push({ statement, ...link, place });
      return { ...after, marker: join.marker };
    }
    const own = new JointSelect(child, isSingle);
    this.links.push({ ...link, hasOneKey: known.isSingle });
    this.riders.push({ statement, ...link, place: this.parts.push(own) - 1 });
    return { ...after, part: own, marker: undefined };
  }

  /** What a step computes from cells and parameters, as the statement would. Undefined if it cannot. */
  overParts<N extends Term | List | Condition>(root: N, { terms }: Known): N | undefined {
    const visit = (node: Node): Node => {
      if (node.kind === "literal") return node;
      if (node.kind === "cell") {
        const term = terms.get(node.slot);
        return term?.type.primitive === node.type.primitive && this.isReusable(term) ? term : node;
      }
      if (readsCells(node)) return mapChildren(node, visit);
      if (isList(node)) return { kind: "bindList", type: node.type, index: this.bind(node) };
      if (isTerm(node)) return { kind: "bind", type: node.type, index: this.bind(node) };
      if (!isCondition(node)) return node;
      return compare("eq", visit(booleanTerm(node)) as Term, literal("true", XS.boolean));
    };
    const translated = visit(root);
    return !readsCells(translated) && this.supports(translated) ? (translated as N) : undefined;
  }

  /** Undefined if it has no riders. */
  finish(): ReadAhead | undefined {
    const { head, outerJoins, riders, binds } = this;
    const [first, ...others] = this.parts.map(({ relation, offset, limit, outputs }) => ({
      relation,
      offset,
      limit,
      outputs,
    }));
    if (!first || riders.length === 0) return undefined;
    const dependents = this.links.map((link, index) => ({ ...link, ...(others[index] ?? first) }));
    const statement = { ...head.statement, ...first, binds, outerJoins, dependents };
    // What was bound for a step that could not be taken need not be computed.
    const used = new Set<number>();
    for (const root of rootsOf(statement))
      forEachNode(root, (node) => (node.kind === "bind" || node.kind === "bindList") && used.add(node.index));
    return {
      statement,
      binds: this.sources.map((source, index) => (used.has(index) ? source : missingTerm(source.type))),
      identities: this.parts.map(({ identity }) => identity),
      riders,
    };
  }

  /** A subquery would run again, and a dependent does not see the head's keys. */
  private isReusable(term: Term): boolean {
    const isPerKey = (node: Node): boolean => node.kind === "bind" && this.binds[node.index]?.perKey === true;
    return !someNode(term, (node) => node.kind === "relation" || isPerKey(node));
  }

  /** A guess is as good as a certainty here: after any failure the steps read for themselves. */
  private supports(root: Node): boolean {
    return !someNode(
      root,
      (node) => (isTerm(node) || isCondition(node)) && this.capabilities.supports(node) === "never",
    );
  }

  private bind(source: Term | List): number {
    const wanted = fingerprint(source);
    const isSame = (other: Term | List, index: number): boolean =>
      !this.binds[index]?.perKey && fingerprint(other) === wanted;
    const index = this.sources.findIndex(isSame);
    if (index >= 0) return index;
    this.binds.push({ type: source.type, perKey: false });
    return this.sources.push(source) - 1;
  }
}

function readsCells(root: Node): boolean {
  return someNode(root, (node) => "slot" in node || "slots" in node);
}

/** Such SQL may give other rows each time, and runs in a transaction of its own. */
function isHandWritten({ statement }: QueryStep): boolean {
  return rootsOf(statement).some((root) =>
    someNode(root, (node) => node.kind === "table" && node.table.statement !== undefined),
  );
}

function termsOf({ slots }: QueryStep, { outputs }: Select, earlier?: Known["terms"]): Known["terms"] {
  const terms = new Map(earlier);
  outputs.forEach((term, index) => terms.set(slots[index] ?? -1, term));
  return terms;
}

/** The select with `values` for its binds. It gets new ranges, since its parent or a sibling may have the same. */
function rebound(select: Select, values: readonly (Term | List)[]): Select {
  const names = new Map<RangeId, RangeId>();
  for (const root of [select.relation, ...select.outputs])
    forEachNode(root, (node) => isRange(node) && names.set(node.id, newRangeId()));
  const copy = <N extends Node>(root: N): N =>
    rewrite(renameRanges(root, names), (node) =>
      node.kind === "bind" || node.kind === "bindList" ? (values[node.index] ?? node) : node,
    );
  const { relation, offset, limit, outputs } = select;
  return {
    relation: copy(relation),
    offset: offset && copy(offset),
    limit: limit && copy(limit),
    outputs: outputs.map(copy),
  };
}

/** A term that is missing on the part's rows for which no child is wanted. Undefined if there are none. */
function wantedWhere({ marker, guards }: Known): Term | undefined {
  if (guards.length === 0) return marker;
  const then = marker ?? integer(1);
  // `caseOf` would take the marker's column for never missing.
  return {
    kind: "case",
    type: then.type,
    condition: and(...guards),
    then,
    otherwise: missingTerm(then.type),
  };
}
