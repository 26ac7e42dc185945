import type { Diagnostic } from "../common/diagnostic.js";
import type { Model } from "../dataspace/model/model.js";
import type { MapOperation } from "../dataspace/model/web-service-map.js";
import { VALUE_ELEMENT } from "./operations.js";

const NAMED_OPERATIONS = 3;

export function hasAtomicResult(operation: MapOperation): boolean {
  return operation.function.returns.item.kind === "atomic";
}

/** A client of the old server looks for `value`. Under another name it finds no result, and gets no error. */
export function checkAtomicResults({ maps, switches }: Model): Diagnostic[] {
  if (switches.atomicResultElement === VALUE_ELEMENT) return [];
  return maps.flatMap(({ operations }): Diagnostic[] => {
    const atomic = operations.filter(hasAtomicResult);
    const [first] = atomic;
    if (!first) return [];
    const named = atomic.slice(0, NAMED_OPERATIONS).map(({ name }) => name);
    const others = atomic.length > named.length ? ` and ${atomic.length - named.length} more` : "";
    const message =
      `The results of ${named.join(", ")}${others} are sent as "${switches.atomicResultElement}", but clients of the old server ` +
      `read "${VALUE_ELEMENT}". For such clients, set "edition: 2" in dataspace.yaml.`;
    return [{ ...first.location, severity: "warning", code: "ATOMIC_RESULT_NAME", message }];
  });
}
