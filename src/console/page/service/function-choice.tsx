import type { VNode } from "preact";
import type { FunctionDetail } from "../../protocol.js";
import { Select } from "../parts.js";
import { serviceLink } from "../place.js";

/** Tells overloads apart, as `getProfile/1`. */
export function functionKey({ name, parameters }: FunctionDetail): string {
  return `${name}/${parameters.length}`;
}

export function chosenFunction(
  functions: readonly FunctionDetail[],
  params: URLSearchParams,
): FunctionDetail | undefined {
  return (
    functions.find((one) => functionKey(one) === params.get("function")) ??
    functions.find(({ isMain }) => isMain) ??
    functions.find(({ hasSideEffects }) => !hasSideEffects) ??
    functions[0]
  );
}

interface ChoiceProps {
  readonly service: string;
  readonly tab: string;
  readonly functions: readonly FunctionDetail[];
  readonly chosen: FunctionDetail;
}

export function FunctionChoice({ service, tab, functions, chosen }: ChoiceProps): VNode {
  return (
    <Select
      label="Function"
      value={functionKey(chosen)}
      options={functions.map((one) => [
        functionKey(one),
        `${one.name}(${one.parameters.map(({ name }) => `$${name}`).join(", ")})`,
      ])}
      onChange={(key) => (location.hash = serviceLink(service, { tab, function: key }))}
    />
  );
}
