import { DataspaceError, required } from "../../common/errors.js";
import type { Engine } from "../../execute/engine.js";
import { badInput } from "../../plan/filter/operands.js";
import type { Row } from "../../plan/row.js";
import { isPlaceholder } from "../../update/plan-create.js";
import { untilSettled } from "../../update/retry.js";
import { withProcedure, type OpenProcedure } from "../../update/transact.js";
import type { ElementNode } from "../../xml/node.js";
import { isGiven } from "../compile/inputs.js";
import type { RootCompiler } from "../compile/root-compiler.js";
import type { UniqueKey, UpsertMutation } from "../schema/api.js";
import { groupKeys } from "../schema/measures.js";
import { createdText, createRecords, entriesOf, usedLinks, type Entry } from "./create-records.js";
import { givenText, inputObject, pathName, textIn, valueField, withText } from "./field-values.js";
import { findByKey, type Resolving } from "./find-by-key.js";
import type { ResolveMutation } from "./mutation-resolver.js";
import { prepareChanges } from "./read-changes.js";
import { fieldNames, recordItem } from "./record-items.js";
import {
  branchesOf,
  branchField,
  branchName,
  keyName,
  keyTexts,
  keyValues,
  setOf,
  without,
  type Branch,
} from "./upsert-changes.js";

/**
 * Looks the records up as the caller, updates those that are there and creates the rest, each through the service's
 * own procedure. If another client gets in between, the database's unique index says so, and all is done again.
 */
export function upsertResolver(
  engine: Engine,
  compiler: RootCompiler,
  mutation: UpsertMutation,
): ResolveMutation {
  const { creator, records } = mutation;
  const { procedure, argument } = creator;
  const nameOf = fieldNames([argument]);
  return async (args, request, info, unit) => {
    const readChanges = prepareChanges(compiler, records, request, info);
    const on = chosenKey(mutation, args.on, `${info.fieldName}(on)`);
    const entries = entriesOf(args.input, `${info.fieldName}(input)`).map((entry) =>
      withoutPlaceholders(entry, mutation, engine.model.switches.storesGivenKeys),
    );
    const upsert = new Upsert({ compiler, info }, mutation, on, entries);
    return untilSettled(
      unit,
      () => upsert.seen,
      () =>
        withProcedure(engine, request, { procedure, nameOf, unit }, async (open) =>
          readChanges(open.request, await upsert.write(open)),
        ),
    );
  };
}

function chosenKey({ keys, records }: UpsertMutation, on: unknown, label: string): UniqueKey {
  if (!isGiven(on)) return required(keys[0], "key");
  const properties = groupKeys(records.shape);
  const named = new Set((on as string[]).map((name) => properties.get(name)));
  const key = keys.find(
    (fields) =>
      fields.length === named.size && fields.every(({ path }) => path.length === 1 && named.has(path[0])),
  );
  if (key) return key;
  const choices = keys.map((fields) => `[${keyName(fields.map(({ path }) => path))}]`).join(" or ");
  throw badInput(
    `${label}: [${(on as string[]).join(", ")}] is not a unique key of ${records.shape.name}. Use ${choices}.`,
  );
}

/** A value that only asks for a generated one names no record, and must not replace a stored one. */
function withoutPlaceholders(entry: Entry, { creator }: UpsertMutation, storesGivenKeys: boolean): Entry {
  return without(
    entry,
    creator.generated.filter((path) => {
      const text = givenText(entry.value, path, entry.label);
      return text === undefined || (!storesGivenKeys && isPlaceholder(text));
    }),
  );
}

class Upsert {
  /** What the latest try found. */
  seen: string | undefined;
  /** The records that give the key, each with its values as one text. */
  private readonly keyed = new Map<Entry, { readonly name: string; readonly holder: ElementNode }>();
  private readonly branches: Branch[];

  constructor(
    private readonly resolving: Resolving,
    private readonly mutation: UpsertMutation,
    private readonly on: UniqueKey,
    private readonly entries: readonly Entry[],
  ) {
    const { argument } = mutation.creator;
    const paths = on.map(({ path }) => path);
    const labels = new Map<string, string>();
    for (const entry of entries) {
      const { value, label } = entry;
      const [link] = usedLinks(argument.input, entry);
      if (link)
        throw badInput(`${label}.${link.property.name}: Only a create can nest records under a navigation.`);
      const holder = recordItem(argument, value, label);
      const texts = keyTexts(entry, paths);
      if (!texts) continue;
      const name = JSON.stringify(texts);
      if (labels.has(name))
        throw badInput(
          `${label}: It has the same ${keyName(paths)} as ${labels.get(name)}. Give each record once.`,
        );
      labels.set(name, label);
      this.keyed.set(entry, { name, holder });
    }
    this.branches = branchesOf(argument.input, entries);
  }

  /** Gives a partial record with the key of each, in the order of the input. */
  async write(open: OpenProcedure): Promise<ElementNode[]> {
    const { creator, procedure, argument } = this.mutation;
    const isRetry = this.seen !== undefined;
    const updating = open.beside(procedure, fieldNames([argument]));
    const stored = await this.findLocked(updating);
    this.seen = JSON.stringify([...stored.values()]);

    const written = new Map([...stored].map(([entry, row]) => [entry, this.change(entry, row)]));
    if (!argument.parameter.many) for (const item of written.values()) await updating.call([[item]]);
    else if (written.size > 0) await updating.call([[...written.values()]]);

    const fresh = this.entries.filter((entry) => !stored.has(entry));
    // Clients that insert in one order cannot deadlock. Until one has been in the way, generated keys follow the input.
    const nameOf = (entry: Entry): string => this.keyed.get(entry)?.name ?? "";
    const isNumbered = fresh.some((entry) => !keyTexts(entry, creator.generated));
    if (isRetry || !isNumbered)
      fresh.sort((a, b) => Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b)));
    const paths = creator.key.map(({ path }) => path);
    for (const [index, created] of (await createRecords(this.resolving, open, creator, fresh)).entries()) {
      const key = inputObject(
        paths,
        paths.map((path) => createdText(creator, created, path) ?? null),
      );
      written.set(required(fresh[index], "record"), recordItem(creator.argument, key, created.label));
    }
    return this.entries.flatMap((entry) => written.get(entry) ?? []);
  }

  private async findLocked(updating: OpenProcedure): Promise<Map<Entry, Row>> {
    const { argument } = this.mutation;
    const stored = await this.find(updating);
    if (stored.size === 0) return stored;
    await updating.lock(
      [...stored].map(([{ label }, row]) =>
        recordItem(argument, { key: keyValues(argument.input.key, row) }, label),
      ),
    );
    // The update itself checks that a record is still the one found, but not which items its lists have.
    return this.branches.length > 0 ? this.find(updating) : stored;
  }

  /** Each row has the record's key, the values of `on`, and a cell for each branch. */
  private async find({ request }: OpenProcedure): Promise<Map<Entry, Row>> {
    const { on, branches, keyed } = this;
    const { read, key } = this.mutation.creator;
    const fields = [...[...key, ...on].map(({ path }) => valueField(path)), ...branches.map(branchField)];
    const variant = `${keyName(on.map(({ path }) => path))} ${branches.map(branchName).join()}`;
    const search = { read, key: on.map(({ members }) => members), fields, variant };
    const rows = await findByKey(
      this.resolving,
      request,
      search,
      [...keyed.values()].map(({ holder }) => holder),
    );
    const stored = new Map<Entry, Row>();
    for (const [index, entry] of [...keyed.keys()].entries()) {
      const row = rows[index];
      const hidden = row && key.find((_, at) => textIn(row[at]) === null);
      if (hidden)
        throw new DataspaceError(
          "FORBIDDEN",
          `${entry.label}: The record shows the caller no ${pathName(hidden.path)}, so it cannot be written.`,
        );
      if (row) stored.set(entry, row);
    }
    return stored;
  }

  /** What the input gives for the fields that the locking policy names is taken for the values last read. */
  private change(entry: Entry, row: Row): ElementNode {
    const { argument, keys, versions, creator } = this.mutation;
    const { value, label } = entry;
    const paths = this.on.map(({ path }) => path);
    const cells = row.slice(creator.key.length);
    const found = inputObject(paths, cells.slice(0, paths.length).map(textIn));
    const expect = versions.reduce((known, path) => {
      const text = givenText(value, path, label);
      return text === undefined ? known : withText(known, path, text);
    }, found);
    const set = setOf(
      this.on === keys[0] ? without(entry, paths) : entry,
      this.branches,
      cells.slice(paths.length),
    );
    return recordItem(argument, { key: keyValues(argument.input.key, row), expect, set }, label);
  }
}
