import type { SimpleType } from "../xsd/schema.js";
import type {
  AggregateFunction,
  Condition,
  List,
  OrderKey,
  Term,
  UnionRange,
  Piece,
  Value,
} from "./algebra/nodes.js";
import type { Statement } from "./statement.js";

/**
 * A function from a few cells of a parent row to child rows, run for all parents at once. It starts from one
 * row per parent, and each step maps that parent's rows to others. Terms, conditions and values in steps
 * read only cells of the row and parameters of the request.
 */
export interface Level {
  /** Where the arguments go. */
  readonly inputs: readonly number[];
  readonly width: number;
  readonly steps: readonly LevelStep[];
}

export interface LevelCall {
  readonly level: Level;
  /** The caller's cells, one per input. */
  readonly arguments: readonly number[];
  /** Calls with one name have equal levels, and must get the same rows for equal arguments. */
  readonly sharedAs?: string | undefined;
}

export type LevelStep = RowStep | FillStep;

/** Changes which rows there are, or their order. */
export type RowStep =
  | QueryStep
  | JoinStep
  | GroupStep
  | {
      readonly kind: "unfold";
      readonly value: Value;
      readonly itemSlot: number;
      readonly positionSlot: number;
    }
  /** With `keepsFailures`, a row on which the condition fails stays, and a later filter tries it again. */
  | { readonly kind: "filter"; readonly condition: Condition; readonly keepsFailures: boolean }
  | { readonly kind: "sort"; readonly keys: readonly OrderKey[] }
  | { readonly kind: "slice"; readonly offset: Term | undefined; readonly limit: Term | undefined }
  /** Gives a parent without rows one whose cells are missing. */
  | { readonly kind: "pad" };

/** Extends each row with each row that the statement gives for its binds. */
export interface QueryStep {
  readonly kind: "query";
  readonly statement: Statement;
  readonly binds: readonly (Term | List)[];
  /** One per output. */
  readonly slots: readonly number[];
  /** Something in the statement or its binds may fail on rows that a guard would have kept from it. */
  readonly outrunsGuards: boolean;
  fold?: Fold | undefined;
}

/** Reads a step's one row together with the rows of a child level. */
export interface Fold {
  /** Gives the child's outputs, then the step's own, then one that is missing if there is no child. */
  readonly statement: Statement;
  readonly binds: readonly (Term | List)[];
  readonly child: Statement;
}

export interface CellCopy {
  readonly from: number;
  readonly to: number;
}

/** Extends each row with each row of other levels, branch after branch. */
export interface JoinStep {
  readonly kind: "join";
  readonly branches: readonly { readonly call: LevelCall; readonly copies: readonly CellCopy[] }[];
  readonly positionSlot: number;
  readonly branchSlot: number;
  readonly occurrence: UnionRange["occurrence"];
}

/** Extends each row with each group of another level's rows, in order of first appearance. */
export interface GroupStep {
  readonly kind: "group";
  readonly call: LevelCall;
  readonly keys: readonly (CellCopy & { readonly type: SimpleType })[];
  readonly measures: readonly GroupMeasure[];
}

export interface GroupMeasure {
  readonly function: AggregateFunction | "position";
  readonly argument: { readonly slot: number; readonly type: SimpleType } | undefined;
  readonly to: number;
}

/**
 * Writes cells of the rows that pass `guard`. A failure is stored in the cell, and thrown by what reads it.
 * Neighbouring fill steps run concurrently unless one reads the other's cell.
 */
export type FillStep = { readonly guard: Condition } & (
  | { readonly kind: "compute"; readonly slot: number; readonly term: Term }
  | { readonly kind: "build"; readonly slot: number; readonly value: Value }
  | { readonly kind: "evaluate"; readonly slot: number; readonly piece: Piece }
  /** Makes a record of some of the row's own cells. */
  | { readonly kind: "record"; readonly slot: number; readonly slots: readonly number[] }
  | { readonly kind: "nest"; readonly call: LevelCall; readonly results: readonly NestResult[] }
);

export interface NestResult {
  readonly slot: number;
  readonly gather: Gather;
}

/** How one parent's child rows become a cell. */
export type Gather =
  | { readonly kind: "records" | "firstRecord"; readonly slots: readonly number[] }
  | { readonly kind: "cells" | "firstCell" | "items"; readonly slot: number }
  | { readonly kind: "exists" }
  | PageGather;

/** The level gives one row more than the page holds, last row first when `backward`. */
export interface PageGather {
  readonly kind: "page";
  readonly slots: readonly number[];
  readonly cursorSlots: readonly number[];
  readonly signature: string;
  readonly backward: boolean;
  readonly first: Term | undefined;
  readonly last: Term | undefined;
  readonly hasAfter: boolean;
  readonly hasBefore: boolean;
}

/** The signature of cursors that hold a position rather than keys. */
export const POSITION_SIGNATURE = "at";

export function isFillStep(step: LevelStep): step is FillStep {
  return "guard" in step;
}
