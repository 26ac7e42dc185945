import type { FoundRoutine, RoutineParameter } from "../../introspection/found-routine.js";
import type { RunSql, TableName } from "../../introspection/found-table.js";
import { RETURN_VALUE } from "../../routines/routine-dialect.js";
import { TYPE } from "./introspect-tables.js";
import { postgresColumnType, type PostgresType } from "./introspect-types.js";

interface ParameterRow {
  readonly name: string | null;
  readonly mode: RoutineParameter["mode"];
  readonly type: PostgresType;
  readonly isPseudo?: boolean;
}

interface RoutineRow extends Pick<FoundRoutine, "name" | "signature" | "isProcedure" | "onlyReads"> {
  readonly comment: string | null;
  readonly returnsSet: boolean;
  /** How many of its last inputs have one. */
  readonly defaults: number;
  readonly returnsRow: TableName | null;
  readonly takesRow: TableName | null;
  readonly parameters: readonly ParameterRow[];
  readonly returned: ParameterRow;
  /** Those of a composite return type. */
  readonly columns: readonly ParameterRow[];
}

const IS_PSEUDO = "(select typtype = 'p' from pg_type where oid = a.atttypid)";

const rowTypeOf = (type: string): string => `(
  select json_build_object('schema', s.nspname, 'name', c.relname)
  from pg_class c join pg_namespace s on s.oid = c.relnamespace where c.oid = (select typrelid from pg_type where oid = ${type}))`;

/** Leaves out triggers, and what extensions bring. */
const ROUTINES = `
  select json_build_object(
    'name', p.proname, 'signature', oidvectortypes(p.proargtypes), 'isProcedure', p.prokind = 'p',
    'onlyReads', p.provolatile <> 'v', 'comment', obj_description(p.oid, 'pg_proc'), 'returnsSet', p.proretset,
    'defaults', p.pronargdefaults, 'returnsRow', ${rowTypeOf("p.prorettype")},
    'takesRow', case when p.pronargs = 1 then ${rowTypeOf("p.proargtypes[0]")} end,
    'parameters', array(
      select json_build_object('name', nullif(a.name, ''), 'type', (${TYPE}), 'isPseudo', ${IS_PSEUDO},
        'mode', case a.mode when 'b' then 'inout' when 'o' then 'out' when 't' then 'out' else 'in' end)
      from (select *, -1 as atttypmod
        from unnest(coalesce(p.proallargtypes, p.proargtypes::oid[]), p.proargmodes, p.proargnames)
          with ordinality u (atttypid, mode, name, place)) a
      order by a.place),
    'returned', (
      select json_build_object('name', $2::text, 'mode', 'return', 'type', (${TYPE}), 'isPseudo', ${IS_PSEUDO})
      from (select p.prorettype as atttypid, -1 as atttypmod) a),
    'columns', array(
      select json_build_object('name', a.attname, 'mode', 'out', 'type', (${TYPE}))
      from pg_attribute a where a.attrelid = r.typrelid and a.attnum > 0 and not a.attisdropped order by a.attnum))::text
  from pg_proc p join pg_namespace n on n.oid = p.pronamespace join pg_type r on r.oid = p.prorettype
  where n.nspname = $1 and p.prokind in ('f', 'p') and r.typname not in ('trigger', 'event_trigger')
    and has_function_privilege(p.oid, 'execute')
    and not exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype in ('e', 'i'))`;

const isCursor = ({ type }: ParameterRow): boolean => type.name === "refcursor";

function catalogRoutine(row: RoutineRow): FoundRoutine {
  const { parameters, returned, columns, returnsSet } = row;
  const declared = parameters.filter(({ mode }) => mode !== "in");
  const isVoid = returned.type.name === "void";
  const undeclared = columns.length > 0 ? columns : declared.length > 0 || isVoid ? [] : [returned];
  // A lone output of a composite type comes as that type's columns.
  const all = [...parameters.filter(({ mode }) => columns.length === 0 || mode === "in"), ...undeclared];
  const outputs = all.filter(({ mode }) => mode !== "in");
  const inputs = parameters.filter(({ mode }) => mode !== "out");
  const defaulted = inputs.slice(inputs.length - row.defaults);
  const typed = (each: ParameterRow): RoutineParameter => ({
    name:
      each.name ?? (each.mode === "in" ? `p${all.indexOf(each) + 1}` : `column${outputs.indexOf(each) + 1}`),
    mode: each.mode === "inout" && (returnsSet || isCursor(each)) ? "in" : each.mode,
    hasDefault: defaulted.includes(each),
    type: postgresColumnType(each.type),
  });
  const values = outputs.filter((each) => !isCursor(each));
  const pseudo = all.find(({ isPseudo }) => isPseudo);
  return {
    ...row,
    comment: row.comment ?? undefined,
    returnsRow: row.returnsRow ?? undefined,
    takesRow: row.takesRow ?? undefined,
    parameters: all
      .filter((each) => each.mode.startsWith("in") || !(returnsSet || isCursor(each)))
      .map(typed),
    rows: returnsSet && values.length > 0 ? values.map(typed) : undefined,
    hidesRowSets: outputs.some(isCursor),
    obstacle: pseudo && `the type ${pseudo.type.name} does not say what its values are`,
  };
}

export async function postgresRoutines(query: RunSql, schema: string): Promise<FoundRoutine[]> {
  const rows = await query(ROUTINES, [schema, RETURN_VALUE]);
  return rows.map(([json]) => catalogRoutine(JSON.parse(String(json)) as RoutineRow));
}
