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
import type { Dependent, Statement } from "./statement.js";

/**
 * The plan for one list of a result, such as the orders of each customer. It takes a few cells of a parent row (the
 * customer's id) and gives child rows, and it runs for all parents at once.
 *
 * A row is an array of cells, and a slot is an index into it. Each parent starts with one row that holds only the
 * inputs, and each step turns that parent's rows into others. Terms, conditions and values in steps read only cells
 * of the row and parameters of the request.
 */
export interface Level {
  /** The slots that the arguments are put in. */
  readonly inputs: readonly number[];
  /** The number of cells in a row. */
  readonly width: number;
  readonly steps: readonly LevelStep[];
  /** Why its rows are filtered, grouped, sorted or cut in memory, for explain. */
  readonly inMemory: ReadonlySet<string>;
}

/** How a step runs a child level. */
export interface LevelCall {
  readonly level: Level;
  /** The slots of the parent's row to pass, one per input. */
  readonly arguments: readonly number[];
  /**
   * Set for a sealed value. Calls with the same name have equal levels, and must get the same rows for equal
   * arguments.
   */
  readonly sharedAs?: string | undefined;
}

export type LevelStep = RowStep | FillStep;

/** A step that changes which rows there are, or their order. `unfold` repeats a row for each item of a value. */
export type RowStep =
  | QueryStep
  | JoinStep
  | GroupStep
  | BlockStep
  | {
      readonly kind: "unfold";
      readonly value: Value;
      readonly itemSlot: number;
      readonly positionSlot: number;
    }
  /**
   * With `keepsFailures`, a row on which the condition raises an error stays. A later step may yet drop that row; if
   * not, a later filter tests it again and raises the error.
   */
  | { readonly kind: "filter"; readonly condition: Condition; readonly keepsFailures: boolean }
  | { readonly kind: "sort"; readonly keys: readonly OrderKey[] }
  | { readonly kind: "slice"; readonly offset: Term | undefined; readonly limit: Term | undefined }
  /**
   * Gives a parent that has no rows one row of missing cells, so that an aggregate over nothing still has a record.
   */
  | { readonly kind: "pad" };

/** Sends a statement to its source. Each row is replaced by one copy for each row that comes back for its binds. */
export interface QueryStep {
  readonly kind: "query";
  readonly statement: Statement;
  /** How to compute each of the statement's binds from a row. */
  readonly binds: readonly (Term | List)[];
  /** Where each of the statement's outputs goes. */
  readonly slots: readonly number[];
  /**
   * Whether the statement or its binds may fail on rows that XQuery would have left out first: a database may compute
   * `10 / N` before `N <> 0`. After such a failure the request is planned again without guesses.
   */
  readonly outrunsGuards: boolean;
  readAhead?: ReadAhead | undefined;
}

/** A joint statement, which reads a step's rows together with those of later steps. See `planReadAhead`. */
export interface ReadAhead {
  /** Its outputs start with those of the step's own statement. */
  readonly statement: Statement;
  readonly binds: readonly (Term | List)[];
  /**
   * For each of its selects that has outer joins, the outputs on which no two neighbouring rows of one key may agree.
   * They do if a key that the dataspace declares is not unique.
   */
  readonly identities: readonly (readonly number[] | undefined)[];
  readonly riders: readonly Rider[];
}

/** Where a joint statement has the rows of a later step. The keys are the values of that step's per-key binds. */
export interface Rider extends Pick<Dependent, "parent" | "keys" | "when"> {
  /** The step's own. */
  readonly statement: Statement;
  /** The number of a select of its own, or some outputs of its parent's, with one that is missing if there is no row. */
  readonly place:
    number | { readonly outputs: readonly number[]; readonly marker: number; readonly isList: boolean };
}

/**
 * Says that the step before it gives each row at most a block of rows. That step, and all up to the next `slice`, run
 * again with a larger block until the slice has enough.
 */
export interface BlockStep {
  readonly kind: "block";
  /** The executor puts the block's size here, and in `originSlot` a number for each row that the step starts from. */
  readonly sizeSlot: number;
  readonly originSlot: number;
  /** The first keys of a later sort. Rows that tie on them with a block's last row may yet be overtaken. */
  readonly sortedBy: readonly Term[];
  /** A later step may give many rows for each of these, so the first block is small. */
  readonly fansOut: boolean;
}

/** From a slot of a child level's row to a slot of this level's. */
export interface CellCopy {
  readonly from: number;
  readonly to: number;
}

/** A join in memory. Each row is replaced by one copy for each row of the child levels, branch after branch. */
export interface JoinStep {
  readonly kind: "join";
  readonly branches: readonly { readonly call: LevelCall; readonly copies: readonly CellCopy[] }[];
  readonly positionSlot: number;
  readonly branchSlot: number;
  readonly skipped: Term | undefined;
  readonly occurrence: UnionRange["occurrence"];
}

/**
 * Grouping in memory. Each row is replaced by one copy for each group of a child level's rows, in order of first
 * appearance.
 */
export interface GroupStep {
  readonly kind: "group";
  readonly call: LevelCall;
  readonly keys: readonly (CellCopy & { readonly type: SimpleType })[];
  readonly measures: readonly GroupMeasure[];
}

/** An aggregate over each group: `argument` is a slot of the child level, and `to` one of this level. */
export interface GroupMeasure {
  readonly function: AggregateFunction | "position";
  readonly argument: { readonly slot: number; readonly type: SimpleType } | undefined;
  readonly distinct?: true | undefined;
  readonly to: number;
}

/**
 * A step that keeps the rows, and writes cells in those that pass `guard`. `compute` writes a term's text, `build` a
 * value's items, `evaluate` a piece's items, and `nest` runs a child level and gathers its rows.
 *
 * A failure is stored in the cell, and thrown by what reads it. Neighbouring fill steps run concurrently unless one
 * reads the other's cell.
 */
export type FillStep = { readonly guard: Condition } & (
  | { readonly kind: "compute"; readonly slot: number; readonly term: Term }
  | { readonly kind: "build"; readonly slot: number; readonly value: Value }
  | { readonly kind: "evaluate"; readonly slot: number; readonly piece: Piece }
  /** Makes a record of some of the row's own cells. */
  | { readonly kind: "record"; readonly slot: number; readonly slots: readonly number[] }
  | { readonly kind: "nest"; readonly call: LevelCall; readonly results: readonly NestResult[] }
);

/** A cell that a `nest` step writes. One run of a child level can fill several. */
export interface NestResult {
  readonly slot: number;
  readonly gather: Gather;
}

/**
 * How one parent's child rows become one cell: a list of records or of texts (`cells`), the first of either, all
 * their items as one sequence, whether there are any, or a page. The slots are the child level's.
 */
export type Gather =
  | { readonly kind: "records" | "firstRecord"; readonly slots: readonly number[] }
  | { readonly kind: "cells" | "firstCell" | "items"; readonly slot: number }
  | { readonly kind: "exists" }
  | PageGather;

/**
 * Makes a `Page`. The level gives one row more than fits, to show whether more follow, and the last row first when
 * `backward`.
 */
export interface PageGather {
  readonly kind: "page";
  readonly slots: readonly number[];
  readonly cursorSlots: readonly number[];
  /** Identifies the order, so that a cursor made under another is refused. */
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
