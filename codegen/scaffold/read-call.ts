import { didYouMean } from "../../src/common/suggest.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import { elementOf } from "../../src/dataspace/model/data-type.js";
import { badInput, isNumericType } from "../../src/plan/filter/operands.js";
import { typeName, XS } from "../../src/xsd/builtin-types.js";
import { findFunctionIn, findValue, isComparable, type Entity, type Value } from "./look-up.js";

export interface ReadCall {
  readonly read: DataFunction;
  /** For each parameter, the field of the record that the navigation starts from. */
  readonly args: readonly Value[];
}

/** The read function of `to` that the user named. Each spec is `PARAMETER=FIELD`. `prefix` starts the options' names. */
export function chosenRead(
  from: Entity,
  to: Entity,
  typed: string | undefined,
  specs: readonly string[] | undefined,
  prefix: string,
): ReadCall | undefined {
  const option = `${prefix}args`;
  if (typed === undefined) {
    if (specs) throw badInput(`${option} needs ${prefix}via, which names the read function.`);
    return undefined;
  }
  const reads = to.service.functions.filter(
    ({ kind, visibility, hasSideEffects, returns }) =>
      kind !== "navigate" && visibility !== "private" && !hasSideEffects && elementOf(returns) === to.element,
  );
  const read = findFunctionIn(to.service, reads, typed, "public or protected read function");
  const names = read.parameters.map(({ name }) => name);
  const fields = new Map<string, string>();
  for (const spec of specs ?? []) {
    const [, name = "", field = name] = /^\$?(.*?)\s*(?:=\s*(.*))?$/s.exec(spec) ?? [];
    if (!names.includes(name)) {
      const hint = didYouMean(name, names) || ` Write PARAMETER=FIELD for each of: ${names.join(", ")}.`;
      throw badInput(`${option}: ${read.name.local}() has no parameter $${name}.${hint}`);
    }
    if (fields.has(name)) throw badInput(`${option}: $${name} is given twice.`);
    fields.set(name, field);
  }
  const args = read.parameters.map(({ name, type: { item } }) => {
    const field = fields.get(name);
    if (field === undefined)
      throw badInput(`${option}: ${read.name.local}() needs a field for $${name}, as in ${name}=FIELD.`);
    const value = findValue(from, field);
    if (item.kind === "any" || (item.kind === "atomic" && item.type === XS.anyAtomicType)) return value;
    if (item.kind !== "atomic") throw badInput(`${option}: $${name} takes no simple value.`);
    // A cast would turn 1.5 into 1, and so find another record's relatives.
    const wouldCut =
      item.type.primitive === "integer" && isNumericType(value.type) && value.type.primitive !== "integer";
    if (isComparable(value.type, item.type) && !wouldCut) return value;
    throw badInput(
      `${option}: ${field} is ${typeName(value.type)}, and $${name} takes ${typeName(item.type)}.`,
    );
  });
  return { read, args };
}
