import type { GraphQLResolveInfo } from "graphql";
import type { EngineRequest } from "../../execute/request.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Field, FieldStep } from "../../plan/selection.js";
import type { Sequence } from "../../xquery/item.js";
import { XS } from "../../xsd/builtin-types.js";
import { compileRecord } from "../compile/compile-field.js";
import type { LookAhead, Selected } from "../compile/look-ahead.js";
import { draft, type CompiledField, type Draft } from "../compile/output.js";
import type { RootCompiler } from "../compile/root-compiler.js";
import { RESULT_PARAMETER } from "../compile/steps.js";
import { measured } from "../limits/measure-output.js";
import { readOutput } from "../read-output.js";
import type { ChangedRecords } from "../schema/api.js";
import { scalarLeaf } from "../schema/leaves.js";

/** Gives the field's value for records, whole or partial, that hold their keys. */
export type ReadChanges = (reader: EngineRequest, items: Sequence) => Promise<unknown>;

/**
 * Plans what is selected of `{ count, records }`, and so throws before anything is written if the caller may not read
 * it. The records are read through the service as the caller, and one that it does not show is left out.
 */
export function prepareChanges(
  compiler: RootCompiler,
  records: ChangedRecords,
  request: EngineRequest,
  info: GraphQLResolveInfo,
): ReadChanges {
  const { plan, parameters, output } = compiler.prepareWith(info, "changes", (lookAhead, definition) =>
    compileChanges(lookAhead, records, lookAhead.select(definition, info.fieldNodes)),
  );
  plan.prepare(request.access.restrictions);
  return async (reader, items) => {
    const lists = await reader.run(plan, parameters.with(RESULT_PARAMETER, { items }));
    return readOutput(output, measured(reader, output, [String(items.length), lists.map(found)]));
  };
}

/** From a row for each key, whose one cell is its record or null. */
function found(list: Cell): Cell {
  if (!Array.isArray(list)) return list;
  const cells = (list as Row[]).map(([record]) => record);
  return cells.find((cell) => cell instanceof Error) ?? cells.filter((cell) => Array.isArray(cell));
}

/** The output's row has two cells: the count, and the plan's lists. */
function compileChanges(
  lookAhead: LookAhead,
  { read, shape, key }: ChangedRecords,
  selected: Selected,
): CompiledField {
  const items = lookAhead.inputs.operand(undefined, undefined, () => null);
  const step: FieldStep = { kind: "sameKey", function: read, key: key.map(({ path }) => path) };
  const lists: Field[] = [];
  const children = lookAhead.children(selected).map((child): Draft => {
    if (child.name === "count") return draft(child, scalarLeaf(XS.int), { path: [0] });
    const { fields, outputs } = compileRecord(lookAhead, shape, child);
    const list: Field = {
      kind: "records",
      step: { kind: "result", function: read, items },
      fields: [{ kind: "record", step, fields }],
    };
    lists.push(list);
    return draft(child, outputs, { path: [1, list], list: "plain" });
  });
  return { fields: lists, output: draft(selected, children, { path: [] }) };
}
