import { required } from "../../common/errors.js";
import type { Table } from "../../dataspace/model/table.js";
import { displayName } from "../../xml/qname.js";
import type { LinkedFunction } from "../../xquery/library.js";
import type { Occasion, Term, Value } from "../algebra/nodes.js";
import { newRangeId } from "../algebra/ranges.js";
import { scan } from "../algebra/relations.js";
import { each } from "../algebra/values.js";
import { termOf } from "./atomize.js";
import { convert } from "./convert.js";

/** The elements for all rows of a table. For a declared SQL statement, `args` must have its parameters' types. */
export function rowsOf(table: Table, args: readonly Value[] = [], occasion?: Occasion): Value {
  const range = newRangeId();
  const terms = table.statement?.parameters.map((type, index): Term => {
    const value = required(args[index], "argument");
    return termOf(value) ?? { kind: "atomized", type, value, mode: "declared" };
  });
  return each(scan(table, range, terms && { arguments: terms, occasion }), { kind: "row", range, table });
}

/** A call of a function that is a SQL statement, which can stand in a FROM clause as a table does. */
export function callSubquery(
  table: Table,
  { declaration, module }: LinkedFunction,
  args: readonly Value[],
  occasion: Occasion | undefined,
): Value {
  const converted = declaration.parameters.map(({ name, type }, index) => {
    const what = `argument $${displayName(name)} of ${displayName(declaration.name)}()`;
    return convert(required(args[index], what), type, module, what);
  });
  return rowsOf(table, converted, occasion);
}
