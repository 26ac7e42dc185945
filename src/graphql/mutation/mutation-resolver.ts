import type { GraphQLResolveInfo } from "graphql";
import { DataspaceError } from "../../common/errors.js";
import type { Engine } from "../../execute/engine.js";
import type { EngineRequest } from "../../execute/request.js";
import { callAny, withProcedure, type OpenProcedure } from "../../update/transact.js";
import type { UnitOfWork } from "../../update/unit-of-work.js";
import type { Sequence } from "../../xquery/item.js";
import type { InputObject } from "../compile/inputs.js";
import type { RootCompiler } from "../compile/root-compiler.js";
import { RESULT_PARAMETER } from "../compile/steps.js";
import { measured } from "../limits/measure-output.js";
import { readOutput } from "../read-output.js";
import type { Creator, DerivedMutation, Mutation, UpsertMutation } from "../schema/api.js";
import { createRecords, entriesOf, usedLinks } from "./create-records.js";
import { prepareFiltered } from "./filtered-changes.js";
import { prepareChanges } from "./read-changes.js";
import { fieldNames, mutationItems } from "./record-items.js";

/** `unit` is the transaction that the operation's fields share, if they do. */
export type ResolveMutation = (
  args: InputObject,
  request: EngineRequest,
  info: GraphQLResolveInfo,
  unit: UnitOfWork | undefined,
) => Promise<unknown>;

/** A field that is its own transaction reads what is selected of its result once that has committed. */
export function mutationResolver(
  engine: Engine,
  compiler: RootCompiler,
  mutation: Mutation,
  creator: Creator | undefined,
): ResolveMutation {
  const { procedure, result } = mutation;
  const nameOf = fieldNames(mutation.arguments);
  return async (args, request, info, unit) => {
    const selected =
      typeof result === "string" ? undefined : compiler.prepare({ kind: "read", property: result }, info);
    // A selection that cannot be planned must fail before anything is written.
    selected?.plan.prepare(request.access.restrictions);
    const entries = creator ? entriesOf(args.input, `${info.fieldName}(input)`) : [];
    const nests = creator && entries.some((entry) => usedLinks(creator.argument.input, entry).length > 0);
    const values = nests
      ? []
      : mutation.arguments.map((argument) => mutationItems(argument, args, info.fieldName));
    const write = async (open: OpenProcedure): Promise<Sequence> =>
      nests
        ? (await createRecords({ compiler, info }, open, creator, entries)).flatMap(
            (each) => each.result ?? [],
          )
        : open.call(values);
    const readResult = async (reader: EngineRequest, items: Sequence): Promise<unknown> => {
      if (!selected) return result === "count" ? (nests ? entries : values[0])?.length : true;
      const output = await reader.run(selected.plan, selected.parameters.with(RESULT_PARAMETER, { items }));
      return readOutput(selected.output, measured(reader, selected.output, output));
    };
    if (unit) {
      return withProcedure(engine, request, { procedure, nameOf, unit }, async (open) =>
        readResult(open.request, await write(open)),
      );
    }
    const items = nests
      ? await withProcedure(engine, request, { procedure, nameOf }, write)
      : await callAny(engine, request, { function: procedure, arguments: values }, nameOf);
    return readResult(request, items).catch((error: unknown) => {
      throw afterCommit(error);
    });
  };
}

/** The records are read before the commit, so that they show this write and no later one. */
export function derivedResolver(
  engine: Engine,
  compiler: RootCompiler,
  mutation: Exclude<DerivedMutation, UpsertMutation>,
): ResolveMutation {
  const { procedure, argument, records } = mutation;
  const nameOf = fieldNames([argument]);
  return async (args, request, info, unit) => {
    const readChanges = prepareChanges(compiler, records, request, info);
    let findItems: (open: OpenProcedure) => Promise<Sequence>;
    if (mutation.kind === "where") findItems = prepareFiltered(compiler, mutation, args, info);
    else findItems = () => Promise.resolve(mutationItems(argument, args, info.fieldName));
    return withProcedure(engine, request, { procedure, nameOf, unit }, async (open) => {
      const items = await findItems(open);
      const deleted = argument.kind === "delete" ? await readChanges(open.request, items) : undefined;
      if (!argument.parameter.many) for (const item of items) await open.call([[item]]);
      else if (items.length > 0) await open.call([items]);
      return deleted ?? readChanges(open.request, items);
    });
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
