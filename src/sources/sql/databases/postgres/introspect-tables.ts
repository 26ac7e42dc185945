import type {
  FoundColumn,
  FoundTable,
  ForeignKey,
  RunSql,
  UniqueKey,
} from "../../introspection/found-table.js";
import { withDefinition } from "../../introspection/view-definition.js";
import { postgresColumnType, type PostgresType } from "./introspect-types.js";

interface ColumnRow {
  readonly name: string;
  readonly type: PostgresType;
  readonly nullable: boolean;
  readonly comment: string | null;
  readonly isIdentity: boolean;
  /** The catalog's row for its collation, if that is not deterministic. The locale's column differs by version. */
  readonly looseCollation: string | null;
  readonly sequence: string | null;
}

interface TableRow {
  readonly name: string;
  readonly isView: boolean;
  readonly isExtensionView: boolean;
  readonly definition: string | null;
  readonly comment: string | null;
  readonly columns: readonly ColumnRow[];
  readonly uniqueKeys: readonly UniqueKey[];
  readonly foreignKeys: readonly ForeignKey[];
}

/** Follows the domains of column `a` down to a base type. */
export const TYPE = `
  with recursive chain (id, modifier) as (
    select a.atttypid, a.atttypmod
    union all
    select t.typbasetype, t.typtypmod from chain join pg_type t on t.oid = chain.id where t.typtype = 'd')
  select json_build_object(
    'name', t.typname, 'modifier', chain.modifier, 'isArray', t.typcategory = 'A',
    'labels', case when t.typtype = 'e'
      then array(select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder) end)
  from chain join pg_type t on t.oid = chain.id where t.typtype <> 'd'`;

const SEQUENCE = `
  select format('%I.%I', sn.nspname, s.relname)
  from pg_attrdef d
  join pg_depend dep on dep.classid = 'pg_attrdef'::regclass and dep.objid = d.oid
    and dep.refclassid = 'pg_class'::regclass
  join pg_class s on s.oid = dep.refobjid and s.relkind = 'S'
  join pg_namespace sn on sn.oid = s.relnamespace
  where d.adrelid = c.oid and d.adnum = a.attnum
    and pg_get_expr(d.adbin, d.adrelid) = format('nextval(%L::regclass)', s.oid::regclass)`;

const COLUMNS = `
  select json_build_object(
    'name', a.attname, 'type', (${TYPE}), 'nullable', not a.attnotnull,
    'comment', col_description(c.oid, a.attnum), 'isIdentity', a.attidentity <> '', 'sequence', (${SEQUENCE}),
    'looseCollation', (select o::text from pg_collation o where o.oid = a.attcollation and not o.collisdeterministic))
  from pg_attribute a
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
    and has_column_privilege(c.oid, a.attnum, 'select')
  order by a.attnum`;

/** A partial index, or one on an expression, does not make the columns unique. */
const UNIQUE_KEYS = `
  select json_build_object('name', ic.relname, 'isPrimary', i.indisprimary, 'columns', array(
    select a.attname from unnest(i.indkey::int2[]) with ordinality k (number, place)
    join pg_attribute a on a.attrelid = c.oid and a.attnum = k.number
    where k.place <= i.indnkeyatts order by k.place))
  from pg_index i join pg_class ic on ic.oid = i.indexrelid
  where i.indrelid = c.oid and i.indisunique and i.indisvalid and i.indpred is null and i.indexprs is null
  order by ic.relname`;

/**
 * The table's own, and then those that its partitions declare. A constraint has children in the partitions of both
 * its tables, which only count towards the partitions that it covers.
 */
const FOREIGN_KEYS = `
  select json_build_object(
    'name', min(f.conname::text) filter (where f.conparentid = 0), 'pairs', p.pairs,
    'target', json_build_object('schema', tn.nspname, 'name', t.relname),
    'isPartial', not bool_or(f.conrelid = c.oid) and count(distinct f.conrelid) filter (where part.isleaf)
      < (select count(*) from pg_partition_tree(c.oid) where isleaf))
  from (select c.oid as relid, false as isleaf union select relid, isleaf from pg_partition_tree(c.oid)) part
  join pg_constraint f on f.conrelid = part.relid and f.contype = 'f'
  join pg_class t on t.oid = f.confrelid
  join pg_namespace tn on tn.oid = t.relnamespace
  cross join lateral (
    select jsonb_agg(jsonb_build_array(a.attname, b.attname) order by k.place) as pairs
    from unnest(f.conkey, f.confkey) with ordinality k (own, other, place)
    join pg_attribute a on a.attrelid = f.conrelid and a.attnum = k.own
    join pg_attribute b on b.attrelid = t.oid and b.attnum = k.other) p
  group by tn.nspname, t.relname, p.pairs having bool_or(f.conparentid = 0)
  order by bool_or(f.conrelid = c.oid) desc, min(f.conname::text) filter (where f.conparentid = 0)`;

const TABLES = `
  select json_build_object(
    'name', c.relname, 'isView', c.relkind in ('v', 'm'), 'comment', obj_description(c.oid, 'pg_class'),
    'isExtensionView', c.relkind in ('v', 'm') and exists (
      select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e'),
    'definition', case when c.relkind = 'v' then pg_get_viewdef(c.oid) end,
    'columns', array(${COLUMNS}), 'uniqueKeys', array(${UNIQUE_KEYS}), 'foreignKeys', array(${FOREIGN_KEYS}))::text
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = $1 and c.relkind in ('r', 'p', 'f', 'v', 'm') and not c.relispartition`;

export async function postgresTables(query: RunSql, schema: string): Promise<FoundTable[]> {
  const rows = await query(TABLES, [schema]);
  return rows.map(([json]) => catalogTable(schema, JSON.parse(String(json)) as TableRow));
}

function catalogTable(schema: string, { definition, ...row }: TableRow): FoundTable {
  const table = {
    ...row,
    schema,
    comment: row.comment ?? undefined,
    columns: row.columns.map(catalogColumn),
  };
  return withDefinition(table, definition, "dollarQuotes");
}

function ignoredBy({ type, looseCollation }: ColumnRow): FoundColumn["ignores"] {
  if (type.name === "citext") return "case";
  if (looseCollation === null || type.isArray) return undefined;
  if (/ks-level1|strength=primary/i.test(looseCollation)) return "case accents";
  return /ks-level2|strength=secondary/i.test(looseCollation) ? "case" : "nothing";
}

function catalogColumn(row: ColumnRow): FoundColumn {
  const { name, type, nullable, comment, isIdentity, sequence } = row;
  const column = {
    name,
    type: postgresColumnType(type),
    nullable,
    ignores: ignoredBy(row),
    comment: comment ?? undefined,
  };
  if (isIdentity) return { ...column, autoNumber: { type: "identity" } };
  return { ...column, autoNumber: sequence === null ? undefined : { type: "sequence", sequence } };
}
