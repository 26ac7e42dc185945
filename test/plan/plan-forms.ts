import type { Model } from "../../src/dataspace/model/model.js";
import { formatNode } from "../../src/plan/algebra/format.js";
import type { RangeId, Value } from "../../src/plan/algebra/nodes.js";
import { EMPTY } from "../../src/plan/algebra/values.js";
import { forEachNode, type Node } from "../../src/plan/algebra/walk.js";
import { fieldTerm } from "../../src/plan/analysis/atomize.js";
import { ViewAnalyser } from "../../src/plan/analysis/view-analyser.js";
import type { Level, LevelStep } from "../../src/plan/level.js";
import { applyCriteria, follow } from "../../src/plan/planner/criteria.js";
import { peelSlice } from "../../src/plan/rules/peel-slice.js";
import { simpleTypeAt, type Field, type Predicate, type FieldStep } from "../../src/plan/selection.js";

/** The planner's intermediate forms as lines of text, for the kinds that the architecture page shows. */

const indented = (lines: string[]) => lines.map((line) => `  ${line}`);

function unprintable({ kind }: { kind: string }): never {
  throw new Error(`The page has no notation for "${kind}".`);
}

function stepText(step: FieldStep) {
  if (step.kind === "call") return `call ${step.function.name.local}`;
  return step.kind === "member" && "name" in step.member
    ? `member ${step.member.name.local}`
    : unprintable(step);
}

function predicateText(predicate: Predicate): string {
  if (predicate.kind === "and") return predicate.operands.map(predicateText).join(" and ");
  if (predicate.kind === "some")
    return `some(${stepText(predicate.step)}, ${predicateText(predicate.predicate)})`;
  return predicate.kind === "test"
    ? `${predicate.operator} $${predicate.operand.parameter + 1}`
    : unprintable(predicate);
}

export function selectionLines(field: Field): string[] {
  const head = `${field.kind}: ${stepText(field.step)}`;
  if (field.kind === "value") return [head];
  if (field.kind !== "records") return unprintable(field);
  const where = field.where ? ` where ${predicateText(field.where)}` : "";
  const limit = field.limit ? ` limit $${field.limit.parameter + 1}` : "";
  return [head + where + limit, ...indented(field.fields.flatMap(selectionLines))];
}

/** Analyses each field as `planSelection` does. */
export function algebraLines(model: Model, root: Field) {
  const analyser = new ViewAnalyser(model, { inline: true, speculative: true, isForPlan: true });
  const tables = new Map<RangeId, string>();
  const text = (node: Node) =>
    formatNode(node, (inner) =>
      inner.kind === "column" ? `${tables.get(inner.range)}.${inner.column.name}` : undefined,
    );
  const linesOf = (parent: Value, field: Field): string[] => {
    const value = follow(analyser, parent, field.step);
    if (field.kind === "value") return [text(fieldTerm(value, simpleTypeAt(field.step)))];
    if (field.kind !== "records") return unprintable(field);
    const list = applyCriteria(analyser, value, field.step, field);
    const { relation, window } = peelSlice(list.relation);
    forEachNode(relation, (node) => node.kind === "table" && tables.set(node.id, node.table.name));
    const limit = window?.limit ? ` limit ${text(window.limit)}` : "";
    return [
      `each ${text(relation)}`,
      `     order ${relation.order.map(text).join(", ")}${limit}`,
      ...indented(field.fields.flatMap((inner) => linesOf(list.item, inner))),
    ];
  };
  return linesOf(EMPTY, root);
}

const slotsText = (slots: readonly number[]) => slots.map((slot) => `#${slot}`).join(", ");

function stepLines(step: LevelStep): string[] {
  if (step.kind === "query") {
    const { source, outputs } = step.statement;
    const binds = step.binds.map((bind) => formatNode(bind)).join(", ");
    const cells = outputs.map((output, index) => `#${step.slots[index]} = ${formatNode(output)}`);
    return [`query ${source}(${binds}): ${cells.join(", ")}`];
  }
  if (step.kind !== "nest") return unprintable(step);
  const { level, arguments: passed } = step.call;
  const results = step.results.map(({ slot, gather }) =>
    gather.kind === "records" ? `#${slot} = records(${slotsText(gather.slots)})` : unprintable(gather),
  );
  const inputs = passed.length > 0 ? `, passing ${slotsText(passed)} as ${slotsText(level.inputs)}` : "";
  return [`nest${inputs}: ${results.join(", ")}`, ...indented(levelLines(level))];
}

export const levelLines = ({ steps }: Level) => steps.flatMap(stepLines);
