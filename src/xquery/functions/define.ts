import type { QName } from "../../xml/qname.js";
import type { Item, Sequence } from "../item.js";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../namespaces.js";
import type { EagerFunction, FunctionContext } from "./builtin.js";
import type { Parameter } from "./parameters.js";

/** `undefined` is the empty sequence. */
type Result = Item | Sequence | undefined;
type Parameters<Values extends unknown[]> = { readonly [K in keyof Values]: Parameter<Values[K]> };
type Traits = Partial<Pick<EagerFunction, "usesFocus" | "volatile">>;

export function standardName(local: string): QName {
  return { uri: FN_NAMESPACE, local, prefix: "fn" };
}

export function beaName(local: string): QName {
  return { uri: BEA_NAMESPACE, local, prefix: "fn-bea" };
}

function toSequence(result: Result): Sequence {
  if (result === undefined) return [];
  return "kind" in result ? [result] : result;
}

/** Defines a function at each arity that its parameters allow. The body gets the context last. */
type Define = <Values extends unknown[]>(
  local: string,
  parameters: readonly [...Parameters<Values>],
  body: NoInfer<(...values: [...Values, FunctionContext]) => Result>,
  traits?: Traits,
) => EagerFunction[];

function definer(nameOf: (local: string) => QName): Define {
  return (local, parameters: readonly Parameter<unknown>[], body, traits) => {
    const run = body as (...values: unknown[]) => Result;
    const call: EagerFunction["call"] = (args, context) => {
      const values = parameters.map((parameter, index) => {
        const argument = args[index];
        return argument ? parameter.read(argument, context) : parameter.omitted?.(context);
      });
      return toSequence(run(...values, context));
    };
    const fewest = parameters.filter((parameter) => !parameter.omitted).length;
    return Array.from({ length: parameters.length - fewest + 1 }, (_, extra) => ({
      kind: "eager",
      name: nameOf(local),
      parameters: parameters.slice(0, fewest + extra).map(({ type }) => type),
      variadic: false,
      usesFocus: parameters.slice(fewest + extra).some((parameter) => parameter.defaultsToFocus),
      volatile: false,
      call,
      ...traits,
    }));
  };
}

export const fn = definer(standardName);
export const bea = definer(beaName);

/** A function of `fewest` or more arguments of one type. */
export function variadic<T>(
  name: QName,
  fewest: number,
  parameter: Parameter<T>,
  body: (values: T[], context: FunctionContext) => Result,
): EagerFunction {
  return {
    kind: "eager",
    name,
    parameters: Array.from({ length: fewest }, () => parameter.type),
    variadic: true,
    usesFocus: false,
    volatile: false,
    call: (args, context) =>
      toSequence(
        body(
          args.map((argument) => parameter.read(argument, context)),
          context,
        ),
      ),
  };
}

/** Most functions answer the empty sequence with the empty sequence. */
export function unlessEmpty<T, Rest extends unknown[]>(
  body: (value: T, ...rest: Rest) => Result,
): (value: T | undefined, ...rest: Rest) => Result {
  return (value, ...rest) => (value === undefined ? undefined : body(value, ...rest));
}
