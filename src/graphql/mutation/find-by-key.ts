import type { GraphQLResolveInfo } from "graphql";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { EngineRequest } from "../../execute/request.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Field } from "../../plan/selection.js";
import type { ElementNode } from "../../xml/node.js";
import type { Member } from "../../xsd/schema.js";
import { draft } from "../compile/output.js";
import type { RootCompiler } from "../compile/root-compiler.js";
import { RESULT_PARAMETER } from "../compile/steps.js";

/** The mutation field that is being resolved. */
export interface Resolving {
  readonly compiler: RootCompiler;
  readonly info: GraphQLResolveInfo;
}

interface Search {
  readonly read: DataFunction;
  readonly key: readonly (readonly Member[])[];
  readonly fields: readonly Field[];
  /** Tells it from the other searches of the mutation field. */
  readonly variant: string;
}

/** For each partial record, the fields of the one that has the same key, if the caller can read one. */
export async function findByKey(
  { compiler, info }: Resolving,
  reader: EngineRequest,
  { read, key, fields, variant }: Search,
  items: readonly ElementNode[],
): Promise<(Row | undefined)[]> {
  if (items.length === 0) return [];
  const { plan, parameters } = compiler.prepareWith(info, `by key ${variant}`, (lookAhead, definition) => {
    const list: Field = {
      kind: "records",
      step: {
        kind: "result",
        function: read,
        items: lookAhead.inputs.operand(undefined, undefined, () => null),
      },
      fields: [{ kind: "record", step: { kind: "sameKey", function: read, key }, fields }],
    };
    return {
      fields: [list],
      output: draft(lookAhead.select(definition, info.fieldNodes), [], { path: [list] }),
    };
  });
  const [list] = await reader.run(plan, parameters.with(RESULT_PARAMETER, { items }));
  return rowsIn(list).map(([record]) => rowIn(record));
}

/** The cell of a `record` field. */
export function rowIn(cell: Cell): Row | undefined {
  if (cell instanceof Error) throw cell;
  return (cell ?? undefined) as Row | undefined;
}

/** The cell of a `records` field. */
export function rowsIn(cell: Cell): readonly Row[] {
  return (rowIn(cell) ?? []) as readonly Row[];
}
