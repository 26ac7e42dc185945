import type { SourceResults, Verification } from "../codegen/verify/verification.js";
import { append } from "../src/common/append.js";
import { plural, someOf, visible } from "./output.js";

export function formatVerification({ sources }: Verification): string[] {
  return sources.flatMap((each, index) => [...(index > 0 ? [""] : []), ...sourceLines(each)]).map(visible);
}

function sourceLines({ source, problem, operations, sampled, unread, decline }: SourceResults): string[] {
  const named = (wanted: string): string[] =>
    operations.flatMap(({ status, operation }) => (status === wanted ? operation : []));
  const queries = operations.reduce((sum, each) => sum + (each.status === "same" ? each.queries : 0), 0);
  const untried = new Map<string, string[]>();
  for (const each of operations) if (each.status === "untried") append(untried, each.reason, each.operation);
  for (const { what, reason } of unread) append(untried, reason, what);
  const [same, inMemory] = [named("same"), named("inMemory")];
  const verdict = decline
    ? plural(named("different").length, "difference")
    : problem
      ? "not verified"
      : "no difference";
  return [
    `Source "${source}": ${verdict}`,
    ...(problem ? [`  ${problem}`] : []),
    ...(same.length > 0 ? [`  Agree, in ${queries} statements: ${same.join(", ")}`] : []),
    ...(inMemory.length > 0 ? [`  Done in memory: ${inMemory.join(", ")}`] : []),
    ...(sampled.length > 0 ? [`  Sampled ${plural(sampled.length, "column")}: ${someOf(sampled)}`] : []),
    ...[...untried].map(([reason, names]) => `  Not tried: ${someOf(names)}: ${reason.replace(/\s+/g, " ")}`),
    ...operations.flatMap((each) =>
      each.status === "different"
        ? [
            `  ${each.operation} differs on ${each.on}: ${each.query}`,
            `    expected: ${each.expected}`,
            `    database: ${each.database}`,
          ]
        : [],
    ),
    ...(decline
      ? [`  To do these in memory, set this under sources.${source}:`, `    decline: [${decline.join(", ")}]`]
      : []),
  ];
}
