import type { FieldNode, GraphQLField, GraphQLResolveInfo } from "graphql";
import { LRUCache } from "lru-cache";
import { required } from "../../common/errors.js";
import { CACHE_BYTES, limitExceeded } from "../../common/limits.js";
import type { Engine } from "../../execute/engine.js";
import type { Plan } from "../../plan/plan.js";
import type { ParameterValue } from "../../plan/selection.js";
import { documentBytes } from "../limits/documents.js";
import type { ApiField } from "../schema/api.js";
import { compileField } from "./compile-field.js";
import { Inputs, splitVariables, type ParameterExtractor, type SplitVariables } from "./inputs.js";
import { LookAhead } from "./look-ahead.js";
import { placeOutput, type CompiledField, type Output } from "./output.js";

const CACHE_BOUNDS = { max: 2_000, maxSize: CACHE_BYTES };
/** About what a field or a condition takes in a plan, with its steps and statements. */
const BYTES_PER_PART = 4_000;
/** A variable can repeat its conditions under many root fields, whose plans are made without a pause. */
const FULL_ROOTS_PER_REQUEST = 3;

interface CompiledRoot {
  readonly plan: Plan;
  readonly output: Output;
  readonly extractParameters: ParameterExtractor;
  readonly conditionCount: number;
  readonly bytes: number;
}

type PreparedRoot = CompiledRoot & { readonly parameters: ParameterValue[] };
type CompileRoot = (lookAhead: LookAhead, definition: GraphQLField<unknown, unknown>) => CompiledField;

/**
 * Plans a root field once per operation and shape of the variables. Operations are told apart by the identity of
 * their syntax nodes, which the server's cache of parsed documents keeps the same.
 */
export class RootCompiler {
  readonly #engine: Engine;
  readonly #compiled = new LRUCache<string, CompiledRoot>(CACHE_BOUNDS);
  /** For each shape, the values that have ever decided more than a parameter. They are part of the key. */
  readonly #decisive = new LRUCache<string, readonly number[]>(CACHE_BOUNDS);
  readonly #nodeIds = new WeakMap<FieldNode, number>();
  /** By an execution's variables, which all its root fields share. */
  readonly #conditionCounts = new WeakMap<object, number>();
  #nodeCount = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  prepare(field: ApiField, info: GraphQLResolveInfo): PreparedRoot {
    return this.prepareWith(info, "", (lookAhead, definition) =>
      compileField(lookAhead, field, lookAhead.select(definition, info.fieldNodes)),
    );
  }

  /** `variant` tells apart the ways in which one field is compiled. */
  prepareWith(info: GraphQLResolveInfo, variant: string, compile: CompileRoot): PreparedRoot {
    this.#countConditions(info, 0);
    const variables = splitVariables(info.variableValues);
    const shapeKey = `${variant} ${info.fieldNodes.map((node) => this.#idOf(node)).join()}${variables.shape}`;
    const keyFor = (indexes: readonly number[]): string =>
      shapeKey + JSON.stringify(indexes.map((index) => [index, variables.values[index]]));

    const decisive = this.#decisive.get(shapeKey) ?? [];
    let compiled = this.#compiled.get(keyFor(decisive));
    if (!compiled) {
      const inputs = new Inputs(variables.values, this.#engine.model.config.limits);
      compiled = this.#compile(compile, info, variables, inputs);
      const indexes = [...new Set([...decisive, ...inputs.inspected])];
      const key = keyFor(indexes);
      this.#decisive.set(shapeKey, indexes, { size: 2 * shapeKey.length + 8 * indexes.length });
      this.#compiled.set(key, compiled, { size: 2 * key.length + compiled.bytes });
    }
    this.#countConditions(info, compiled.conditionCount);
    return { ...compiled, parameters: compiled.extractParameters(variables.values) };
  }

  #compile(
    compile: CompileRoot,
    info: GraphQLResolveInfo,
    { template }: SplitVariables,
    inputs: Inputs,
  ): CompiledRoot {
    const lookAhead = new LookAhead(info, template, inputs);
    const definition = required(info.parentType.getFields()[info.fieldName], "field definition");
    const { fields, output } = compile(lookAhead, definition);
    const plan = this.#engine.plan({ fields });
    const { conditionCount } = inputs;
    // A plan keeps its document alive, as do those of the root fields beside it.
    const documentShare = documentBytes(info.operation) / info.operation.selectionSet.selections.length;
    const bytes = Math.ceil(documentShare) + BYTES_PER_PART * (1 + lookAhead.fieldCount + conditionCount);
    return {
      plan,
      output: placeOutput(output, plan),
      extractParameters: inputs.extractor(),
      conditionCount,
      bytes,
    };
  }

  #countConditions({ variableValues }: GraphQLResolveInfo, more: number): void {
    const count = (this.#conditionCounts.get(variableValues) ?? 0) + more;
    const most = FULL_ROOTS_PER_REQUEST * this.#engine.model.config.limits.maxConditions;
    if (more > 0) this.#conditionCounts.set(variableValues, count);
    if (count > most)
      throw limitExceeded("maxConditions", `The root fields have more than ${most} conditions together`);
  }

  #idOf(node: FieldNode): number {
    const id = this.#nodeIds.get(node) ?? this.#nodeCount++;
    this.#nodeIds.set(node, id);
    return id;
  }
}
