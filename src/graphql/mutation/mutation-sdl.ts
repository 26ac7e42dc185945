import { required } from "../../common/errors.js";
import type {
  ChangedRecords,
  DerivedMutation,
  FilteredMutation,
  ObjectShape,
  Property,
  Mutation,
  MutationArgument,
  InputField,
  InputRole,
  NestedCreate,
  RecordInput,
  UpsertMutation,
} from "../schema/api.js";
import { filterType, inputType, parameterLine } from "../schema/input-sdl.js";
import { groupKeys } from "../schema/measures.js";
import { described, type SdlDocument } from "../schema/sdl-document.js";

const ROLE_OF_ARGUMENT = { create: "CreateInput", update: "Change", delete: "Deletion" } as const;

export const TRANSACTION_SDL = `"Commits all of the operation's fields, or none."
directive @transaction on MUTATION`;

/** Results are nullable, so that a mutation that fails does not hide those that have committed before it. */
export function mutationLines(
  sdl: SdlDocument,
  mutations: ReadonlyMap<string, Mutation>,
  outputType: (result: Property) => string,
): string[] {
  return [...mutations].map(([name, { procedure, arguments: all, result }]) => {
    const type =
      result === "count" ? "Int" : result === "done" ? "Boolean" : outputType(result).replace(/!$/, "");
    return described(
      procedure.description,
      `${name}${all.length > 0 ? `(${all.map((each) => argumentLine(sdl, each)).join(", ")})` : ""}: ${type}`,
    );
  });
}

function argumentLine(sdl: SdlDocument, argument: MutationArgument): string {
  return argument.kind === "plain"
    ? parameterLine(sdl, argument.parameter)
    : `${argument.name}: [${recordType(sdl, argument.input, ROLE_OF_ARGUMENT[argument.kind])}!]!`;
}

export function derivedLines(
  sdl: SdlDocument,
  mutations: ReadonlyMap<string, DerivedMutation>,
  outputType: (shape: ObjectShape) => string,
): string[] {
  // The list is nullable, so that the count still tells of the write when the records cannot be read.
  const changesType = ({ typeName, shape }: ChangedRecords): string =>
    sdl.define("type", typeName, () => ["count: Int!", `records: [${outputType(shape)}!]`]);
  return [...mutations].map(([name, mutation]) => {
    const all =
      mutation.kind === "where"
        ? filterArguments(sdl, mutation)
        : mutation.kind === "upsert"
          ? upsertArguments(sdl, mutation)
          : [argumentLine(sdl, mutation.argument)];
    return `${name}(${all.join(", ")}): ${changesType(mutation.records)}`;
  });
}

function filterArguments(sdl: SdlDocument, { argument, records, increment }: FilteredMutation): string[] {
  const all = [`where: ${filterType(sdl, records.shape)}!`];
  if (argument.kind === "update") all.push(`set: ${recordType(sdl, argument.input, "SetInput")}`);
  if (increment) {
    const lines = (): string[] =>
      increment.fields.map(({ name, shape }) => `${name}: ${inputType(sdl, shape)}`);
    all.push(`increment: ${sdl.define("input", increment.typeName, lines)}`);
  }
  return all;
}

function upsertArguments(sdl: SdlDocument, { creator, records: { shape } }: UpsertMutation): string[] {
  const names = [...groupKeys(shape).keys()];
  const on = names.length > 0 ? [`on: [${sdl.helper("enum", shape, "Field", () => names)}!]`] : [];
  return [argumentLine(sdl, creator.argument), ...on];
}

function recordType(sdl: SdlDocument, input: RecordInput, role: InputRole): string {
  const of = (other: InputRole): string => recordType(sdl, input, other);
  const key = (): string[] => (input.key.length > 0 ? [`key: ${of("KeyValues")}!`] : []);
  const expect = (): string =>
    described(
      "The values last read. If one has changed since, nothing is written.",
      `expect: ${of("ExpectInput")}`,
    );
  const lines: Record<InputRole, () => string[]> = {
    KeyValues: () => input.key.map(({ name, leaf }) => `${name}: ${sdl.leaf(leaf)}!`),
    CreateInput: () => [
      ...input.fields.filter(({ creatable }) => creatable).map((field) => fieldLine(sdl, field, role)),
      ...input.links.map((link) => linkLine(sdl, link)),
    ],
    SetInput: () => input.fields.map((field) => fieldLine(sdl, field, role)),
    ExpectInput: () =>
      input.fields
        .filter(({ nested, member }) => !nested || !member.many)
        .map((field) => fieldLine(sdl, field, role)),
    Change: () => [
      ...key(),
      described("Null clears a field, and a field that is left out is kept.", `set: ${of("SetInput")}`),
      expect(),
    ],
    Deletion: () => [...key(), expect()],
    ListChange: () => [
      `create: [${of("CreateInput")}!]`,
      `update: [${of("Change")}!]`,
      `delete: [${of("Deletion")}!]`,
    ],
  };
  return sdl.define("input", required(input.names.get(role), "type name"), lines[role]);
}

function linkLine(sdl: SdlDocument, { property, target, many }: NestedCreate): string {
  const item = recordType(sdl, target.argument.input, "CreateInput");
  return `${property.name}: ${many ? `[${item}!]` : item}`;
}

/** No field is required, since only the database knows which columns have defaults. */
function fieldLine(sdl: SdlDocument, { property, member, nested }: InputField, role: InputRole): string {
  const isListChange = nested && member.many && role === "SetInput";
  const item = nested
    ? recordType(sdl, nested, isListChange ? "ListChange" : role)
    : inputType(sdl, property.shape);
  return described(
    property.description,
    `${property.name}: ${member.many && !isListChange ? `[${item}!]` : item}`,
  );
}
