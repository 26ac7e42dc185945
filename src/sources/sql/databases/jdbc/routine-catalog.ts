import type { RunSql } from "../../introspection/found-table.js";
import { typeOf } from "./listed-types.js";
import { groupedBy, list } from "./metadata.js";
import { Synonyms } from "./synonyms.js";
import { formOfType, TYPES, type JdbcType } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

export interface ListedParameter {
  readonly name: string;
  /** `column` is a column of the rows that it returns. */
  readonly mode: "in" | "inout" | "out" | "return" | "column";
  readonly type: JdbcType;
  /** The code under which the driver delivers it as an output. */
  readonly outputCode: number;
}

export interface ListedRoutine {
  /** `PACKAGE.NAME` in a package. It has a synonym in place of the name that the synonym stands for. */
  readonly name: string;
  readonly package: string | undefined;
  /** The schema, the package if any, and the routine's own name. */
  readonly path: readonly string[];
  readonly kind: "procedure" | "function" | "tableFunction";
  readonly comment: string | undefined;
  readonly parameters: readonly ListedParameter[];
}

type Family = "procedure" | "function";

/** By `COLUMN_TYPE`, which the two listings number differently. An unknown mode is taken for an input. */
const MODES: Readonly<Record<Family, readonly ListedParameter["mode"][]>> = {
  procedure: ["in", "in", "inout", "column", "out", "return"],
  function: ["in", "in", "inout", "out", "return", "column"],
};
const RETURNS_TABLE = "2";

/** What each row of the four listings says of the routine that it is about. */
interface Identity {
  readonly package: string | undefined;
  readonly name: string;
  /** SQL Server lists `total;0` for a function, and `pay;1` for a procedure. */
  readonly number: string | undefined;
  /** Is the same for overloads only where the driver has no specific names. */
  readonly id: string;
}

function identityOf(
  row: Readonly<Record<string, string | undefined>>,
  family: Family,
  { hasPackages }: JdbcVendor,
): Identity {
  const prefix = family.toUpperCase();
  const [, name = "", number] = /^(.*?)(?:;(\d+))?$/s.exec(row[`${prefix}_NAME`] ?? "") ?? [];
  const group = row[`${prefix}_CAT`];
  const inPackage = hasPackages && group !== row.CATALOG ? group : undefined;
  const id = JSON.stringify([inPackage, name, number ?? row.SPECIFIC_NAME]);
  return { package: inPackage, name, number, id };
}

interface Entry extends Identity {
  readonly comment: string | undefined;
  readonly returnsTable: boolean;
}

async function routinesOf(
  query: RunSql,
  schema: string,
  family: Family,
  vendor: JdbcVendor,
): Promise<Entry[]> {
  const prefix = family.toUpperCase();
  const labels = [`${prefix}_CAT`, `${prefix}_NAME`, "SPECIFIC_NAME", "CATALOG", "REMARKS", "FUNCTION_TYPE"];
  return (await list(query, `${family}s`, labels, schema)).map((row) => ({
    ...identityOf(row, family, vendor),
    comment: row.REMARKS || undefined,
    returnsTable: row.FUNCTION_TYPE === RETURNS_TABLE,
  }));
}

/** A driver wants its own code back, unless that is vague or loses something, as a date does of Oracle's `DATE`. */
function outputCodeOf(listed: number, type: JdbcType): number {
  const [listedForm, form] = [formOfType({ code: listed }), formOfType(type)];
  const isMisleading = listedForm !== undefined && form !== undefined && listedForm !== form;
  return isMisleading || listed === TYPES.other || type.code === TYPES.refCursor ? type.code : listed;
}

/** By the routine's `id`, the parameters of each of its overloads. */
async function parametersOf(
  query: RunSql,
  schema: string,
  family: Family,
  vendor: JdbcVendor,
): Promise<Map<string, ListedParameter[][]>> {
  const prefix = family.toUpperCase();
  const labels = [
    ...[`${prefix}_CAT`, `${prefix}_NAME`, "SPECIFIC_NAME", "CATALOG", "OVERLOAD", "ORDINAL_POSITION"],
    ...["COLUMN_NAME", "COLUMN_TYPE", "DATA_TYPE", "TYPE_NAME", "PRECISION", "SCALE"],
  ];
  const rows = await list(query, `${family}Columns`, labels, schema);
  const parameterOf = (row: (typeof rows)[number]): ListedParameter[] => {
    const { DATA_TYPE: code, TYPE_NAME: name, PRECISION: size } = row;
    // Oracle may list one row without a type for a routine that has no parameters.
    if (name === undefined) return [];
    const type = typeOf({ code, name, size, scale: Number(size) > 0 ? row.SCALE : undefined }, vendor);
    const mode = MODES[family][Number(row.COLUMN_TYPE)] ?? "in";
    return [
      {
        name: (row.COLUMN_NAME ?? "").replace(/^@/, ""),
        mode: mode === "return" && Number(row.ORDINAL_POSITION) > 0 ? "column" : mode,
        type,
        outputCode: outputCodeOf(Number(code), type),
      },
    ];
  };
  const byRoutine = groupedBy(rows, (row) => identityOf(row, family, vendor).id);
  return new Map(
    Array.from(byRoutine, ([id, own]) => [
      id,
      Array.from(groupedBy(own, (row) => row.OVERLOAD ?? "").values(), (each) => each.flatMap(parameterOf)),
    ]),
  );
}

/** Drivers list functions among the procedures, apart from them, or both. */
async function ownRoutines(query: RunSql, schema: string, vendor: JdbcVendor): Promise<ListedRoutine[]> {
  const procedures = groupedBy(await routinesOf(query, schema, "procedure", vendor), ({ id }) => id);
  const functions = groupedBy(await routinesOf(query, schema, "function", vendor), ({ id }) => id);
  if (procedures.size + functions.size === 0) return [];
  const parameters = await parametersOf(query, schema, "procedure", vendor);
  if ([...functions.keys()].some((id) => !parameters.has(id) && !procedures.has(id)))
    for (const [id, own] of await parametersOf(query, schema, "function", vendor))
      if (!parameters.has(id)) parameters.set(id, own);

  return [...new Map([...functions, ...procedures])].flatMap(([id, entries]) => {
    const overloads = parameters.get(id) ?? [];
    const [asFunction] = functions.get(id) ?? [];
    // An overload without parameters shows only as one more entry.
    if (entries.length > overloads.length) overloads.push([]);
    return overloads.flatMap((own) =>
      entries.slice(0, 1).map(({ name, package: group, number, comment }): ListedRoutine => {
        const hasValue = own.some(({ mode, type }) => mode === "return" && type.name !== "VOID");
        const isFunction = number ? number === "0" : hasValue || (asFunction && overloads.length === 1);
        const isTable = own.some(({ mode }) => mode === "column") || (asFunction?.returnsTable && !number);
        return {
          name: group === undefined ? name : `${group}.${name}`,
          package: group,
          path: [schema, group ?? [], name].flat(),
          kind: !isFunction ? "procedure" : isTable ? "tableFunction" : "function",
          comment,
          parameters: own,
        };
      }),
    );
  });
}

/** The schema's routines, and those that its synonyms stand for, alone or as a package. */
export async function listRoutines(
  query: RunSql,
  schema: string,
  vendor: JdbcVendor,
): Promise<ListedRoutine[]> {
  const own = await ownRoutines(query, schema, vendor);
  const all = [...own];
  const synonyms = await new Synonyms(query, vendor).in(schema);
  for (const [owner, entries] of groupedBy(synonyms, ([, target]) => target.schema)) {
    const routines = owner === schema ? own : await ownRoutines(query, owner, vendor);
    const byName = groupedBy(routines, (routine) => routine.package ?? routine.name);
    for (const [synonym, target] of entries)
      for (const routine of byName.get(target.name) ?? []) {
        const name = synonym + routine.name.slice(target.name.length);
        all.push({ ...routine, name, package: routine.package && synonym });
      }
  }
  return all;
}
