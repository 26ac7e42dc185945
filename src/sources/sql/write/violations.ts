import type { Column } from "../../../dataspace/model/table.js";
import { ConstraintViolation, Contention } from "../../write-errors.js";
import type { TableFacts } from "./table-facts.js";

const PROBLEMS = {
  duplicate: ["CONFLICT", "Another record has the same value."],
  excluded: ["CONFLICT", "The value conflicts with that of another record."],
  referenced: ["CONFLICT", "Other records refer to this one."],
  contention: ["CONFLICT", "Another write was using the same records. Try again."],
  dangling: ["BAD_USER_INPUT", "The record that it refers to does not exist."],
  missing: ["BAD_USER_INPUT", "A value is required."],
  check: ["BAD_USER_INPUT", "The value breaks a rule of the database."],
  tooLong: ["BAD_USER_INPUT", "The value is too long."],
  outOfRange: ["BAD_USER_INPUT", "The value is out of range."],
  inexact: ["BAD_USER_INPUT", "The database cannot hold the value exactly."],
  invalid: ["BAD_USER_INPUT", "The value is not valid for its type in the database."],
  generated: ["BAD_USER_INPUT", "The database generates this value, so it cannot be written."],
} as const;

export type Problem = keyof typeof PROBLEMS;

/** What a server's error says, in terms that every database shares. */
export interface Refusal {
  readonly problem: Problem;
  readonly table?: string | undefined;
  readonly constraint?: string | undefined;
  readonly column?: string | undefined;
  readonly domain?: string | undefined;
  /** The names in its message, where the driver does not say which of them is the constraint. */
  readonly mentions?: readonly string[];
}

/** As much of a `WritableTable` as it takes to find the columns that a refusal is about. */
interface RefusingTable {
  readonly name: string;
  readonly facts: TableFacts;
  declared(name: string): Column | undefined;
}

export function violation(
  problem: Problem,
  columns: readonly Column[],
  cause?: unknown,
): ConstraintViolation {
  const [code, message] = PROBLEMS[problem];
  return new (problem === "contention" ? Contention : ConstraintViolation)(code, message, columns, cause);
}

function namesIn({ facts, name }: RefusingTable, refusal: Refusal): readonly string[] {
  const { problem, table, constraint, column, domain, mentions = [constraint] } = refusal;
  const candidates = facts.constraints.filter(
    (each) =>
      each.owner === (table ?? each.owner) && (each.role === "referenced") === (problem === "referenced"),
  );
  const [found] = mentions.flatMap((mention) => candidates.filter((each) => each.name === mention));
  if (found) return found.columns;
  if (column !== undefined) return (table ?? name) === name ? [column] : [];
  const typed = facts.columns.filter((each) => domain !== undefined && each.domain === domain);
  return typed.length === 1 ? typed.map((each) => each.name) : [];
}

/** Names the columns of the first of the tables that the refusal is about. */
export function violationIn(
  tables: Iterable<RefusingTable>,
  refusal: Refusal,
  cause: unknown,
): ConstraintViolation {
  for (const table of tables) {
    const columns = namesIn(table, refusal).flatMap((name) => table.declared(name) ?? []);
    if (columns.length > 0) return violation(refusal.problem, columns, cause);
  }
  return violation(refusal.problem, [], cause);
}
