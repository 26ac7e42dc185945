import { listedType } from "../../introspection/column-types.js";
import type { FoundRoutine } from "../../introspection/found-routine.js";
import type { FoundTable, RunSql, TableName, UniqueKey } from "../../introspection/found-table.js";
import type { Introspection } from "../../introspection/introspection.js";
import { RESULT_TYPES } from "../../introspection/result-types.js";
import { RETURN_VALUE } from "../../routines/routine-dialect.js";
import { columnsByTable, productOf, schemasOf, type JdbcColumn } from "./catalog.js";
import { importedType } from "./import-types.js";
import { foreignKeysOf, uniqueKeysOf } from "./keys.js";
import { list } from "./metadata.js";
import { habitsOf, type Habits } from "./products.js";
import { listRoutines, type ListedParameter, type ListedRoutine } from "./routine-catalog.js";
import { isCursor, placeholdersOf } from "./routines.js";
import { Synonyms } from "./synonyms.js";
import { TYPES, type JdbcType } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

const SYSTEM_SCHEMAS =
  /^(information_schema|pg_catalog|sys(cat|fun|ibm.*|proc|stat|cs_.*|tem_lobs)?|nullid|sqlj)$/i;
const TABLE_TYPES = /^(BASE |PARTITIONED |FOREIGN )?TABLE$|^(MATERIALIZED )?VIEW$/;
/** Oracle lists a dropped table under such a name until it is purged. */
const DROPPED = /^BIN\$.*==\$\d+$/;

/** Of keys with the same columns, such as a primary key and its index, the first. */
function distinct(keys: readonly UniqueKey[]): UniqueKey[] {
  const columnsOf = (key: UniqueKey): string => JSON.stringify(key.columns.toSorted());
  return keys.filter((key) => keys.find((other) => columnsOf(other) === columnsOf(key)) === key);
}

interface Listed extends Pick<FoundTable, "isView" | "comment"> {
  /** Itself, unless it is a synonym. */
  readonly target: TableName;
}

async function listTables(query: RunSql, schema: string): Promise<Map<string, Listed>> {
  const rows = await list(query, "tables", ["TABLE_NAME", "TABLE_TYPE", "REMARKS"], schema);
  const tables = new Map<string, Listed>();
  for (const { TABLE_NAME: name = "", TABLE_TYPE: type = "", REMARKS: comment } of rows)
    if (TABLE_TYPES.test(type) && !DROPPED.test(name))
      tables.set(name, {
        target: { schema, name },
        isView: type.endsWith("VIEW"),
        comment: comment || undefined,
      });
  return tables;
}

async function tablesOf(query: RunSql, schema: string, vendor: JdbcVendor): Promise<FoundTable[]> {
  const synonyms = await new Synonyms(query, vendor).in(schema);
  const columnsOf = await columnsByTable(query, schema, vendor, synonyms);
  const bySchema = new Map([[schema, await listTables(query, schema)]]);
  const listed = new Map(bySchema.get(schema));
  for (const [name, target] of synonyms) {
    const tables = bySchema.get(target.schema) ?? (await listTables(query, target.schema));
    bySchema.set(target.schema, tables);
    const table = tables.get(target.name);
    if (table) listed.set(name, table);
  }
  /** A foreign key to another schema's table leads to the synonym that this schema has for it. */
  const localName = (table: TableName): TableName => {
    const [name] =
      [...synonyms].find(([, each]) => each.schema === table.schema && each.name === table.name) ?? [];
    return table.schema === schema || name === undefined ? table : { schema, name };
  };

  const found: FoundTable[] = [];
  for (const [name, { target, isView, comment }] of listed) {
    const columns = columnsOf.get(name) ?? [];
    const names = columns.map((column) => column.name);
    const uniqueKeys = isView ? [] : distinct(await uniqueKeysOf(query, target, names));
    // A driver may list a column of the primary key as nullable, unless it was declared NOT NULL.
    const primary = uniqueKeys.find(({ isPrimary }) => isPrimary)?.columns ?? [];
    const foreignKeys = isView ? [] : await foreignKeysOf(query, "importedKeys", target);
    found.push({
      schema,
      name,
      isView,
      comment,
      columns: columns.map((column) => ({
        name: column.name,
        type: importedType(column.type),
        nullable: column.nullable && !primary.includes(column.name),
        comment: column.comment,
        autoNumber: isNumbered(column) ? { type: "identity" } : undefined,
      })),
      uniqueKeys,
      foreignKeys: foreignKeys.map((key) => ({
        name: key.name,
        target: localName(key.target),
        pairs: key.pairs,
      })),
    });
  }
  return found;
}

/** A default that draws from a sequence numbers a column as an identity does. */
function isNumbered({ isIdentity, defaultSql = "" }: JdbcColumn): boolean {
  return isIdentity || /\bnextval\b|\bnext value for\b/i.test(defaultSql.replace(/'[^']*'/g, ""));
}

/** For a function whose return value the driver does not list. */
const UNLISTED_RESULT: ListedParameter = {
  name: RETURN_VALUE,
  mode: "return",
  type: { code: TYPES.varchar, name: "VARCHAR", size: undefined, scale: undefined },
  outputCode: TYPES.varchar,
};

function foundRoutine(routine: ListedRoutine, habits: Habits): FoundRoutine {
  const { name, kind, comment } = routine;
  const isUntyped = kind === "function" && routine.parameters.every(({ mode }) => mode === "in");
  const all = [...(isUntyped ? [UNLISTED_RESULT] : []), ...placeholdersOf(routine)];
  const columns = routine.parameters.filter(({ mode, type }) => mode === "column" && type.name !== "TABLE");
  const rows = kind === "tableFunction" && columns.length > 0 ? columns : undefined;
  const isProcedure = kind === "procedure";
  const odd = all.find((each) => (isCursor(each) ? each.mode === "in" : isComposite(each.type)));
  return {
    name,
    package: routine.package,
    signature: all.map(({ mode, type }) => `${mode} ${type.name}`).join(", "),
    isProcedure,
    onlyReads: !isProcedure,
    comment,
    parameters: all.flatMap((parameter, place) => {
      const { mode, type } = parameter;
      if (isCursor(parameter) || mode === "column") return [];
      return [{ name: parameter.name || `arg${place + 1}`, mode, type: importedType(type) }];
    }),
    rows: rows?.map((column) => ({ name: column.name, type: importedType(column.type) })),
    hidesRowSets:
      all.some(isCursor) || (isProcedure ? !habits.hasOnlyCursors : kind === "tableFunction" && !rows),
    obstacle: odd && `its parameter ${odd.name} has the type ${odd.type.name}`,
  };
}

/** JDBC cannot pass these as text. */
function isComposite(type: JdbcType): boolean {
  return (
    type.code === TYPES.array ||
    type.code === TYPES.struct ||
    /^PL\/SQL|^(TABLE|OBJECT|VARRAY)$/.test(type.name)
  );
}

export function jdbcIntrospection(vendor: JdbcVendor): Introspection {
  return {
    providerId: vendor.providerId,
    urlNamesSchema: false,
    currentSchema: async (query) => (await productOf(query)).currentSchema,
    schemas: async (query) =>
      (await schemasOf(query)).filter((name) => !(vendor.systemSchemas ?? SYSTEM_SCHEMAS).test(name)),
    tables: (query, schema) => tablesOf(query, schema, vendor),
    async routines(query, schema) {
      const habits = habitsOf((await productOf(query)).product);
      return (await listRoutines(query, schema, vendor)).map((routine) => foundRoutine(routine, habits));
    },
    resultType: (name) => listedType(RESULT_TYPES, name),
  };
}
