import { DataspaceError } from "../common/errors.js";
import { linkQuery } from "../dataspace/load/ad-hoc.js";
import { findFunction } from "../dataspace/look-up/find-function.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import type { Model } from "../dataspace/model/model.js";
import {
  bindArguments,
  bindVariables,
  toSequence,
  type ExternalValue,
} from "../dataspace/values/external-values.js";
import { QueryResult } from "../execute/query-result.js";
import type { Session } from "../execute/session.js";
import { asRefusal } from "../sources/script/user-module.js";
import type { ElementNode } from "../xml/node.js";
import { changeSetOf } from "../xquery/change-set.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { Sequence } from "../xquery/item.js";
import { EditableRecord, plainRecord } from "./edit-record.js";
import { loadOverride, type Write } from "./override.js";

export interface OverriddenCall {
  readonly procedure: DataFunction;
  readonly records: readonly ElementNode[];
  readonly run: Run<Session>;
  proceed(records: readonly ElementNode[]): Promise<Sequence>;
}

/** The successor of the Java override class: the user's code runs in place of a service's built-in write. */
export async function runOverride(
  model: Model,
  path: string,
  { procedure, records, run, proceed }: OverriddenCall,
): Promise<Sequence> {
  const override = await loadOverride(model.directory, path);
  const { evaluator } = run.session;
  const operation = procedure.kind as Write["operation"];
  const given = new Map(
    records.map((record) => {
      const editable = operation === "delete" ? undefined : new EditableRecord(record);
      const before = operation === "create" ? undefined : plainRecord(changeSetOf(record)?.before ?? record);
      return [
        { before, after: editable?.value },
        { record, editable },
      ];
    }),
  );
  const edited = (): ElementNode[] =>
    write.records.map((entry) => {
      const { record, editable } = given.get(entry) ?? {};
      if (!record)
        throw new DataspaceError(
          "XPTY0004",
          `The override ${path} can change records and remove them, but not add any.`,
        );
      const declared = procedure.parameters[0] && elementOf(procedure.parameters[0].type);
      const declaration = declared ?? procedure.service.element;
      return editable && declaration ? editable.with(entry.after, declaration) : record;
    });
  let proceeded: Promise<Sequence> | undefined;
  const write: Write = {
    operation,
    records: [...given.keys()],
    proceed: async () => new QueryResult(await (proceeded ??= proceed(edited()))),
    async call(namespace, name, args = []) {
      const callee = findFunction(model, { uri: namespace, local: name }, args.length, [
        "public",
        "protected",
      ]);
      const linked = { declaration: callee.declaration, module: callee.service.module };
      return new QueryResult(await evaluator.callFunction(linked, bindArguments(callee, args), run.deeper()));
    },
    async xquery(text, { variables = {} } = {}) {
      const module = linkQuery(model, text);
      return new QueryResult(
        await evaluator.evaluateQuery(
          module,
          bindVariables(module, new Map(Object.entries(variables))),
          run.deeper(),
        ),
      );
    },
  };

  let returned: unknown;
  try {
    returned = await override(write);
  } catch (error) {
    throw asRefusal(error) ?? error;
  }
  const own = (await proceeded) ?? [];
  const { name, declaration, returns } = procedure;
  if (returned === undefined || returns.item.kind === "empty") return own;
  return toSequence(returned as ExternalValue, {
    what: `The result of the override of ${name.local}()`,
    declared: declaration.returnType,
    type: returns,
  });
}
