import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Facts } from "../../plan/facts.js";
import { isNumericType } from "../../plan/filter/operands.js";
import { startsWith, type FieldLineage, type RecordLineage } from "../../plan/lineage/lineage.js";
import type { NameTable } from "../naming/name-table.js";
import type {
  ApiField,
  ChangedRecords,
  Creator,
  DerivedMutation,
  FilteredMutation,
  Mutation,
  Property,
  RecordInput,
} from "../schema/api.js";
import { propertiesAlong } from "../schema/key-look-up.js";
import { addCreatedRecords, type KeyedList } from "./created-records.js";

interface Surroundings {
  readonly model: Model;
  readonly facts: Facts;
  readonly creators: ReadonlyMap<DataFunction, Creator>;
  /** Holds the name of every type that is not made here. */
  readonly types: NameTable;
  /** Holds the names of the mutations. */
  readonly names: NameTable;
}

/**
 * Adds to the mutations of each service that has a look-up by key: `…Returning` and `…Where` beside its updates and
 * deletes, `upsert…` where it has a create and an update, and `record` in what its creates give.
 */
export function deriveMutations(
  mutations: ReadonlyMap<string, Mutation>,
  lookUps: ReadonlyMap<string, ApiField>,
  { model, facts, creators, names, types }: Surroundings,
): Map<string, DerivedMutation> {
  const lists = keyedLists(lookUps);
  addCreatedRecords([...mutations.values()], lists, facts);

  const foreign = new Set([...model.config.federation.references.values()].map(({ type }) => type));
  const freeType = (wanted: string): string =>
    foreign.has(wanted) ? freeType(`${wanted}_`) : types.takeFree(wanted);
  const changesNames = new Map<KeyedList["shape"], string>();
  const recordsOf = (list: KeyedList): ChangedRecords => {
    const typeName = changesNames.get(list.shape) ?? freeType(`${list.shape.name}Changes`);
    changesNames.set(list.shape, typeName);
    return { ...list, typeName };
  };
  const increments = new Map<RecordInput, FilteredMutation["increment"]>();
  const incrementOf = (input: RecordInput, list: KeyedList): FilteredMutation["increment"] => {
    const fields = increments.has(input) ? [] : numericFields(input);
    if (fields.length > 0)
      increments.set(input, { fields, typeName: freeType(`${list.shape.name}IncrementInput`) });
    return increments.get(input);
  };

  // The first is the primary one. A service gets one upsert, however many procedures it has.
  const creatorOf = new Map([...creators.values()].reverse().map((each) => [each.procedure.service, each]));
  const derived = new Map<string, DerivedMutation>();
  for (const [baseName, { procedure, arguments: all, result }] of mutations) {
    const [argument] = all;
    const list = lists.get(procedure.service);
    if (!list || result !== "count" || !argument || argument.kind === "plain") continue;
    if (argument.kind !== procedure.kind || argument.parameter.shape !== list.shape) continue;
    const base = { baseName, procedure, argument, records: recordsOf(list) };
    if (argument.kind === "update")
      derived.set(names.takeFree(`${baseName}Returning`), { ...base, kind: "returning" });

    // Without lineage there are no rows to lock.
    const root = facts.writeTargetOf(procedure)?.root;
    if (argument.kind === "create" || !root?.tables.length) continue;
    const versions = root.fields
      .filter((field) => isVersion(field, procedure, root, facts))
      .map(({ path }) => propertiesAlong(list.shape, path));
    const increment = argument.kind === "update" ? incrementOf(argument.input, list) : undefined;
    derived.set(names.takeFree(`${baseName}Where`), { ...base, kind: "where", versions, increment });

    const creator = argument.kind === "update" ? creatorOf.get(procedure.service) : undefined;
    if (creator?.argument.input !== argument.input) continue;
    creatorOf.delete(procedure.service);
    const keys = [
      list.key.map(({ path }) => path),
      ...facts.uniqueKeysOf(procedure.service).map(({ fields }) => fields),
    ].map((fields) => fields.map((members) => ({ members, path: propertiesAlong(list.shape, members) })));
    derived.set(names.takeFree(`upsert${list.shape.name}`), {
      ...base,
      kind: "upsert",
      creator,
      keys,
      versions,
    });
  }
  return derived;
}

function keyedLists(lookUps: ReadonlyMap<string, ApiField>): Map<DataService, KeyedList> {
  const lists = new Map<DataService, KeyedList>();
  for (const field of lookUps.values()) {
    const { origin, shape, many } = field.property;
    if (field.kind === "byKey" && origin.kind === "call" && shape.kind === "object" && many)
      lists.set(origin.function.service, {
        list: field.property,
        read: origin.function,
        shape,
        key: field.key,
      });
  }
  return lists;
}

/** The record's own numbers, less its key. */
function numericFields({ fields, key }: RecordInput): Property[] {
  return fields
    .filter(
      ({ member, creatable }) => creatable && !member.many && !key.some(({ path }) => path[0] === member),
    )
    .map(({ property }) => property)
    .filter(({ shape }) => shape.kind === "scalar" && isNumericType(shape.type));
}

/** Whether the locking policy names the field: the service's own policy, or else that of the field's table. */
function isVersion(
  { path, place }: FieldLineage,
  { service }: DataFunction,
  root: RecordLineage,
  facts: Facts,
): boolean {
  const locking = service.locking ?? facts.lockingOf(place.use.table);
  if (locking?.policy !== "selected") return false;
  if (service.locking) return locking.paths.some((start) => startsWith(path, start));
  return root.tables.includes(place.use) && locking.paths.some(([member]) => member === place.column.member);
}
