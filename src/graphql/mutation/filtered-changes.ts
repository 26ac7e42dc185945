import type { GraphQLResolveInfo } from "graphql";
import { DataspaceError } from "../../common/errors.js";
import { limitExceeded, type Limits } from "../../common/limits.js";
import { badInput, canonicalText, checkInput, operandType } from "../../plan/filter/operands.js";
import type { Row } from "../../plan/row.js";
import type { Field, Predicate } from "../../plan/selection.js";
import type { OpenProcedure } from "../../update/transact.js";
import type { ElementNode } from "../../xml/node.js";
import { arithmetic } from "../../xquery/operators/arithmetic.js";
import type { Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import { isGiven, type InputObject } from "../compile/inputs.js";
import type { LookAhead, Selected } from "../compile/look-ahead.js";
import { draft, type CompiledField } from "../compile/output.js";
import type { RootCompiler } from "../compile/root-compiler.js";
import { WhereCompiler } from "../compile/where.js";
import { checkVariables } from "../limits/check-variables.js";
import type { FieldPath, FilteredMutation, Property } from "../schema/api.js";
import { propertiesAlong } from "../schema/key-look-up.js";
import { inputObject, inputValue, textIn, valueField } from "./field-values.js";
import { recordItem } from "./record-items.js";

/**
 * Turns `where`, `set` and `increment` into the changes that a client could have sent for each record. The filter is
 * a read like any other of the caller's. Its records are locked and then read again, so that, as in SQL, the write
 * reaches those that still meet it, and adds to their latest values.
 */
export function prepareFiltered(
  compiler: RootCompiler,
  mutation: FilteredMutation,
  args: InputObject,
  info: GraphQLResolveInfo,
): (open: OpenProcedure) => Promise<ElementNode[]> {
  const { argument, records, versions } = mutation;
  const label = info.fieldName;
  const set = (args.set ?? {}) as InputObject;
  const amounts = readAmounts(mutation, args, label);
  if (argument.kind === "update" && Object.keys(set).length + amounts.size === 0)
    throw badInput(`${label}: Give a field under set${mutation.increment ? " or increment" : ""}.`);

  const keyPaths = records.key.map(({ path }) => propertiesAlong(records.shape, path));
  const expected = [...[...amounts.keys()].map((property) => [property]), ...versions];
  const paths = [...keyPaths, ...expected];
  const variant = `where ${[...amounts.keys()].map(({ name }) => name).join()}`;
  const { plan, parameters } = compiler.prepareWith(info, variant, (lookAhead, definition) =>
    compileSearch(lookAhead, mutation, paths, lookAhead.select(definition, info.fieldNodes)),
  );

  const keyOf = (texts: readonly (string | null)[]): InputObject =>
    Object.fromEntries(
      records.key.map(({ name, leaf }, index) => {
        const value = inputValue(leaf, texts[index]);
        if (value !== null) return [name, value];
        throw new DataspaceError(
          "FORBIDDEN",
          `${label}: A record that meets the filter shows the caller no ${name}, so it cannot be written.`,
        );
      }),
    );
  const changeOf = (texts: readonly (string | null)[]): InputObject => {
    const old = texts.slice(keyPaths.length);
    const sums = [...amounts].map(
      ([{ name }, amount], index) => [name, sum(old[index], amount, `${label}(increment).${name}`)] as const,
    );
    return {
      key: keyOf(texts),
      expect: inputObject(expected, old),
      set: { ...set, ...Object.fromEntries(sums) },
    };
  };

  return async (open) => {
    const search = async (): Promise<(string | null)[][]> => {
      const [rows] = await open.request.run(plan, parameters);
      if (rows instanceof Error) throw rows;
      return (rows as Row[]).map((row) => row.map(textIn));
    };
    const candidates = await search();
    checkSize(candidates.length, set, open.request.limits);
    if (candidates.length === 0) return [];
    const keys = candidates.map(keyOf);
    await open.lock(keys.map((key) => recordItem(argument, { key }, label)));
    const locked = new Set(keys.map((key) => JSON.stringify(key)));
    return (await search())
      .filter((texts) => locked.has(JSON.stringify(keyOf(texts))))
      .map((texts) => recordItem(argument, changeOf(texts), label));
  };
}

function readAmounts(
  { increment }: FilteredMutation,
  args: InputObject,
  field: string,
): Map<Property, Atomic> {
  const amounts = new Map<Property, Atomic>();
  const given = new Map(Object.entries(args.increment ?? {}));
  for (const property of increment?.fields ?? []) {
    const { name, shape } = property;
    if (!given.has(name) || shape.kind !== "scalar") continue;
    const label = `${field}(increment).${name}`;
    if (!isGiven(given.get(name))) throw badInput(`${label}: An amount cannot be null.`);
    if (Object.hasOwn(args.set ?? {}, name)) throw badInput(`${label}: The field is also under set.`);
    const type = XS[operandType(shape.type).primitive];
    amounts.set(
      property,
      checkInput(label, () => parseAtomic(canonicalText(String(given.get(name)), type), type)),
    );
  }
  return amounts;
}

/** As in SQL, a missing value stays missing. */
function sum(text: string | null | undefined, amount: Atomic, label: string): string | null {
  if (typeof text !== "string") return null;
  return checkInput(label, () => atomicText(arithmetic("+", parseAtomic(text, amount.type), amount)));
}

/** A filter may stand for no more than the client could have listed. */
function checkSize(count: number, set: InputObject, limits: Limits): void {
  if (count > limits.maxListLength)
    throw limitExceeded("maxListLength", `The filter is met by more than ${limits.maxListLength} records`);
  checkVariables({ set }, { literals: 0, variableUses: new Map([["set", count]]) }, limits);
}

/** Its one result cell has a row of the paths' values for each record. */
function compileSearch(
  { inputs }: LookAhead,
  { records: { read, shape } }: FilteredMutation,
  paths: readonly FieldPath[],
  selected: Selected,
): CompiledField {
  const label = `${selected.name}(where)`;
  const where = new WhereCompiler(inputs).ofObject(shape, selected.args.where, label);
  if (!where || constantValue(where) === true)
    throw badInput(
      `${label}: The filter is empty, or has a part that is, so it would reach every record. A condition whose variable is not given counts as left out.`,
    );
  const step = { kind: "call", function: read, arguments: [] } as const;
  const list: Field = { kind: "records", step, where, fields: paths.map(valueField) };
  return { fields: [list], output: draft(selected, [], { path: [list] }) };
}

/** What the predicate is for every record, if it has no test that could tell them apart. */
function constantValue(predicate: Predicate): boolean | undefined {
  switch (predicate.kind) {
    case "and":
    case "or": {
      const deciding = predicate.kind === "or";
      const values = predicate.operands.map(constantValue);
      return values.includes(deciding) ? deciding : values.includes(undefined) ? undefined : !deciding;
    }
    case "not": {
      const value = constantValue(predicate.operand);
      return value === undefined ? undefined : !value;
    }
    case "some":
    case "every": {
      const ofNoItems = predicate.kind === "every";
      return constantValue(predicate.predicate) === ofNoItems ? ofNoItems : undefined;
    }
    default:
      return undefined;
  }
}
