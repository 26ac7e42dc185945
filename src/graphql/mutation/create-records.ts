import { DataspaceError, required } from "../../common/errors.js";
import { badInput, checkInput } from "../../plan/filter/operands.js";
import { simpleTypeAt } from "../../plan/selection.js";
import { convertText, textAt } from "../../update/record-values.js";
import type { OpenProcedure } from "../../update/transact.js";
import type { Item } from "../../xquery/item.js";
import type { SimpleType } from "../../xsd/schema.js";
import { isGiven, type InputObject } from "../compile/inputs.js";
import type { Creator, FieldPath, NestedCreate, RecordInput } from "../schema/api.js";
import {
  givenText,
  inputObject,
  ownValue,
  pathName,
  textIn,
  typeAt,
  valueField,
  withText,
} from "./field-values.js";
import { findByKey, type Resolving } from "./find-by-key.js";
import { fieldNames, recordItem } from "./record-items.js";

/** One record of a client's input, and its name in errors. */
export interface Entry {
  readonly value: InputObject;
  readonly label: string;
}

/** A new record, and what its procedure returned for it. */
export interface Created extends Entry {
  readonly result: Item | undefined;
}

export function entriesOf(values: unknown, label: string): Entry[] {
  return (values as InputObject[]).map((value, index) => ({ value, label: `${label}[${index}]` }));
}

/** The navigations under which the record nests others. */
export function usedLinks({ links }: RecordInput, { value }: Entry): NestedCreate[] {
  return links.filter(({ property }) => isGiven(ownValue(value, property.name)));
}

/**
 * Creates records with those nested under their navigations, each by its own service's procedure: parents, then the
 * records, then children. All that are under one navigation go together, so more rows take no more statements.
 */
export async function createRecords(
  resolving: Resolving,
  within: OpenProcedure,
  creator: Creator,
  given: readonly Entry[],
): Promise<Created[]> {
  if (given.length === 0) return [];
  const { procedure, argument } = creator;
  const open = within.beside(procedure, fieldNames([argument]));
  const links = [...new Set(given.flatMap((entry) => usedLinks(argument.input, entry)))];

  const entries = [...given];
  for (const link of links.filter(({ isParent }) => isParent)) {
    const owners = [...entries.entries()].flatMap(([index, owner]) =>
      nestedIn(owner, link).map((parent) => ({ index, owner, parent })),
    );
    const parents = await createRecords(
      resolving,
      open,
      link.target,
      owners.map(({ parent }) => parent),
    );
    const texts = await linkTexts(
      resolving,
      open,
      link.target,
      parents,
      link.pairs.map(({ theirs }) => theirs),
    );
    for (const [at, { index, owner }] of owners.entries()) entries[index] = linked(owner, link, texts[at]);
  }

  const items = entries.map(({ value, label }) => recordItem(argument, value, label));
  const results: (Item | undefined)[] = [];
  if (creator.answersInOrder) for (const result of await open.call([items])) results.push(result);
  else for (const item of items) results.push((await open.call([[item]]))[0]);
  const created = entries.map((entry, index) => ({ ...entry, result: results[index] }));

  for (const link of links.filter(({ isParent }) => !isParent)) {
    const families = created
      .map((owner) => ({ owner, children: nestedIn(owner, link) }))
      .filter(({ children }) => children.length > 0);
    const texts = await linkTexts(
      resolving,
      open,
      creator,
      families.map(({ owner }) => owner),
      link.pairs.map(({ own }) => own),
    );
    const children = families.flatMap((family, at) =>
      family.children.map((child) => linked(child, link, texts[at])),
    );
    await createRecords(resolving, open, link.target, children);
  }
  return created;
}

function nestedIn({ value, label }: Entry, { property: { name }, many, constants }: NestedCreate): Entry[] {
  const nested = ownValue(value, name);
  if (!isGiven(nested)) return [];
  const entries = many
    ? entriesOf(nested, `${label}.${name}`)
    : [{ value: nested as InputObject, label: `${label}.${name}` }];
  return entries.map((entry) =>
    constants.reduce((filled, { path, text, type }) => withDemanded(filled, path, text, type, name), entry),
  );
}

/** The record that refers to the other, with that one's values in its linking fields. */
function linked(
  entry: Entry,
  { pairs, isParent, property }: NestedCreate,
  texts: readonly string[] = [],
): Entry {
  return pairs.reduce((filled, { own, theirs }, index) => {
    const [path, source] = isParent ? [own, theirs] : [theirs, own];
    return withDemanded(filled, path, required(texts[index], "linking value"), typeAt(source), property.name);
  }, entry);
}

function withDemanded(
  { value, label }: Entry,
  path: FieldPath,
  text: string,
  type: SimpleType,
  navigation: string,
): Entry {
  const field = `${label}.${pathName(path)}`;
  const demanded = checkInput(field, () => convertText(text, type, typeAt(path)));
  if ((givenText(value, path, label) ?? demanded) !== demanded)
    throw badInput(`${field}: ${navigation} gives this field another value. Leave it out.`);
  return { value: withText(value, path, demanded), label };
}

/** A field of a new record, as its procedure returned it or else as it was given. */
export function createdText(
  { key }: Creator,
  { value, label, result }: Created,
  path: FieldPath,
): string | undefined {
  const member = key.find((field) => pathName(field.path) === pathName(path))?.returnedAs;
  const type = member && simpleTypeAt({ kind: "member", member });
  const text = type && result?.kind === "element" ? textAt(result, [member], type) : undefined;
  return type && typeof text === "string"
    ? convertText(text, type, typeAt(path))
    : givenText(value, path, label);
}

/** The values by which others will refer to new records. Any that only the database knows are read, as the caller. */
async function linkTexts(
  resolving: Resolving,
  open: OpenProcedure,
  creator: Creator,
  records: readonly Created[],
  paths: readonly FieldPath[],
): Promise<string[][]> {
  const { argument, read, key } = creator;
  const textsOf = (record: Created, wanted: readonly FieldPath[]): (string | null)[] =>
    wanted.map((path) => createdText(creator, record, path) ?? null);
  let texts = records.map((record) => textsOf(record, paths));
  if (key.length > 0 && texts.some((each) => each.includes(null))) {
    const keyPaths = key.map(({ path }) => path);
    const holders = records.map((record) =>
      recordItem(argument, inputObject(keyPaths, textsOf(record, keyPaths)), record.label),
    );
    const variant = `${creator.name} ${paths.map(pathName).join()}`;
    const search = { read, key: key.map(({ members }) => members), fields: paths.map(valueField), variant };
    const rows = await findByKey(
      resolving,
      open.beside(creator.procedure, fieldNames([argument])).request,
      search,
      holders,
    );
    texts = texts.map((known, index) => rows[index]?.map(textIn) ?? known);
  }
  return records.map(({ label }, index) =>
    paths.map((path, at) => {
      const text = texts[index]?.[at];
      if (typeof text === "string") return text;
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `${label}.${pathName(path)}: A value is required, since it links the nested records.`,
      );
    }),
  );
}
