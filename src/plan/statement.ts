import type { SimpleType } from "../xsd/schema.js";
import type { Condition, OrderKey, Range, RangeId, Relation, Term } from "./algebra/nodes.js";
import type { Node } from "./algebra/walk.js";
import type { Guess } from "./guesses.js";

/** Some values for each tuple of a relation. */
export interface Select {
  /** Has at least one range. */
  readonly relation: Relation;
  /** Applied for each key, after the relation's order. Literals or shared binds. */
  readonly offset: Term | undefined;
  readonly limit: Term | undefined;
  readonly outputs: readonly Term[];
}

/** One flat read from one source: the part of a level that the source can do. */
export interface Statement extends Select {
  readonly source: string;
  readonly binds: readonly Bind[];
  /** The ranges that are joined as by an outer join, and on what. Only a joint statement has this. */
  readonly outerJoins?: ReadonlyMap<RangeId, readonly Condition[]>;
  /** Further selects that are read with it, in one snapshot. */
  readonly dependents?: readonly Dependent[];
}

/** A select that refers to the ranges of an earlier one, and runs for one row of that for each key. */
export interface Dependent extends Select {
  /** 0 for the statement's own select, 1 for its first dependent, and so on. */
  readonly parent: number;
  /** The parent's outputs that make up a key. */
  readonly keys: readonly number[];
  /** An output of the parent. Rows on which it is missing are passed over. */
  readonly when: number | undefined;
  /** A hint that there is at most one key. */
  readonly hasOneKey: boolean;
}

/** Every node of the statement is in one of these. */
export function rootsOf(statement: Statement): Node[] {
  const { dependents = [], outerJoins = [] } = statement;
  return [
    ...[statement, ...dependents].flatMap(({ relation, offset, limit, outputs }) =>
      [relation, offset, limit, ...outputs].filter((root) => root !== undefined),
    ),
    ...[...outerJoins].flatMap(([, on]) => on),
  ];
}

export interface Bind {
  readonly type: SimpleType;
  /** Differs from key to key in a batch. Other binds, lists among them, are shared by the whole batch. */
  readonly perKey: boolean;
}

export type BindValue = string | null | readonly string[];

/** `usually` holds for all but odd values, on which the source throws `SpeculationFailed`. */
export type Support = "always" | "usually" | "never";

/** What a source can compute with exactly the algebra's meaning. Known without connecting to it. */
export interface Capabilities {
  /** Judges the node itself, by its kind, operator and operand types; the planner asks about its children. */
  supports(node: Term | Condition | OrderKey | Range): Support;
  /**
   * Takes the place of `supports` for a condition that memory will check again. The source may then keep more rows
   * than meet it, but no fewer.
   */
  readonly narrowsBy?: (condition: Condition) => Support;
  /** Whether a slice or groups range may refer to the statement's ranges outside it. It may always use binds. */
  readonly lateral: boolean;
  /** Whether a statement may have `outerJoins`, and `dependents`. */
  readonly outerJoin?: boolean;
  readonly dependents?: boolean | undefined;
  /** A statement may have no offset or limit. */
  readonly refusesLimits?: boolean;
  /** An offset or limit would take a statement for each key of a batch. */
  readonly refusesLimitsPerKey?: boolean;
}

/** A plan assumed something of a value that proved untrue. The engine runs a plan without that guess instead. */
export class SpeculationFailed extends Error {
  override readonly name: string = "SpeculationFailed";
  readonly guess: Guess;

  constructor(message?: string, options?: ErrorOptions & { readonly guess?: Guess | undefined }) {
    super(message, options);
    this.guess = options?.guess ?? "sources";
  }
}
