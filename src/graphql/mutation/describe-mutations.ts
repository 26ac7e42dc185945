import type { Report } from "../../common/diagnostic.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Facts } from "../../plan/facts.js";
import type { NameTable } from "../naming/name-table.js";
import type { Mutation, MutationArgument, Parameter, Property } from "../schema/api.js";
import { functionClaims } from "../schema/name-fields.js";
import type { Pins } from "../schema/pins.js";
import { RecordInputs } from "./record-input.js";

/** A public procedure whose shapes are found, and not yet named. */
export interface FoundProcedure {
  readonly procedure: DataFunction;
  readonly parameters: readonly Parameter[];
  readonly result: Property;
}

export function isMutation(candidate: DataFunction, model: Model): boolean {
  const { visibility, hasSideEffects, service } = candidate;
  const isEnabled = model.config.services.get(service.id)?.updates.enabled !== false;
  return visibility === "public" && hasSideEffects && isEnabled && model.isExposed(candidate);
}

interface Naming {
  readonly pins: Pins;
  readonly names: NameTable;
  /** Holds every other type's name already. */
  readonly types: NameTable;
  readonly report: Report;
}

export function describeMutations(
  found: readonly FoundProcedure[],
  model: Model,
  facts: Facts,
  { pins, names, types, report }: Naming,
): Map<string, Mutation> {
  names.settle(
    functionClaims(
      found.map(({ result }) => result),
      pins,
    ),
  );
  const inputs = new RecordInputs(types, report);

  const describe = ({ procedure, parameters, result }: FoundProcedure): Mutation => {
    const { service } = procedure;
    const isOverridden = model.config.services.get(service.id)?.updates.override !== undefined;
    const target = facts.writeTargetOf(procedure);
    const described = parameters.map((parameter, index): MutationArgument => {
      const kind = recordRole(procedure, index);
      if (!kind || parameter.shape.kind !== "object") return { kind: "plain", parameter };
      const owner = model.services.find(({ element }) => element === parameter.element);
      const key = facts.keyOf(service.element === parameter.element ? service : (owner ?? service));
      const input = target
        ? inputs.ofTarget(parameter.shape, { ...target, isOverridden }, key)
        : inputs.ofShape(parameter.shape, owner && key);
      const name = parameters.length > 1 ? parameter.name : kind === "create" ? "input" : "changes";
      return { kind, name, parameter, input };
    });
    const takesRecords = described.length === 1 && described[0]?.kind !== "plain";
    const returnsNothing =
      procedure.returns.item.kind === "empty" ||
      (procedure.declaration.returnType === undefined && takesRecords);
    return {
      procedure,
      arguments: described,
      result: returnsNothing ? (takesRecords ? "count" : "done") : result,
    };
  };
  return new Map(
    found.map((each) => [each.result.name, describe(each)] as const).sort(([a], [b]) => (a < b ? -1 : 1)),
  );
}

function recordRole(
  { kind, parameters }: DataFunction,
  index: number,
): "create" | "update" | "delete" | undefined {
  const type = parameters[index]?.type;
  if (type?.item.kind === "changed-element") return kind === "delete" ? "delete" : "update";
  return type && elementOf(type) && parameters.length === 1 && (kind === "create" || kind === "delete")
    ? kind
    : undefined;
}
