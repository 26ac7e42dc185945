import { required } from "../../common/errors.js";
import type {
  Property,
  Mutation,
  MutationArgument,
  InputField,
  InputRole,
  RecordInput,
} from "../schema/api.js";
import { inputType, parameterLine } from "../schema/input-sdl.js";
import { described, type SdlDocument } from "../schema/sdl-document.js";

const ROLE_OF_ARGUMENT = { create: "CreateInput", update: "Change", delete: "Deletion" } as const;

/** Results are nullable, so that a mutation that fails does not hide those that have committed before it. */
export function mutationLines(
  sdl: SdlDocument,
  mutations: ReadonlyMap<string, Mutation>,
  outputType: (result: Property) => string,
): string[] {
  const argumentLine = (argument: MutationArgument): string =>
    argument.kind === "plain"
      ? parameterLine(sdl, argument.parameter)
      : `${argument.name}: [${recordType(sdl, argument.input, ROLE_OF_ARGUMENT[argument.kind])}!]!`;
  return [...mutations].map(([name, { procedure, arguments: all, result }]) => {
    const type =
      result === "count" ? "Int" : result === "done" ? "Boolean" : outputType(result).replace(/!$/, "");
    return described(
      procedure.description,
      `${name}${all.length > 0 ? `(${all.map(argumentLine).join(", ")})` : ""}: ${type}`,
    );
  });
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
    CreateInput: () =>
      input.fields.filter(({ creatable }) => creatable).map((field) => fieldLine(sdl, field, role)),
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
