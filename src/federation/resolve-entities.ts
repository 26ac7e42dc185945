import { GraphQLError, isObjectType, Kind, type GraphQLResolveInfo } from "graphql";
import type { EngineRequest } from "../execute/request.js";
import { compileRecord } from "../graphql/compile/compile-field.js";
import type { RootCompiler } from "../graphql/compile/root-compiler.js";
import { RESULT_PARAMETER } from "../graphql/compile/steps.js";
import { draft } from "../graphql/compile/output.js";
import type { InputObject } from "../graphql/compile/inputs.js";
import { measured } from "../graphql/limits/measure-output.js";
import { RowView } from "../graphql/read-output.js";
import { asDeclared } from "../graphql/pragma-types.js";
import { inputText } from "../graphql/schema/leaves.js";
import { EXACT_SCALARS } from "../graphql/schema/scalars.js";
import { badInput, canonicalText, checkInput, operandType } from "../plan/filter/operands.js";
import type { Row } from "../plan/row.js";
import type { Field } from "../plan/selection.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type ElementNode,
} from "../xml/node.js";
import { selectMember } from "../xsd/members.js";
import type { Member } from "../xsd/schema.js";
import type { Entity } from "./entities.js";

class EntityView extends RowView {
  constructor(
    row: Row,
    fields: RowView["fields"],
    readonly __typename: string,
  ) {
    super(row, fields);
  }
}

/** Gives the records in the order of the representations, with one plan run per type. */
export async function resolveEntities(
  entities: ReadonlyMap<string, Entity>,
  compiler: RootCompiler,
  representations: readonly unknown[],
  request: EngineRequest,
  info: GraphQLResolveInfo,
): Promise<unknown[]> {
  const results: unknown[] = representations.map(() => null);
  const batches = new Map<Entity, Map<number, ElementNode>>();
  representations.forEach((representation, index) => {
    try {
      const { __typename: name } = (representation ?? {}) as InputObject;
      const entity = entities.get(String(name));
      if (!entity)
        throw badInput(
          `representations[${index}]: ${JSON.stringify(name) ?? "A missing __typename"} is not an entity of this subgraph.`,
        );
      const key = checkInput(`representations[${index}]`, () => keyElement(entity, representation));
      if (key) batches.set(entity, (batches.get(entity) ?? new Map<number, ElementNode>()).set(index, key));
    } catch (error) {
      results[index] = error;
    }
  });

  const load = async ([entity, keys]: [Entity, Map<number, ElementNode>]): Promise<void> => {
    const found = await loadEntities(entity, [...keys.values()], compiler, request, info).catch(
      (error: unknown) => error,
    );
    [...keys.keys()].forEach(
      (index, position) => (results[index] = Array.isArray(found) ? (found[position] as unknown) : found),
    );
  };
  await Promise.all([...batches].map(load));
  return results;
}

async function loadEntities(
  { shape, read, key }: Entity,
  items: readonly ElementNode[],
  compiler: RootCompiler,
  request: EngineRequest,
  info: GraphQLResolveInfo,
): Promise<unknown[]> {
  // The representations change with every request, and are no part of the plan.
  const given = info.fieldNodes[0]?.arguments?.[0]?.value;
  const ignored = given?.kind === Kind.VARIABLE ? given.name.value : undefined;
  const variableValues = Object.fromEntries(
    Object.entries(info.variableValues).filter(([name]) => name !== ignored),
  );
  const { plan, parameters, output } = compiler.prepareWith(
    { ...info, variableValues },
    shape.name,
    (lookAhead, definition) => {
      const keys = lookAhead.inputs.operand(undefined, undefined, () => null);
      const type = info.schema.getType(shape.name);
      const selected = lookAhead.select(
        { ...definition, args: [], type: isObjectType(type) ? type : definition.type },
        info.fieldNodes,
      );
      const { fields, outputs } = compileRecord(lookAhead, shape, selected);
      const record: Field = {
        kind: "record",
        step: { kind: "sameKey", function: read, key: key.map(({ path }) => path) },
        fields,
      };
      return {
        fields: [
          { kind: "records", step: { kind: "result", function: read, items: keys }, fields: [record] },
        ],
        output: { ...draft(selected, outputs, { path: [0] }), required: false },
      };
    },
  );

  const [rows] = await request.run(plan, parameters.with(RESULT_PARAMETER, { items }));
  if (rows instanceof Error) throw rows;
  for (const row of rows as Row[]) measured(request, output, row);
  const fields = output.value.kind === "object" ? output.value.fields : new Map<string, never>();
  return (rows as Row[]).map(([record]) =>
    Array.isArray(record) ? new EntityView(record as Row, fields, shape.name) : record,
  );
}

/** A record that holds only its key. Undefined for a key that no record can have. */
function keyElement({ shape, key }: Entity, representation: unknown): ElementNode | undefined {
  const root = createElement({ uri: "", local: shape.name });
  for (const { names, path, leaf } of key) {
    const value = names.reduce<unknown>(
      (object, name) => (typeof object === "object" ? (object as InputObject | null)?.[name] : undefined),
      representation,
    );
    if (value === null) return undefined;
    if (value === undefined || typeof value === "object")
      throw badInput(`The key field ${names.join(".")} needs a value.`);
    const text = canonicalText(inputText(leaf, exactValue(leaf.name, value)), operandType(leaf.type));
    const field = path.at(-1);
    setText(root, path, field?.kind === "element" ? asDeclared(text, leaf.type, field.element.type) : text);
  }
  return root;
}

/** Refuses a JSON number that may have been rounded, as an argument would. */
function exactValue(scalar: string, value: unknown): unknown {
  try {
    return EXACT_SCALARS.get(scalar)?.parseValue(value) ?? value;
  } catch (error) {
    throw error instanceof GraphQLError ? badInput(error.message) : error;
  }
}

function setText(element: ElementNode, [member, ...rest]: readonly Member[], text: string): void {
  if (member?.kind === "attribute") appendAttribute(element, createAttribute(member.name, text));
  else if (member?.kind !== "element") appendText(element, text);
  else {
    let [child] = selectMember(element, member);
    if (child?.kind !== "element") appendChild(element, (child = createElement(member.name)));
    setText(child, rest, text);
  }
}
