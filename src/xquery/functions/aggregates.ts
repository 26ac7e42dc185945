import { DataspaceError } from "../../common/errors.js";
import { isNotANumber, isNumeric, xsInteger, xsString, type Atomic } from "../../xsd/atomic.js";
import { typeName, XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { haveOrder, tryCompare } from "../../xsd/compare.js";
import { arithmetic, untypedAsDouble } from "../operators/arithmetic.js";
import { isSpan } from "../operators/temporal-arithmetic.js";
import { fn } from "./define.js";
import { ATOMIC, COLLATION, many, optional, SEQUENCE, withDefault } from "./parameters.js";

function unfit(action: string, a: Atomic, b: Atomic): DataspaceError {
  const types = [...new Set([typeName(a.type), typeName(b.type)])].join(" and ");
  return new DataspaceError("FORG0006", `Cannot ${action} values of type ${types}.`);
}

function sum(items: readonly Atomic[]): Atomic | undefined {
  const values = items.map(untypedAsDouble);
  const [first] = values;
  if (!first) return undefined;
  const stranger = values.find((value) =>
    isSpan(first) ? value.primitive !== first.primitive : !isNumeric(value),
  );
  if (stranger) throw unfit("add", first, stranger);
  return values.reduce((total, value) => arithmetic("+", total, value));
}

/** Promotes the winner as comparing it with the others did. */
function promote(winner: Atomic, values: readonly Atomic[]): Atomic {
  const present = new Set(values.map(({ primitive }) => primitive));
  if (winner.primitive === "anyURI" && present.has("string")) return xsString(winner.value);
  const floating = (["double", "float"] as const).find((primitive) => present.has(primitive));
  return floating && floating !== winner.primitive ? castAtomic(winner, XS[floating]) : winner;
}

function extreme(items: readonly Atomic[], direction: 1 | -1): Atomic | undefined {
  const values = items.map(untypedAsDouble);
  let [winner] = values;
  if (!winner) return undefined;
  for (const value of values) {
    const order = tryCompare(value, winner);
    if (order === undefined || !haveOrder(value, winner)) throw unfit("order", winner, value);
    if (order * direction > 0 || isNotANumber(value)) winner = value;
  }
  return promote(winner, values);
}

export const AGGREGATE_FUNCTIONS = [
  fn("count", [SEQUENCE], (items) => xsInteger(items.length)),
  fn(
    "sum",
    [many(ATOMIC), withDefault(optional(ATOMIC), xsInteger(0))],
    (values, zero) => sum(values) ?? zero,
  ),
  fn("avg", [many(ATOMIC)], (values) => {
    const total = sum(values);
    return total && arithmetic("div", total, xsInteger(values.length));
  }),
  fn("max", [many(ATOMIC), COLLATION], (values) => extreme(values, 1)),
  fn("min", [many(ATOMIC), COLLATION], (values) => extreme(values, -1)),
].flat();
