import {
  assertObjectType,
  getArgumentValues,
  getDirectiveValues,
  getNamedType,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  Kind,
  type FieldNode,
  type GraphQLField,
  type GraphQLResolveInfo,
  type NamedTypeNode,
  type SelectionNode,
} from "graphql";
import { required } from "../../common/errors.js";
import { limitExceeded } from "../../common/limits.js";
import { UNSET, type InputObject, type Inputs } from "./inputs.js";

/** One key of the response, with every node that was merged into it. */
export interface Selected {
  readonly key: string;
  readonly name: string;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly nodes: readonly FieldNode[];
  /** May hold placeholders and `UNSET`. */
  readonly args: InputObject;
  /** The keys of its own object in the response's order, once `children` has found them. */
  keys: readonly ResponseKey[];
}

export interface ResponseKey {
  readonly key: string;
  readonly isTypename: boolean;
}

/** Reads an operation's selections as execution will, before any of them runs. */
export class LookAhead {
  readonly inputs: Inputs;
  readonly #fragments: GraphQLResolveInfo["fragments"];
  readonly #variables = Object.create(null) as Record<string, unknown>;
  fieldCount = 0;

  constructor(info: GraphQLResolveInfo, template: InputObject, inputs: Inputs) {
    this.inputs = inputs;
    this.#fragments = info.fragments;
    for (const { variable } of info.operation.variableDefinitions ?? []) {
      const name = variable.name.value;
      this.#variables[name] = name in template ? template[name] : UNSET;
    }
  }

  select(definition: GraphQLField<unknown, unknown>, nodes: readonly FieldNode[]): Selected {
    // Another server may run the schema, without the checks of documents.
    const { maxFields } = this.inputs.limits;
    if (++this.fieldCount > maxFields)
      throw limitExceeded("maxFields", `A root field selects more than ${maxFields} fields`);
    const first = required(nodes[0], "field node");
    const args = getArgumentValues(definition, first, this.#variables);
    return {
      key: (first.alias ?? first.name).value,
      name: definition.name,
      definition,
      nodes,
      args,
      keys: [],
    };
  }

  /** Leaves out `__typename`. The only type that is no object type is the union of entities. */
  children(parent: Selected): Selected[] {
    const { definition, nodes } = parent;
    const type = assertObjectType(getNamedType(definition.type));
    const applies = (condition: NamedTypeNode | undefined): boolean =>
      [undefined, type.name, "_Entity"].includes(condition?.name.value);
    const byKey = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    const collect = (selections: readonly SelectionNode[] = []): void => {
      for (const selection of selections.filter((node) => this.#isIncluded(node))) {
        if (selection.kind === Kind.FIELD) {
          const key = (selection.alias ?? selection.name).value;
          if (!byKey.get(key)?.push(selection)) byKey.set(key, [selection]);
        } else if (selection.kind === Kind.INLINE_FRAGMENT) {
          if (applies(selection.typeCondition)) collect(selection.selectionSet.selections);
        } else if (!spread.has(selection.name.value)) {
          spread.add(selection.name.value);
          const fragment = this.#fragments[selection.name.value];
          if (applies(fragment?.typeCondition)) collect(fragment?.selectionSet.selections);
        }
      }
    };
    for (const node of nodes) collect(node.selectionSet?.selections);

    parent.keys = [...byKey].map(([key, [node]]) => ({ key, isTypename: node?.name.value === "__typename" }));
    const definitions = type.getFields();
    return [...byKey.values()].flatMap((merged) => {
      const child = definitions[required(merged[0], "field node").name.value];
      return child ? [this.select(child, merged)] : [];
    });
  }

  #isIncluded(node: SelectionNode): boolean {
    if (!node.directives?.length) return true;
    const [skip, include] = [GraphQLSkipDirective, GraphQLIncludeDirective].map((directive) =>
      this.inputs.inspect(getDirectiveValues(directive, node, this.#variables)?.if),
    );
    return skip !== true && include !== false;
  }
}
