import type { FieldPacket, Query as Command, ResultSetHeader, TypeCast } from "mysql2";
import { propertyOf, rowCollector, type Query, type TextRow } from "../../connections/driver.js";
import type { Client } from "./client.js";
import { inlineValues } from "./inline-values.js";
import { mysqlColumn } from "./result-columns.js";

const TOO_MANY_PREPARED = 1461;
/** What a column has for its number of decimals when that is not fixed. */
const ANY_DECIMALS = 31;

function numberText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The binary protocol gives small integers and doubles as numbers, which hold them exactly. */
function toText(rows: (string | number | Buffer | null)[][], bytes: "utf8" | "hex"): TextRow[] {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const cell = row[index];
      if (cell === null || cell === undefined || typeof cell === "string") continue;
      row[index] = typeof cell === "number" ? numberText(cell) : cell.toString(bytes);
    }
  }
  return rows as TextRow[];
}

/** A statement that selects nothing gives one row: how many it matched, and its auto-increment value. */
function rowOf(result: TextRow | ResultSetHeader): TextRow {
  return Array.isArray(result) ? result : [String(result.affectedRows), String(result.insertId)];
}

function rowsOf(client: Client, query: Query, send: () => Command): Promise<TextRow[]> {
  const { onResult, maxRows = Infinity } = query;
  return new Promise((resolve, reject) => {
    const rows: TextRow[] = [];
    const collect = rowCollector(rows, maxRows, reject);
    // A statement without a callback is not told that its connection is lost.
    client.once("error", reject);
    send()
      .on(
        "fields",
        (fields: FieldPacket[] | undefined) => fields && onResult?.(fields.map(mysqlColumn), rows.length),
      )
      .on("result", (result: unknown) => {
        if (!onResult || Array.isArray(result)) collect(rowOf(result as TextRow | ResultSetHeader));
      })
      .on("error", reject)
      .on("end", () => {
        client.off("error", reject);
        resolve(toText(rows, onResult ? "hex" : "utf8"));
      });
  });
}

/** Runs SQL that has no values, without preparing it. */
export function runCommand(client: Client, sql: string): Promise<TextRow[]> {
  return rowsOf(client, { sql, values: [] }, () => client.query({ sql, rowsAsArray: true }));
}

/** mysql2's own reading of a double's digits can be off in the last place. */
const exactDoubles: TypeCast = (field, next) => {
  if (field.type !== "DOUBLE") return next();
  const digits = field.string("ascii");
  return digits === null ? null : Number(digits);
};

/** Unless a statement is prepared, the server rounds such a column: a `float` to six digits. */
function isRoundedInText(field: FieldPacket): boolean {
  const { type } = mysqlColumn(field);
  return type === "float" || (type === "double" && field.decimals < ANY_DECIMALS);
}

/** Fails with `refusal`, the reason why the statement was not prepared, rather than give another answer. */
async function runUnprepared(client: Client, query: Query, refusal: unknown): Promise<TextRow[]> {
  const sql = inlineValues(query.sql, query.values);
  if (sql === undefined) throw refusal;
  let isRounded = false;
  const rows = await rowsOf(client, query, () =>
    client
      .query({ sql, rowsAsArray: true, typeCast: exactDoubles })
      .on(
        "fields",
        (fields: FieldPacket[] | undefined) => (isRounded ||= fields?.some(isRoundedInText) ?? false),
      ),
  );
  if (isRounded) throw refusal;
  return rows;
}

/**
 * If the server has no room for another prepared statement, `makeRoom` closes some, and says whether there were any.
 * If that does not help, the statement runs unprepared.
 */
export function runStatement(client: Client, query: Query, makeRoom?: () => boolean): Promise<TextRow[]> {
  if (query.isCommand)
    return rowsOf(client, query, () => client.query({ sql: query.sql, rowsAsArray: true }));
  const options = { sql: query.sql, rowsAsArray: true };
  let command: Command | undefined;
  return rowsOf(client, query, () => {
    command = client.execute(options, query.values as TextRow);
    return query.isOneOff ? command.on("end", () => client.unprepare(options as unknown as string)) : command;
  }).catch((error: unknown) => {
    // A procedure that prepares statements of its own can fail alike, but has run in part by then.
    const hasRun = propertyOf(command, "statement") !== undefined;
    if (hasRun || propertyOf(error, "errno") !== TOO_MANY_PREPARED) throw error;
    return makeRoom?.() ? runStatement(client, query) : runUnprepared(client, query, error);
  });
}
