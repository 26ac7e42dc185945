import {
  defaultFieldResolver,
  GraphQLError,
  isIntrospectionType,
  isObjectType,
  type GraphQLFieldResolver,
  type GraphQLSchema,
} from "graphql";
import type { DataspaceError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { ResponseSize } from "../../common/response-size.js";
import { ERROR_BYTES, valueBytes } from "./measure-output.js";

type Resolver = GraphQLFieldResolver<unknown, { readonly meter?: FieldMeter } | undefined>;

/** The federated planner keeps far more for each value than graphql-js alone. */
const WEIGHT = 8;

/** Measures a response that is put together from subgraphs, and so is known only field by field. */
export class FieldMeter {
  /** Once set, no more fields are resolved, and it replaces the whole result. */
  refusal: GraphQLError | undefined;
  readonly #size: ResponseSize;

  constructor(limits: Limits) {
    this.#size = new ResponseSize(limits);
  }

  count(key: string, value: unknown): unknown {
    try {
      if (!this.refusal) this.#add(key, value);
    } catch (error) {
      const { message, code } = error as DataspaceError;
      // With a path, graphql-js passes it on as it is, instead of making an error for each field.
      this.refusal = new GraphQLError(message, { path: [], extensions: { code } });
    }
    if (this.refusal) throw this.refusal;
    return value;
  }

  #add(key: string, value: unknown): void {
    if (value instanceof Error) return this.#size.add(0, ERROR_BYTES);
    const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
    const textLength = typeof value === "string" ? value.length : 0;
    this.#size.add(isRecord ? WEIGHT : 0, valueBytes(key, textLength));
    if (Array.isArray(value)) for (const item of value) this.#add("", item);
  }
}

const metered = new WeakSet<GraphQLSchema>();

/** Has each field of the schema report to the `meter` of its context. */
export function meterFields(schema: GraphQLSchema): void {
  if (metered.has(schema)) return;
  metered.add(schema);
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields()))
      field.resolve = reporting(field.resolve ?? defaultFieldResolver);
  }
}

function reporting(resolve: Resolver): Resolver {
  return (source, args, context, info) => {
    const meter = context?.meter;
    if (meter?.refusal) throw meter.refusal;
    const value = resolve(source, args, context, info);
    if (!meter) return value;
    const key = String(info.path.key);
    return value instanceof Promise
      ? value.then((settled) => meter.count(key, settled))
      : meter.count(key, value);
  };
}
