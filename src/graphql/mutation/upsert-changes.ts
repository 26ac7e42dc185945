import { badInput } from "../../plan/filter/operands.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Field } from "../../plan/selection.js";
import { isGiven, type InputObject } from "../compile/inputs.js";
import { stepTo } from "../compile/steps.js";
import type { FieldPath, InputField, RecordInput } from "../schema/api.js";
import { propertiesAlong } from "../schema/key-look-up.js";
import { entriesOf, type Entry } from "./create-records.js";
import { givenText, inputValue, ownValue, pathName, textIn, valueField, withText } from "./field-values.js";
import { rowIn, rowsIn } from "./find-by-key.js";

/**
 * Turns the input for a new record into the `set` for one that exists. The items of a nested list are upserted by
 * their own keys, so the keys that are stored are read first.
 */

/** A nested list that the input gives, or a single nested record on the way to one. */
export interface Branch {
  readonly field: InputField;
  /** Empty for a single record. */
  readonly keyPaths: readonly FieldPath[];
  readonly branches: readonly Branch[];
}

export function branchesOf({ fields }: RecordInput, entries: readonly Entry[]): Branch[] {
  return fields.flatMap((field): Branch[] => {
    const { nested, member, property } = field;
    const inner = nested ? entries.flatMap((entry) => entriesAt(entry, field)) : [];
    if (!nested || !entries.some(({ value }) => ownValue(value, property.name) !== undefined)) return [];
    const keyPaths = member.many ? nested.key.map(({ path }) => propertiesAlong(property.shape, path)) : [];
    if (member.many && keyPaths.length === 0 && inner[0])
      throw badInput(
        `${inner[0].label}: The items of ${property.name} have no key, so they cannot be upserted.`,
      );
    const branches = branchesOf(nested, inner);
    return member.many || branches.length > 0 ? [{ field, keyPaths, branches }] : [];
  });
}

function entriesAt({ value, label }: Entry, { property: { name }, member }: InputField): Entry[] {
  const given = ownValue(value, name);
  if (!isGiven(given)) return [];
  return member.many
    ? entriesOf(given, `${label}.${name}`)
    : [{ value: given as InputObject, label: `${label}.${name}` }];
}

export function branchName({ field, branches }: Branch): string {
  return `${field.property.name}(${branches.map(branchName).join()})`;
}

/** Each of its rows has the key's values, and then a cell for each branch. */
export function branchField({ field, keyPaths, branches }: Branch): Field {
  const fields = [...keyPaths.map(valueField), ...branches.map(branchField)];
  return { kind: field.member.many ? "records" : "record", step: stepTo(field.property), fields };
}

/** `cells` are those of the branches' fields in the stored record. */
export function setOf(entry: Entry, branches: readonly Branch[], cells: readonly Cell[]): InputObject {
  const parts = branches.map((branch, index) => {
    const { property, member } = branch.field;
    const items = entriesAt(entry, branch.field);
    if (member.many)
      return [property.name, items.length > 0 ? listChange(items, branch, rowsIn(cells[index])) : undefined];
    const [only] = items;
    return [
      property.name,
      only ? setOf(only, branch.branches, rowIn(cells[index]) ?? []) : ownValue(entry.value, property.name),
    ];
  });
  return { ...entry.value, ...(Object.fromEntries(parts) as InputObject) };
}

function listChange(
  items: readonly Entry[],
  { field, keyPaths, branches }: Branch,
  rows: readonly Row[],
): InputObject {
  const stored = new Map(rows.map((row) => [JSON.stringify(row.slice(0, keyPaths.length).map(textIn)), row]));
  const create: InputObject[] = [];
  const update: InputObject[] = [];
  for (const item of items) {
    const texts = keyTexts(item, keyPaths);
    const row = texts && stored.get(JSON.stringify(texts));
    if (!row) create.push(item.value);
    else
      update.push({
        key: keyValues(field.nested?.key ?? [], row),
        set: setOf(without(item, keyPaths), branches, row.slice(keyPaths.length)),
      });
  }
  return { create, update };
}

/** Undefined unless the record gives them all. As in SQL, a missing value equals none. */
export function keyTexts({ value, label }: Entry, paths: readonly FieldPath[]): string[] | undefined {
  const texts = paths.map((path) => givenText(value, path, label));
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

/** The `key` of a change, from a row that begins with its values. */
export function keyValues(key: RecordInput["key"], row: Row): InputObject {
  return Object.fromEntries(key.map(({ name, leaf }, index) => [name, inputValue(leaf, textIn(row[index]))]));
}

export function without({ value, label }: Entry, paths: readonly FieldPath[]): Entry {
  return { value: paths.reduce((rest, path) => withText(rest, path, undefined), value), label };
}

export function keyName(paths: readonly FieldPath[]): string {
  return paths.map(pathName).join(", ");
}
