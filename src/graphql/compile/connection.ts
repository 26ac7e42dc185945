import type { Field, PageField } from "../../plan/selection.js";
import { XS } from "../../xsd/builtin-types.js";
import { scalarLeaf } from "../schema/leaves.js";
import { COUNT } from "../schema/measures.js";
import type { CriteriaReader } from "./criteria.js";
import type { LookAhead, Selected } from "./look-ahead.js";
import { draft, type CompiledField, type Draft, type PagePart } from "./output.js";

export interface CompiledRecord {
  readonly fields: readonly Field[];
  readonly outputs: readonly Draft[];
}

const TEXT = scalarLeaf(XS.string);
const FLAG = scalarLeaf(XS.boolean);

/** One page serves `edges`, `nodes` and `pageInfo`. `totalCount` is an aggregate beside it. */
export function compileConnection(
  lookAhead: LookAhead,
  selected: Selected,
  list: Pick<PageField, "step" | "where" | "orderBy">,
  criteria: CriteriaReader,
  compileRecord: (node: Selected) => CompiledRecord,
): CompiledField {
  const recordFields: Field[] = [];
  const page: PageField = {
    kind: "page",
    ...list,
    first: criteria.count("first"),
    last: criteria.count("last"),
    after: criteria.cursor("after"),
    before: criteria.cursor("before"),
    fields: recordFields,
  };
  const count = { kind: "count" } as const;
  const total: Field = { kind: "aggregate", step: list.step, where: list.where, measures: [count] };

  const record = (node: Selected): readonly Draft[] => {
    const { fields, outputs } = compileRecord(node);
    recordFields.push(...fields);
    return outputs;
  };
  const edgePart = (part: Selected): Draft =>
    part.name === "node" ? draft(part, record(part), { path: [0] }) : draft(part, TEXT, { path: [1] });
  const pageInfoPart = (part: Selected): Draft =>
    draft(part, part.name.startsWith("has") ? FLAG : TEXT, { path: [page], part: part.name as PagePart });

  const children = lookAhead.children(selected);
  const outputs = children.map((child) => {
    switch (child.name) {
      case "nodes":
        return draft(child, record(child), { path: [page], part: "rows", list: "plain" });
      case "edges":
        return draft(child, lookAhead.children(child).map(edgePart), {
          path: [page],
          part: "edges",
          list: "plain",
        });
      case "pageInfo":
        return draft(child, lookAhead.children(child).map(pageInfoPart), { path: [] });
      default:
        return draft(child, COUNT, { path: [total, count] });
    }
  });
  const fields = new Set(children.map(({ name }) => (name === "totalCount" ? total : page)));
  return { fields: [...fields], output: draft(selected, outputs, { path: [] }) };
}
