import type { Table } from "../dataspace/model/table.js";
import type { Piece } from "./algebra/nodes.js";
import { someNode, type Node } from "./algebra/walk.js";
import type { Level, LevelStep, QueryStep } from "./level.js";
import { wholeTables } from "./whole-tables.js";

/** A statement that may fetch far more rows than the result has. */
export interface Scan {
  readonly step: QueryStep;
  readonly tables: readonly Table[];
  readonly fetches:
    "every row" | "a row for each key" | "blocks, until enough rows pass" | "the rows before the offset";
  /** What stayed in memory and needs the rows. Empty if they are simply all asked for. */
  readonly reasons: readonly string[];
}

/** What the levels around a level do with its rows. */
interface Use {
  /** It runs for every row of a whole table. */
  readonly hasAllKeys: boolean;
  readonly groupsAreKeys: boolean;
  /** Why a limit in its statements does not keep them short. */
  readonly grows: Scan["fetches"] | undefined;
  readonly reasons: readonly string[];
}

const AS_RESULT: Use = { hasAllKeys: false, groupsAreKeys: false, grows: undefined, reasons: [] };
const JOIN = "join: no one statement can do it";
/** A constant offset below this costs too little to name. */
const DEEP_OFFSET = 100;

/** The steps that need all the rows before them to give the first, or that drop some. */
const isSifting = ({ kind }: LevelStep): boolean => /^(filter|sort|slice)$/.test(kind);
const isJoining = ({ kind }: LevelStep): boolean => kind === "query" || kind === "join" || kind === "group";

/** Judges by the plan alone: it knows no indexes, and takes any condition to leave few rows. */
export function scansOf(level: Level, use: Use = AS_RESULT): Scan[] {
  const { steps } = level;
  const scans: Scan[] = [];
  let { hasAllKeys } = use;
  const groupsAreKeys = use.groupsAreKeys || steps.filter(isJoining).length > 1;
  steps.forEach((step, index) => {
    const later = steps.slice(index + 1);
    const sifting = later.slice(0, later.findLastIndex(isSifting) + 1);
    const own =
      sifting.length > 0 ? [...piecesIn(sifting).map(({ reason }) => reason), ...level.inMemory] : [];
    const reasons = [...own, ...use.reasons];
    if (step.kind === "query") {
      const tables = wholeTables(step.statement, { hasAllKeys, groupsAreKeys });
      const { limit, relation } = step.statement;
      const isGrouped = relation.from.some(({ kind }) => kind === "groups");
      const fetches = limit ? (growth(later) ?? use.grows) : isGrouped ? "a row for each key" : "every row";
      const joins = isGrouped && groupsAreKeys && reasons.length === 0 ? [JOIN] : [];
      if (fetches && tables.length > 0)
        scans.push({ step, tables, fetches, reasons: [...reasons, ...joins] });
      hasAllKeys = !limit && tables.length > 0;
    } else if (step.kind === "join" || step.kind === "group") {
      const inner = {
        hasAllKeys,
        groupsAreKeys,
        grows: growth(later) ?? use.grows,
        reasons: step.kind === "group" ? [...level.inMemory, ...reasons] : reasons,
      };
      const calls = step.kind === "group" ? [step.call] : step.branches.map(({ call }) => call);
      const found = calls.flatMap((call) => scansOf(call.level, inner));
      scans.push(...found);
      hasAllKeys = found.some(({ fetches }) => fetches === "every row");
    } else if (step.kind === "nest") {
      const slots = step.results.map(({ slot }) => slot);
      const reads = (node: Node): boolean =>
        someNode(node, (inner) => "slot" in inner && slots.includes(inner.slot));
      const isKeyList = later.some(
        (each) => each.kind === "query" && each.binds.some((bind) => bind.kind === "cellList" && reads(bind)),
      );
      const readers = piecesIn(later).filter(reads);
      scans.push(
        ...scansOf(step.call.level, {
          hasAllKeys,
          groupsAreKeys: isKeyList,
          grows: undefined,
          reasons: isKeyList ? [JOIN] : [...readers.map(({ reason }) => reason), ...reasons],
        }),
      );
    } else if (step.kind === "filter" || step.kind === "slice") hasAllKeys = false;
  });
  return scans;
}

/** How the steps after a statement make its limit larger than that of the result. */
function growth(later: readonly LevelStep[]): Scan["fetches"] | undefined {
  const end = later.findIndex(({ kind }) => kind === "slice");
  const slice = later[end];
  if (slice?.kind !== "slice") return undefined;
  // A join alone finds enough in the first blocks.
  const drops = (step: LevelStep): boolean =>
    step.kind === "filter" ||
    (step.kind === "query" &&
      wholeTables(step.statement, { hasAllKeys: true, groupsAreKeys: true }).length === 0);
  if (later[0]?.kind === "block" && later.slice(0, end).some(drops)) return "blocks, until enough rows pass";
  const { offset } = slice;
  const isDeep = offset && (offset.kind !== "literal" || Number(offset.value) >= DEEP_OFFSET);
  return isDeep ? "the rows before the offset" : undefined;
}

/** The steps, and those of the levels that they run. */
export function allSteps(steps: readonly LevelStep[]): LevelStep[] {
  return steps.flatMap((step) => {
    const calls = step.kind === "join" ? step.branches : "call" in step ? [step] : [];
    return [step, ...calls.flatMap(({ call }) => allSteps(call.level.steps))];
  });
}

/** What the evaluator runs for these steps. */
export function piecesIn(steps: readonly LevelStep[]): Piece[] {
  return allSteps(steps).flatMap((step) => (step.kind === "evaluate" ? step.piece : []));
}
