import type { Atomic } from "../../xsd/atomic.js";
import { typedValue } from "../../xsd/typed-value.js";
import type { Sequence } from "../item.js";

export function atomize(sequence: Sequence): readonly Atomic[] {
  if (sequence.every((item) => item.kind === "atomic")) return sequence;
  const values: Atomic[] = [];
  for (const item of sequence) {
    if (item.kind === "atomic") values.push(item);
    else for (const value of typedValue(item)) values.push(value);
  }
  return values;
}
