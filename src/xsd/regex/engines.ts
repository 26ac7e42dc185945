import { createContext, Script, type Context } from "node:vm";
import { RE2JS, RE2JSException } from "re2js";
import { DataspaceError } from "../../common/errors.js";

/** Offsets count UTF-16 units. Group 0 is the whole match; a group that took no part is `""`. */
export interface RegexMatch {
  readonly start: number;
  readonly end: number;
  readonly groups: readonly string[];
}

export interface RegexEngine {
  test(text: string): boolean;
  findAll(text: string): Iterable<RegexMatch>;
}

const BUDGET_MS = 400;

/** Linear time can still be long. A large program on a long text runs against the clock too. */
const SMALL_PROGRAM = 100;
const MAX_UNTIMED_STEPS = 2_000_000;
const MAX_PROGRAM = 50_000;

function* linearMatches(compiled: RE2JS, text: string): Iterable<RegexMatch> {
  const matcher = compiled.matcher(text);
  while (matcher.find()) {
    const groups = Array.from({ length: matcher.groupCount() + 1 }, (_, group) => matcher.group(group) ?? "");
    yield { start: matcher.start(), end: matcher.end(), groups };
  }
}

/** Matches in linear time. Gives `undefined` for what RE2 cannot hold, such as a repeat of over 1,000. */
export function linearEngine(source: string, programSize: number): RegexEngine | undefined {
  if (programSize > MAX_PROGRAM) return undefined;
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(source);
  } catch (error) {
    if (error instanceof RE2JSException) return undefined;
    throw error;
  }
  const isQuick = (text: string): boolean =>
    programSize <= SMALL_PROGRAM || programSize * text.length <= MAX_UNTIMED_STEPS;
  // An interrupted match could leave its automaton half built, so a timed one gets its own.
  return {
    test: (text) =>
      isQuick(text) ? compiled.test(text) : withinBudget(() => RE2JS.compile(source).test(text)),
    findAll: (text) =>
      isQuick(text)
        ? linearMatches(compiled, text)
        : withinBudget(() => [...linearMatches(RE2JS.compile(source), text)]),
  };
}

const RUN_TASK = new Script("task()");
let sandbox: Context | undefined;

/** A script's timeout is the only way to interrupt a match. */
function withinBudget<T>(task: () => T): T {
  sandbox ??= createContext({});
  sandbox.task = task;
  try {
    return RUN_TASK.runInContext(sandbox, { timeout: BUDGET_MS }) as T;
  } catch (cause) {
    throw new DataspaceError(
      "LIMIT_EXCEEDED",
      "The regular expression is too costly to match against this text.",
      { cause },
    );
  } finally {
    sandbox.task = undefined;
  }
}

/** The runtime's own engine, which may take exponential time and so runs against a clock. */
export function backtrackingEngine(source: string, ignoreCase: boolean): RegexEngine {
  const compiled = withinBudget(() => new RegExp(source, ignoreCase ? "giu" : "gu"));
  return {
    test: (text) => withinBudget(() => text.search(compiled) >= 0),
    findAll: (text) =>
      withinBudget(() =>
        Array.from(text.matchAll(compiled), (match) => ({
          start: match.index,
          end: match.index + match[0].length,
          groups: Array.from(match, (group: string | undefined) => group ?? ""),
        })),
      ),
  };
}
