import type { SimpleType } from "../../xsd/schema.js";
import { linkedSides } from "../algebra/conditions.js";
import { fingerprint } from "../algebra/fingerprint.js";
import type { Condition, Range, Relation, Term } from "../algebra/nodes.js";
import { boundBy, newRangeId, refersOnlyTo } from "../algebra/ranges.js";
import { sliced, tupleTerms, undeterminedRanges, withoutSlices } from "../algebra/relations.js";
import { conjuncts, unlabelled } from "../algebra/terms.js";
import { someNode } from "../algebra/walk.js";
import type { Select } from "../statement.js";

/** A join repeats values on many rows, so they must be short. */
const MAX_TEXT_LENGTH = 1_000;
/** MySQL joins 61 tables at most, and every database plans slowly well before that. */
const MAX_RANGES = 24;

/** A child's relation as one range of its parent's. */
export interface OuterJoin {
  readonly range: Range;
  readonly on: readonly Condition[];
  /** A column of it that is missing just where there is no child. */
  readonly marker: Term;
}

/** Undefined unless the child is stored tables that an equality ties to its parent. */
export function asOuterJoin({ relation, offset, limit, outputs }: Select): OuterJoin | undefined {
  const isDerived = (root: Relation | Term): boolean =>
    someNode(root, ({ kind }) => kind === "slice" || kind === "groups");
  if (offset || limit || [relation, ...outputs].some(isDerived)) return undefined;
  const own = boundBy(relation.from);
  const where = relation.where.flatMap(conjuncts);
  const links = where.filter((condition) => !refersOnlyTo(condition, own));
  const marker = links
    .flatMap(linkedSides)
    .map(([side]) => unlabelled(side))
    .find((side) => side.kind === "column" && own.has(side.range));
  const [only, ...others] = relation.from;
  if (!marker || !only) return undefined;
  if (others.length === 0) return { range: only, on: where, marker };
  const inner = { ...relation, where: where.filter((condition) => !links.includes(condition)), order: [] };
  const range: Range = { kind: "slice", id: newRangeId(), relation: inner, offset, limit };
  return { range, on: links, marker };
}

/** One select of a joint statement, which grows as children are joined to it. */
export class JointSelect implements Select {
  relation: Relation;
  offset: Term | undefined;
  limit: Term | undefined;
  readonly outputs: Term[];
  /** See `ReadAhead.identities`. */
  identity: number[] | undefined;
  private hasList = false;

  /** `isSingle` says that it has at most one row, for all its keys together. */
  constructor(
    private readonly own: Select,
    private readonly isSingle: boolean,
  ) {
    ({ relation: this.relation, offset: this.offset, limit: this.limit } = own);
    this.outputs = [...own.outputs];
  }

  /** The index of the term among the outputs, to which it is added if need be. */
  output(term: Term): number {
    const wanted = fingerprint(unlabelled(term));
    const index = this.outputs.findIndex((other) => fingerprint(unlabelled(other)) === wanted);
    return index < 0 ? this.outputs.push(term) - 1 : index;
  }

  /** Adds a child that has at most one row for each of these. False where that would not pay, or not be safe. */
  joinOne({ range }: OuterJoin, child: Select): boolean {
    const isRepeated = !this.isSingle || this.hasList;
    if (isRepeated && !child.outputs.every(isShort)) return false;
    return this.join(range, this.identity ? undefined : this.own.relation);
  }

  /** Adds a child with many rows, on each of which the one row so far is repeated. */
  joinList({ range }: OuterJoin, { relation }: Select): boolean {
    if (!this.isSingle || this.hasList || !this.outputs.every(isShort) || !this.join(range, relation))
      return false;
    this.relation = { ...this.relation, order: relation.order };
    return (this.hasList = true);
  }

  /** `leading` is the relation that is to have a row for each tuple, if that changes. */
  private join(range: Range, leading: Relation | undefined): boolean {
    const identity = leading ? identityOf(leading) : [];
    if (!identity || this.relation.from.length >= MAX_RANGES) return false;
    if (leading) this.identity = identity.map((term) => this.output(term));
    // Rows that the limit cuts need not be joined.
    const cut = sliced(this.relation, this.offset, this.limit);
    this.relation = { ...cut, from: [...cut.from, range] };
    this.offset = this.limit = undefined;
    return true;
  }
}

/** Terms that tell the tuples apart, if the order would also bring two copies of a tuple together. */
function identityOf(relation: Relation): Term[] | undefined {
  const whole = withoutSlices(relation);
  if (undeterminedRanges(whole).length === 0) return [];
  const sortedBy = relation.order.map(({ term }) => unlabelled(term));
  return undeterminedRanges(whole, sortedBy).length === 0 ? tupleTerms(relation) : undefined;
}

function isShort(term: Term): boolean {
  return !someNode(
    term,
    (node) => node.kind === "relation" || (node.kind === "column" && !isBounded(node.column.type)),
  );
}

function isBounded({ primitive, facets, base }: SimpleType): boolean {
  if (!["string", "anyURI", "untypedAtomic", "hexBinary", "base64Binary"].includes(primitive)) return true;
  const length = facets.maxLength ?? facets.length;
  return length === undefined
    ? facets.enumeration !== undefined || (base?.primitive === primitive && isBounded(base))
    : length <= MAX_TEXT_LENGTH;
}
