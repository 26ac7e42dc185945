import { formatNode } from "./algebra/format.js";
import type { Level, LevelStep } from "./level.js";

/** One step of a plan as explain shows it, with the steps of the levels that it runs. */
export interface PlanNode {
  readonly step: string;
  readonly children?: readonly PlanNode[];
}

export function describeLevel(level: Level): PlanNode[] {
  return level.steps.flatMap(describeStep);
}

/** Explain leaves out the steps that do too little to be worth showing, such as computing a cell. */
export function describeStep(step: LevelStep): PlanNode[] {
  switch (step.kind) {
    case "query": {
      const { source, relation, limit, offset, binds } = step.statement;
      const notes = [
        binds.some(({ perKey }) => perKey) && "for a batch of keys",
        (limit ?? offset) && "cut to a window",
      ];
      return [
        {
          step: [`read from ${source}: ${formatNode(relation)}`, ...notes.filter((note) => note)].join(", "),
        },
      ];
    }
    case "nest":
      return [{ step: "level", children: describeLevel(step.call.level) }];
    case "group":
      return [{ step: "group in memory", children: describeLevel(step.call.level) }];
    case "join":
      return step.branches.map(({ call }) => ({
        step: "join in memory",
        children: describeLevel(call.level),
      }));
    case "evaluate":
      return [{ step: `evaluate ${step.piece.reason}` }];
    case "filter":
      return [{ step: "filter in memory" }];
    case "block":
      return [{ step: "repeat with more rows until there are enough" }];
    case "sort":
      return [{ step: "sort in memory" }];
    case "slice":
      return [{ step: "cut in memory" }];
    default:
      return [];
  }
}
