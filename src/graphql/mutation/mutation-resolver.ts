import type { GraphQLResolveInfo } from "graphql";
import { DataspaceError } from "../../common/errors.js";
import type { Engine } from "../../execute/engine.js";
import type { EngineRequest } from "../../execute/request.js";
import { callAny } from "../../update/transact.js";
import type { Member } from "../../xsd/schema.js";
import type { InputObject } from "../compile/inputs.js";
import type { RootCompiler } from "../compile/root-compiler.js";
import { RESULT_PARAMETER } from "../compile/steps.js";
import { measured } from "../limits/measure-output.js";
import { readOutput } from "../read-output.js";
import type { Mutation, RecordInput } from "../schema/api.js";
import { mutationItems } from "./record-items.js";

export type ResolveMutation = (
  args: InputObject,
  request: EngineRequest,
  info: GraphQLResolveInfo,
) => Promise<unknown>;

/** One mutation field is one transaction. What is selected of its result is read once that has committed. */
export function mutationResolver(
  engine: Engine,
  compiler: RootCompiler,
  mutation: Mutation,
): ResolveMutation {
  const { procedure, result } = mutation;
  const names = fieldNames(mutation);
  return async (args, request, info) => {
    const selected =
      typeof result === "string" ? undefined : compiler.prepare({ kind: "read", property: result }, info);
    // A selection that cannot be planned must fail before anything is written.
    selected?.plan.prepare(request.access.restrictions);
    const values = mutation.arguments.map((argument) => mutationItems(argument, args, info.fieldName));
    const items = await callAny(engine, request, { function: procedure, arguments: values }, (member) =>
      names.get(member),
    );
    if (!selected) return result === "count" ? values[0]?.length : true;
    try {
      const output = await request.run(selected.plan, selected.parameters.with(RESULT_PARAMETER, { items }));
      return readOutput(selected.output, measured(request, selected.output, output));
    } catch (error) {
      throw afterCommit(error);
    }
  };
}

/** A null field beside a bare timeout would read as a refusal, and the client would write again. */
function afterCommit(cause: unknown): unknown {
  if (!(cause instanceof DataspaceError)) return cause;
  const message = `${cause.message} The write was committed, but its result could not be read.`;
  return new DataspaceError(cause.code, message, {
    cause,
    ...(cause.location && { location: cause.location }),
  });
}

function fieldNames(mutation: Mutation): Map<Member, string> {
  const names = new Map<Member, string>();
  const inputs = new Set<RecordInput>(
    mutation.arguments.flatMap((argument) => (argument.kind === "plain" ? [] : [argument.input])),
  );
  for (const { fields } of inputs) {
    for (const { member, property, nested } of fields) {
      names.set(member, property.name);
      if (nested) inputs.add(nested);
    }
  }
  return names;
}
