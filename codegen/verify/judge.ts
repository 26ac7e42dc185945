import { DataspaceError } from "../../src/common/errors.js";
import { formatNode } from "../../src/plan/algebra/format.js";
import type { Term } from "../../src/plan/algebra/nodes.js";
import { isFloating } from "../../src/plan/algebra/terms.js";
import { SpeculationFailed, type Statement } from "../../src/plan/statement.js";
import type { SourceRow } from "../../src/sources/source.js";
import { isInterruption, reasonOf, type Connection } from "./connection.js";
import type { Probe, Subject } from "./probe.js";
import { identityOf, Reference } from "./reference.js";
import type { Difference } from "./verification.js";

type Keys = Probe["keys"];

const MAX_SHOWN = 200;

/** `unsent`: the gateway took the work back. `ended`: the database stopped at a row, and was right to. */
export type Outcome = "same" | "unsent" | "ended" | (Difference & { readonly failed: boolean });

/**
 * Runs the statement in the database and in memory. A sample is judged by the very rows that came back. A condition
 * that `onlyNarrows` is checked again in memory, so it may hold for too many rows.
 */
export async function judge(
  connection: Connection,
  subject: Subject,
  statement: Statement,
  keys: Keys,
  onlyNarrows: boolean,
): Promise<Outcome> {
  const differs = (
    key: Keys[number] | undefined,
    expected: string,
    database: string,
    failed = false,
  ): Outcome => {
    const { sql } = connection;
    const query = describe(statement, subject, key ?? []);
    return { on: subject.label, query, ...(sql !== undefined && { sql }), expected, database, failed };
  };
  const inMemory = (rows: readonly SourceRow[], key: Keys[number]): SourceRow[] | DataspaceError => {
    try {
      return new Reference(subject.columns, rows, key).answer(statement);
    } catch (error) {
      if (error instanceof DataspaceError) return error;
      throw error;
    }
  };

  let answers: SourceRow[][];
  try {
    answers = await connection.read(statement, keys);
  } catch (error) {
    if (isInterruption(error)) throw error;
    if (error instanceof SpeculationFailed && error.cause === undefined) return "unsent";
    const isRight =
      error instanceof SpeculationFailed || keys.some((key) => !Array.isArray(inMemory(subject.rows, key)));
    return isRight ? "ended" : differs(keys[0], "an answer", `fails: ${reasonOf(error)}`, true);
  }
  for (const [index, key] of keys.entries()) {
    const found = answers[index] ?? [];
    const expected = inMemory(subject.isSample ? found : subject.rows, key);
    if (!Array.isArray(expected)) return differs(key, `fails: ${expected.message}`, "an answer");
    const mismatch = firstMismatch(
      statement,
      onlyNarrows && subject.isSample ? expected.filter(holds) : expected,
      found,
      onlyNarrows,
    );
    if (mismatch) return differs(key, ...mismatch);
  }
  return "same";
}

/** The last cell of a sample's row shows its condition. */
const holds = (row: SourceRow): boolean => row.at(-1) !== null;

function firstMismatch(
  { relation, outputs }: Statement,
  expected: readonly SourceRow[],
  found: readonly SourceRow[],
  allowsMore: boolean,
): [expected: string, database: string] | undefined {
  // Of equal values either may come first, or stand for a group. Not every database has a negative zero.
  const isExact = ({ kind, type }: Term): boolean => kind === "operation" && !isFloating(type);
  const identity = (row: SourceRow): string =>
    JSON.stringify(
      outputs.map((term, at) => (isExact(term) ? row[at] : identityOf(row[at] ?? null, term.type))),
    );
  const show = (row: SourceRow | undefined): string =>
    row ? `(${outputs.map((_, at) => shown(row[at])).join(", ")})` : "no such row";
  const [wanted, got] = [expected.map(identity), found.map(identity)];
  if (relation.order.length > 0) {
    const at = [...wanted, undefined].findIndex((row, index) => row !== got[index]);
    return at < 0 ? undefined : [`${show(expected[at])} in place ${at + 1}`, show(found[at])];
  }
  const extra = new Map(got.entries());
  const lost = expected.filter((_, at) => {
    const match = [...extra].find(([, row]) => row === wanted[at]);
    return !match || !extra.delete(match[0]);
  });
  if (lost.length === 0 && (allowsMore || extra.size === 0)) return undefined;
  const others = found.filter((_, at) => extra.has(at));
  const [first] = lost;
  const instead = first && found.length > 1 ? others.find((row) => row[0] === first[0]) : others[0];
  return [show(first), show(instead)];
}

function shown(value: unknown): string {
  const text = JSON.stringify(value ?? null);
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}

function describe(
  { outputs, relation, offset, limit }: Statement,
  subject: Subject,
  key: Keys[number],
): string {
  const format: typeof formatNode = (root) =>
    formatNode(root, (node, inner) => {
      if (node.kind === "bind" || node.kind === "bindList") return shown(key[node.index]);
      // That is how a sample's conditions are selected.
      return subject.isSample && node.kind === "case" && node.then.kind === "literal"
        ? `1 if ${inner(node.condition)}`
        : undefined;
    });
  const part = (word: string, nodes: readonly Parameters<typeof format>[0][]): string[] =>
    nodes.length > 0 ? [`${word} ${nodes.map((node) => format(node)).join(", ")}`] : [];
  const groups = relation.from.flatMap((range) => (range.kind === "groups" ? range.keys : []));
  return [
    ...part("select", outputs),
    ...part("where", relation.where),
    ...part("group by", groups),
    ...part("order by", relation.order),
    ...part("offset", offset ? [offset] : []),
    ...part("limit", limit ? [limit] : []),
  ].join(" ");
}
