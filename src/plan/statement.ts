import type { SimpleType } from "../xsd/schema.js";
import type { Condition, OrderKey, Range, RangeId, Relation, Term } from "./algebra/nodes.js";
import type { Guess } from "./guesses.js";

/** One flat read from one source: the part of a level that the source can do. */
export interface Statement {
  readonly source: string;
  /** Has at least one range. */
  readonly relation: Relation;
  /** The last range, when it is joined as by an outer join, on all the conditions that refer to it. */
  readonly optional?: RangeId;
  /** Applied for each key, after the relation's order. Literals or shared binds. */
  readonly offset: Term | undefined;
  readonly limit: Term | undefined;
  readonly outputs: readonly Term[];
  readonly binds: readonly Bind[];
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
  /** Whether a statement may have an `optional` range. */
  readonly outerJoin?: boolean;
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
