import { buildSchema, resolveSchemaCoordinate, type GraphQLSchema } from "graphql";
import type { Diagnostic } from "../../common/diagnostic.js";
import { CONFIG_ERROR, type ConfigPath } from "../../dataspace/config/read-config.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Api } from "./api.js";
import { printSdl } from "./print-sdl.js";

/**
 * Tells a name that `graphql.expose` hides from one that is wrong, by the API that there would be without the setting.
 * What is still served under another name does not count as hidden: a mark on it would be lost.
 */
export function leftOutTest(
  model: Model,
  served: Api["objects"],
  describeWhole: () => Api,
): Api["leavesOut"] {
  if (model.config.graphql.expose === undefined) return () => false;
  let whole: Api | undefined;
  let schema: GraphQLSchema | undefined;
  return (coordinate) => {
    whole ??= describeWhole();
    schema ??= buildSchema(printSdl(whole), { assumeValid: true });
    if (!has(schema, coordinate)) return false;
    const [type = "", field = ""] = coordinate.split(/[.(]/);
    const source = functionAt(whole, type, field);
    if (source) {
      if (!model.isExposed(source)) return true;
      if (type === "Query" || type === "Mutation") return false;
    }
    const [origin] = [...whole.objects].find(([, { name }]) => name === type) ?? [];
    const shape = origin && served.get(origin);
    return !shape || (shape.name === type && !source);
  };
}

export function leftOutWarning(model: Model, setting: ConfigPath, coordinate: string): Diagnostic {
  const message = `graphql.expose leaves out "${coordinate}", so this setting does nothing.`;
  return { ...model.locateSetting(setting), severity: "warning", code: CONFIG_ERROR, message };
}

function has(schema: GraphQLSchema, coordinate: string): boolean {
  try {
    return resolveSchemaCoordinate(schema, coordinate) !== undefined;
  } catch {
    // It is no coordinate, or what should hold it is missing.
    return false;
  }
}

function functionAt(
  { rootFields, mutations, objects }: Api,
  type: string,
  field: string,
): DataFunction | undefined {
  if (type === "Mutation") return mutations.get(field)?.procedure;
  const fields =
    type === "Query" ? rootFields : [...objects.values()].find(({ name }) => name === type)?.fields;
  const origin = fields?.get(field)?.property.origin;
  return origin && "function" in origin ? origin.function : undefined;
}
