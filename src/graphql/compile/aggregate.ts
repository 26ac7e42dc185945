import { required } from "../../common/errors.js";
import { badInput } from "../../plan/filter/operands.js";
import type { AggregateField, Measure } from "../../plan/selection.js";
import type { ObjectShape, Property } from "../schema/api.js";
import { COUNT, groupKeys, measureLeaf, type MeasureKind } from "../schema/measures.js";
import { CriteriaReader } from "./criteria.js";
import type { LookAhead, Selected } from "./look-ahead.js";
import { draft, type CompiledField, type Draft } from "./output.js";
import { stepTo } from "./steps.js";

type List = Pick<AggregateField, "step" | "where">;
/** Asks for a measure, and returns the way to its cell. */
type Ask = (measure: Measure) => Draft["path"];

/** The measures over the whole list are one engine field, and each `groups` is another. */
export function compileAggregate(
  lookAhead: LookAhead,
  selected: Selected,
  shape: ObjectShape,
  list: List,
): CompiledField {
  const measures: Measure[] = [];
  const whole: AggregateField = { kind: "aggregate", ...list, measures };
  const ask: Ask = (measure) => {
    measures.push(measure);
    return [whole, measure];
  };
  const parts = lookAhead
    .children(selected)
    .map((child): CompiledField =>
      child.name === "groups"
        ? compileGroups(lookAhead, child, shape, list)
        : { fields: [], output: compileMeasure(lookAhead, child, shape, ask) },
    );
  return {
    fields: [...(measures.length > 0 ? [whole] : []), ...parts.flatMap(({ fields }) => fields)],
    output: draft(
      selected,
      parts.map(({ output }) => output),
      { path: [] },
    ),
  };
}

function compileGroups(
  lookAhead: LookAhead,
  selected: Selected,
  shape: ObjectShape,
  list: List,
): CompiledField {
  const { inputs } = lookAhead;
  const known = groupKeys(shape);
  const names = (inputs.inspect(selected.args.by) as unknown[]).map((name) => String(inputs.inspect(name)));
  const keys = [...new Set(names)].map((name) => required(known.get(name), "group key"));
  if (keys.length === 0) throw badInput("groups(by): Name at least one field.");

  const measures: Measure[] = [];
  const ask: Ask = (measure) => {
    measures.push(measure);
    return [measure];
  };
  const keyOf = (name: string): number => {
    const index = keys.indexOf(propertyOf(shape, { name }));
    if (index < 0) throw badInput(`groups: The key has no ${name}, since it is not in "by".`);
    return index;
  };
  const keyPart = (part: Selected): Draft =>
    draft(part, required(measureLeaf("min", propertyOf(shape, part)), "key type"), {
      path: ask({ kind: "groupKey", index: keyOf(part.name) }),
    });
  const criteria = new CriteriaReader(inputs, undefined, selected);
  const outputs = lookAhead
    .children(selected)
    .map((child) =>
      child.name === "key"
        ? draft(child, lookAhead.children(child).map(keyPart), { path: [] })
        : compileMeasure(lookAhead, child, shape, ask),
    );
  const field: AggregateField = {
    kind: "aggregate",
    ...list,
    by: keys.map((key) => [stepTo(key)]),
    groups: {
      orderBy: criteria.groupOrder(shape, keyOf),
      limit: criteria.count("limit"),
      offset: criteria.count("offset"),
    },
    measures,
  };
  return { fields: [field], output: draft(selected, outputs, { path: [field], list: "plain" }) };
}

function compileMeasure(lookAhead: LookAhead, selected: Selected, shape: ObjectShape, ask: Ask): Draft {
  if (selected.name === "count") return draft(selected, COUNT, { path: ask({ kind: "count" }) });
  const kind = selected.name as MeasureKind;
  const outputs = lookAhead.children(selected).map((child) => {
    const property = propertyOf(shape, child);
    const leaf = required(measureLeaf(kind, property), "measure");
    return draft(child, leaf, { path: ask({ kind, path: [stepTo(property)] }) });
  });
  return draft(selected, outputs, { path: [] });
}

function propertyOf(shape: ObjectShape, { name }: Pick<Selected, "name">): Property {
  return required(shape.fields.get(name), "field").property;
}
