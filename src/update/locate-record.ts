import { DataspaceError } from "../common/errors.js";
import {
  outerPlacesOf,
  placeTerm,
  type FieldTerm,
  type RecordLineage,
  type RowSource,
  type TableUse,
} from "../plan/lineage/lineage.js";
import type { ValueTest } from "../plan/lineage/plan-search.js";
import { checkInput } from "../plan/filter/operands.js";
import { asTests, hasKey, rowMatch } from "./links.js";
import { oldValuesIn, stalePlaces, storedValues, type OldRecord } from "./old-record.js";
import { convertText, textAt } from "./record-values.js";
import { rowRuleUses } from "./row-rules.js";
import { conflict, lookUp, ownTables, type Known } from "./table-writes.js";

/** Finds a record's rows by reading it through its service, so that a row which is not shown is never written. */

/** How often the rows may turn out to be others, between finding and locking them. */
const MAX_TRIES = 3;

/**
 * Gives the record with its rows found and locked, unless the statements' own conditions are enough. `used` are the
 * tables that will be written or checked, and `children` the nested records that will.
 */
export async function locate(
  record: OldRecord,
  used: readonly TableUse[],
  children: readonly RecordLineage[],
): Promise<OldRecord> {
  const { lineage } = record.reader;
  if (lineage.tables.length === 0 || !mustRead(record, used, children)) return record;
  const locked = new Set([
    ...ownTables(lineage),
    ...rowRuleUses(record.reader),
    ...used.filter(({ lookUp }) => !lookUp),
  ]);
  const own = await findLocked(record, lineage.source, naming(record), [...locked]);
  if (!own) throw conflict(record.label);

  let located = { ...record, found: own };
  // The client meant the row that it read, and the link leads to another by now.
  if (
    used.some(({ isMain }) => !isMain) &&
    stalePlaces(located).some(({ joined, consulted }) => joined || consulted)
  )
    throw conflict(record.label);
  for (const use of used) {
    const theirs = use.lookUp && (await findLocked(located, use.lookUp, [], [use]));
    if (theirs) located = { ...located, found: new Map([...located.found, ...theirs]) };
    else if (use.lookUp && oldValuesIn(record, use).some((texts) => !texts.includes(null)))
      throw conflict(record.label);
  }
  return located;
}

function mustRead(record: OldRecord, used: readonly TableUse[], children: readonly RecordLineage[]): boolean {
  const { lineage, context } = record.reader;
  if (lineage.hidesRows || context.hasRowRules || used.some(({ isMain }) => !isMain)) return true;
  const known = storedValues(record);
  // Only a key is sure to be checked, whatever the locking policy.
  const leadsToChildren = children
    .flatMap(outerPlacesOf)
    .filter(({ use }) => lineage.tables.includes(use))
    .every((place) => place.use.table.key.includes(place.column) && lookUp(lineage, known, place));
  const hasComputedKey = lineage.key.some((field) => lineage.derived.includes(field));
  return !leadsToChildren || hasComputedKey || lineage.tables.some((use) => !hasKey(lineage, use, known));
}

/** What tells the record from others: its tables' keys, else the service's key, else all of its old values. */
function naming(record: OldRecord): ValueTest[] {
  const { reader, old } = record;
  const { lineage } = reader;
  const known = storedValues(record);
  const uses = ownTables(lineage);
  const byRows = uses.flatMap((use) =>
    use.table.key.length > 0 ? asTests(use, rowMatch(lineage, use, known)) : [],
  );
  const byKey = serviceKeyTests(record);
  const hasRowKeys = uses.every((use) => use.table.key.length > 0 && hasKey(lineage, use, known));
  if (hasRowKeys) return record.partial ? [...byRows, ...byKey] : byRows;
  if (byKey.length > 0) return [...byRows, ...byKey];

  const byValues: ValueTest[] = [...old]
    .filter(([{ use }]) => !use.lookUp)
    .map(([place, texts]) => ({ term: placeTerm(place), texts }));
  if (!reader.isOneOfMany) return byValues;
  // A computed field may be all that shows the key, and without it a namesake could pass for a deleted record.
  if (uses.some(({ table }) => table.key.length > 0))
    byValues.push(...lineage.derived.flatMap((field) => derivedTest(record, field)));
  for (const { table, places } of uses) {
    for (const place of table.key.flatMap((column) => places.get(column) ?? [])) {
      const isShown = lineage.fields.some((field) => lineage.equalTo(place).includes(field.place));
      if (isShown && typeof lookUp(lineage, known, place)?.text !== "string" && !lineage.constants.has(place))
        reader.refuse(
          `Its row in ${table.name} cannot be found without the old value of ${reader.columnName(place.use, place.column)}.`,
        );
    }
  }
  if (byValues.length === 0 && lineage.source.outerPlaces.length === 0)
    reader.refuse("It has no key, so it must be named by its old values.");
  return byValues;
}

/** None unless the whole key is given. */
function serviceKeyTests(record: OldRecord): ValueTest[] {
  const { key, fields, derived } = record.reader.lineage;
  const tests = key.flatMap((field) => {
    if (derived.includes(field)) return derivedTest(record, field);
    const place = fields.find(({ path }) => path === field.path)?.place;
    const texts = place && record.old.get(place);
    return place && texts ? [{ term: placeTerm(place), texts }] : [];
  });
  return tests.length === key.length ? tests : [];
}

function derivedTest({ reader, element }: OldRecord, { path, type, term }: FieldTerm): ValueTest[] {
  const text = textAt(element, path, type);
  if (typeof text !== "string") return [];
  return [
    {
      term,
      texts: [checkInput(`${reader.name}/${reader.pathName(path)}`, () => convertText(text, type, type))],
    },
  ];
}

/** Reads after locking, since a row that another transaction has just changed may be hidden by now. */
async function findLocked(
  record: OldRecord,
  source: RowSource,
  tests: readonly ValueTest[],
  uses: readonly TableUse[],
): Promise<Known | undefined> {
  const { lineage, context } = record.reader;
  const known = storedValues(record);
  const outer = source === lineage.source ? record.outer.stored : known;
  const findOne = async (): Promise<Known | undefined> => {
    const all = await context.rows.find(lineage, source, tests, outer);
    if (all.length <= 1) return all[0];
    const what = source === lineage.source ? "records" : `rows of ${uses[0]?.table.name}`;
    throw new DataspaceError("CONFLICT", `${record.label} matches ${all.length} ${what}, not one.`);
  };
  const identity = (values: Known): string =>
    JSON.stringify(uses.map((use) => [...rowMatch(lineage, use, values).values()]));

  const hasKeys = uses.every((use) => use.isMain && use.table.key.length > 0 && hasKey(lineage, use, known));
  let expected = hasKeys ? known : await findOne();
  for (let tries = 0; expected && tries < MAX_TRIES; tries++) {
    for (const use of uses) await context.rows.lock(use.table, rowMatch(lineage, use, expected));
    const found = await findOne();
    if (!found || identity(found) === identity(expected)) return found;
    expected = found;
  }
  if (expected) throw conflict(record.label);
  return undefined;
}
