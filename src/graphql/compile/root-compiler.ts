import type { FieldNode, GraphQLField, GraphQLResolveInfo } from "graphql";
import { LRUCache } from "lru-cache";
import { required } from "../../common/errors.js";
import type { Engine } from "../../execute/engine.js";
import type { Plan } from "../../plan/plan.js";
import type { ParameterValue } from "../../plan/selection.js";
import type { ApiField } from "../schema/api.js";
import { compileField } from "./compile-field.js";
import { Inputs, splitVariables, type ParameterExtractor, type SplitVariables } from "./inputs.js";
import { LookAhead } from "./look-ahead.js";
import { placeOutput, type CompiledField, type Output } from "./output.js";

/** Keys grow with a request's variables, so their total length is bounded as well as their number. */
const CACHE_BOUNDS = {
  max: 2_000,
  maxSize: 5_000_000,
  sizeCalculation: (_value: unknown, key: string): number => key.length,
};

interface CompiledRoot {
  readonly plan: Plan;
  readonly output: Output;
  readonly extractParameters: ParameterExtractor;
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
    const variables = splitVariables(info.variableValues);
    const shapeKey = `${variant} ${info.fieldNodes.map((node) => this.#idOf(node)).join()}${variables.shape}`;
    const keyFor = (indexes: readonly number[]): string =>
      shapeKey + JSON.stringify(indexes.map((index) => [index, variables.values[index]]));

    const decisive = this.#decisive.get(shapeKey) ?? [];
    let compiled = this.#compiled.get(keyFor(decisive));
    if (!compiled) {
      const inputs = new Inputs(variables.values);
      compiled = this.#compile(compile, info, variables, inputs);
      const indexes = [...new Set([...decisive, ...inputs.inspected])];
      this.#decisive.set(shapeKey, indexes);
      this.#compiled.set(keyFor(indexes), compiled);
    }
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
    return { plan, output: placeOutput(output, plan), extractParameters: inputs.extractor() };
  }

  #idOf(node: FieldNode): number {
    const id = this.#nodeIds.get(node) ?? this.#nodeCount++;
    this.#nodeIds.set(node, id);
    return id;
  }
}
