import { limitExceeded, type Limits } from "../../common/limits.js";

/** Long text weighs as many values, since each use of it is sent to a source. */
const CHARACTERS_PER_VALUE = 100;

export function checkInputDepth(depth: number, { maxFilterDepth }: Limits): void {
  if (depth > maxFilterDepth)
    throw limitExceeded("maxFilterDepth", `An argument is nested more than ${maxFilterDepth} deep`);
}

export function checkListLength(length: number, { maxListLength }: Limits): void {
  if (length > maxListLength)
    throw limitExceeded("maxListLength", `A list has more than ${maxListLength} items`);
}

export function checkInputValues(count: number, { maxInputValues }: Limits): void {
  if (count > maxInputValues)
    throw limitExceeded("maxInputValues", `The arguments hold more than ${maxInputValues} values`);
}

/** Refuses variables that are too large, as they came and before anything else walks them. */
export function checkVariables(
  variables: Readonly<Record<string, unknown>>,
  sizes: ArgumentSizes | undefined,
  limits: Limits,
): void {
  let count = sizes?.literals ?? 0;
  const walk = (value: unknown, depth: number, uses: number): void => {
    count += typeof value === "string" ? uses * (1 + Math.floor(value.length / CHARACTERS_PER_VALUE)) : uses;
    checkInputValues(count, limits);
    if (Array.isArray(value)) {
      checkInputDepth(depth, limits);
      checkListLength(value.length, limits);
      for (const item of value) walk(item, Array.isArray(item) ? depth + 1 : depth, uses);
    } else if (typeof value === "object" && value !== null) {
      checkInputDepth(depth + 1, limits);
      for (const child of Object.values(value)) walk(child, depth + 1, uses);
    }
  };
  for (const [name, value] of Object.entries(variables)) walk(value, 0, sizes?.variableUses.get(name) ?? 1);
}

/** What an operation's arguments hold, with its fragments written out. */
export interface ArgumentSizes {
  literals: number;
  readonly variableUses: Map<string, number>;
}
