import { RawJson } from "../../common/exact-json.js";
import type { Limits } from "../../common/limits.js";
import { checkConditionCount } from "../../plan/filter/check-size.js";
import type { Operand, ParameterValue } from "../../plan/selection.js";
import type { SimpleType } from "../../xsd/schema.js";

/** Stands in arguments for a variable that the request left out. */
export const UNSET = Symbol("unset");

/** Stands in arguments for one of a request's values, so that what is compiled fits other requests too. */
class Placeholder {
  constructor(readonly index: number) {}
}

export type InputObject = Readonly<Record<string, unknown>>;
export type AddParameter = (value: ParameterValue) => number;
export type ParameterExtractor = (values: readonly unknown[]) => ParameterValue[];

/** A request's variables, taken apart into their shape and their values. */
export interface SplitVariables {
  /** The variables with a placeholder for each scalar and each list of scalars. */
  readonly template: InputObject;
  /** Equal for equal templates. */
  readonly shape: string;
  readonly values: readonly unknown[];
}

function isContainer(value: unknown): value is object {
  return (
    typeof value === "object" && value !== null && !(value instanceof Placeholder || value instanceof RawJson)
  );
}

export function splitVariables(variables: InputObject): SplitVariables {
  const values: unknown[] = [];
  let shape = "";
  const split = (value: unknown): unknown => {
    if (value === null) {
      shape += "!";
      return null;
    }
    if (!isContainer(value) || (Array.isArray(value) && !value.some(isContainer))) {
      shape += "?";
      return new Placeholder(values.push(value) - 1);
    }
    shape += "(";
    const template = mapContainer(value, (child, key) => {
      shape += key;
      return split(child);
    });
    shape += ")";
    return template;
  };
  const template = split(variables) as InputObject;
  return { template, shape, values };
}

function mapContainer(container: object, map: (child: unknown, key: string) => unknown): unknown {
  if (Array.isArray(container)) return container.map((child) => map(child, ""));
  const mapped = Object.create(null) as Record<string, unknown>;
  for (const [key, child] of Object.entries(container)) mapped[key] = map(child, key);
  return mapped;
}

function fill(template: unknown, values: readonly unknown[]): unknown {
  if (template instanceof Placeholder) return values[template.index];
  if (template === UNSET) return undefined;
  return isContainer(template) ? mapContainer(template, (child) => fill(child, values)) : template;
}

function hasPlaceholder(template: unknown): boolean {
  return isContainer(template)
    ? Object.values(template).some(hasPlaceholder)
    : template instanceof Placeholder;
}

export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && value !== UNSET;
}

/** Turns arguments into numbered parameters, and notes which values decided more than a parameter. */
export class Inputs {
  /** What is compiled holds only for requests that agree on the values at these indexes. */
  readonly inspected = new Set<number>();
  conditionCount = 0;
  #values: readonly unknown[];
  readonly #constants: ParameterValue[] = [];
  readonly #replays: ((values: readonly unknown[], parameters: ParameterValue[]) => void)[] = [];

  constructor(
    values: readonly unknown[],
    readonly limits: Limits,
  ) {
    this.#values = values;
  }

  countCondition(): void {
    checkConditionCount(++this.conditionCount, this.limits);
  }

  /** For a value that decides the plan, such as a direction. What it contains may still be placeholders. */
  inspect(template: unknown): unknown {
    if (!(template instanceof Placeholder)) return template;
    this.inspected.add(template.index);
    return this.#values[template.index];
  }

  /** Inspects everything inside, except what is under the given keys. Each of those counts as a condition. */
  inspectExcept(template: unknown, keys: readonly string[]): void {
    this.inspect(template);
    if (!isContainer(template)) return;
    for (const [key, child] of Object.entries(template)) {
      if (keys.includes(key)) this.countCondition();
      else this.inspectExcept(child, keys);
    }
  }

  /**
   * Runs `use` on the request's value, and again for each later request if that can differ. Its result and its
   * number of parameters may depend only on what has been inspected.
   */
  bind<T>(template: unknown, use: (value: unknown, add: AddParameter) => T): T {
    const constants = this.#constants;
    const start = constants.length;
    const result = use(fill(template, this.#values), (value) => constants.push(value) - 1);
    if (hasPlaceholder(template)) {
      constants.fill(null, start);
      this.#replays.push((values, parameters) => {
        let next = start;
        use(fill(template, values), (value) => {
          parameters[next] = value;
          return next++;
        });
      });
    }
    return result;
  }

  operand(
    template: unknown,
    type: SimpleType | undefined,
    convert: (value: unknown) => ParameterValue,
  ): Operand {
    const parameter = this.bind(template, (value, add) => add(convert(value)));
    return type ? { parameter, type } : { parameter };
  }

  /** Ends the compiling. What is compiled outlives the request, and must not hold on to its values. */
  extractor(): ParameterExtractor {
    this.#values = [];
    const [constants, replays] = [this.#constants, this.#replays];
    return (values) => {
      const parameters = constants.slice();
      for (const replay of replays) replay(values, parameters);
      return parameters;
    };
  }
}
