import { DataspaceError } from "../../common/errors.js";
import { annotate } from "../../xsd/annotate.js";
import { isNumeric, type Atomic } from "../../xsd/atomic.js";
import { typeName, XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import type { SimpleType } from "../../xsd/schema.js";
import type { ParameterType } from "../functions/builtin.js";
import type { Sequence } from "../item.js";
import type { LinkedModule } from "../library.js";
import { atomize } from "../operators/atomize.js";
import type { SequenceType } from "../syntax/ast.js";
import {
  allowsLength,
  atomicTest,
  atomicType,
  compileItemTest,
  describeMismatch,
  describeType,
  type ItemTest,
  type Occurrence,
} from "./item-types.js";

export type Conversion = (value: Sequence) => Sequence;

const unchanged: Conversion = (value) => value;

function check(test: ItemTest, occurrence: Occurrence, demand: string, code = "XPTY0004"): Conversion {
  return (value) => {
    if (allowsLength(occurrence, value.length) && value.every(test)) return value;
    throw new DataspaceError(code, `${demand}, but is ${describeMismatch(value, test)}.`);
  };
}

/** Sequence type matching, as for `let $v as T`: nothing is converted. `what` opens the error's sentence. */
export function compileTypeCheck(
  type: SequenceType | undefined,
  module: LinkedModule,
  what: string,
  code?: string,
): Conversion {
  if (!type) return unchanged;
  const demand = `${what} must be ${describeType(type, module)}`;
  return check(compileItemTest(type.item, module), type.occurrence, demand, code);
}

function promote(atomic: Atomic, type: SimpleType): Atomic {
  const { primitive } = atomic;
  const castable =
    primitive === "untypedAtomic"
      ? type !== XS.anyAtomicType && type.primitive !== "QName"
      : (type === XS.string && primitive === "anyURI") ||
        (type === XS.double && isNumeric(atomic)) ||
        (type === XS.float && isNumeric(atomic) && primitive !== "double");
  return castable ? castAtomic(atomic, type) : atomic;
}

function atomizing(test: ItemTest, convert: (atomic: Atomic) => Atomic, verify: Conversion): Conversion {
  return (value) =>
    verify(
      value.every(test) ? value : atomize(value).map((atomic) => (test(atomic) ? atomic : convert(atomic))),
    );
}

/** The function conversion rules. Elements of a declared global element's type also get its annotations. */
export function compileConversion(
  type: SequenceType | undefined,
  module: LinkedModule,
  what: string,
): Conversion {
  if (!type) return unchanged;
  const verify = compileTypeCheck(type, module, what);
  const { item } = type;
  if (item.kind === "atomic") {
    const target = atomicType(item.name, module);
    return atomizing(atomicTest(target), (atomic) => promote(atomic, target), verify);
  }
  const declaration =
    (item.kind === "element" || item.kind === "schema-element") &&
    item.name &&
    module.schemas.element(item.name);
  if (!declaration) return verify;
  // A function that passes a table on gives the same sequence at each call, which keeps its join index.
  const converted = new WeakMap<Sequence, Sequence>();
  const convert: Conversion = (value) =>
    verify(value).map((node) =>
      node.kind === "element" ? annotate(node, declaration, module.schemas) : node,
    );
  return (value) => {
    if (value.length <= 1) return convert(value);
    const result = converted.get(value) ?? convert(value);
    converted.set(value, result);
    return result;
  };
}

export function convertSequence(
  sequence: Sequence,
  type: SequenceType | undefined,
  module: LinkedModule,
  what: string,
): Sequence {
  return compileConversion(type, module, what)(sequence);
}

/** The function conversion rules for a parameter of a built-in function, or an operand that works like one. */
export function compileParameterConversion({ item, occurrence }: ParameterType, what: string): Conversion {
  const verify = (test: ItemTest, name: string): Conversion =>
    check(test, occurrence, `${what} must be ${name}${occurrence}`);
  switch (item) {
    case "item":
      return occurrence === "*" ? unchanged : verify(() => true, "item()");
    case "node":
      return verify((found) => found.kind !== "atomic", "node()");
    case "element":
      return verify((found) => found.kind === "element", "element()");
    case "numeric": {
      const test: ItemTest = (found) => found.kind === "atomic" && isNumeric(found);
      return atomizing(test, (atomic) => promote(atomic, XS.double), verify(test, "numeric"));
    }
    default: {
      const test = atomicTest(item);
      return atomizing(test, (atomic) => promote(atomic, item), verify(test, typeName(item)));
    }
  }
}

/** The one atomic value of an operand, if it has any. */
export function atomizeOptional(value: Sequence, what: string): Atomic | undefined {
  const first = value[0];
  if (value.length === 1 && first?.kind === "atomic") return first;
  const atomics = atomize(value);
  if (atomics.length <= 1) return atomics[0];
  throw new DataspaceError(
    "XPTY0004",
    `${what} must be one value, but is a sequence of ${atomics.length} items.`,
  );
}
