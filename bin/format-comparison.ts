import {
  countsOf,
  type Comparison,
  type OperationResults,
  type RequestResult,
} from "../codegen/compare/comparison.js";
import { MAX_LISTED, plural, someOf, visible } from "./output.js";

export function formatComparison({
  operations,
  counts,
  untried,
  otherFiles,
  warnings,
}: Comparison): string[] {
  const all = operations.flatMap(({ requests }) => requests);
  const faults = all.filter((result) => result.status === "same" && result.isFault).length;
  const names = untried.map(({ map, operation }) => `${map} ${operation}`);
  return [
    ...operations.flatMap(operationLines),
    "",
    ...(otherFiles.length > 0 ? [`Not requests: ${someOf(otherFiles)}`] : []),
    ...(names.length > 0 ? [`No request for ${plural(names.length, "operation")}: ${someOf(names)}`] : []),
    ...warnings.map((warning) => `warning: ${warning}`),
    ...(faults > 0 ? [`Both sides gave the same fault for ${plural(faults, "request")}.`] : []),
    ...(counts.same + counts.different === 0 ? ["Nothing was compared."] : []),
    `${plural(all.length, "request")}: ${Object.entries(counts)
      .map(([status, count]) => `${count} ${status}`)
      .join(", ")}`,
  ].map(visible);
}

function operationLines({ map, operation, requests }: OperationResults): string[] {
  const counts = Object.entries(countsOf(requests)).flatMap(([status, count]) =>
    count > 0 ? `${count} ${status}` : [],
  );
  const skipped = requests.find(({ status }) => status === "skipped");
  const wrong = requests.filter(({ status }) => status === "different" || status === "failed");
  return [
    `${map === null ? "Unknown operation" : `${map} ${operation}`}: ${counts.join(", ")}`,
    ...(skipped?.status === "skipped" ? [`  ${skipped.message}`] : []),
    ...wrong.slice(0, MAX_LISTED).flatMap(requestLines),
    ...(wrong.length > MAX_LISTED ? [`  and ${wrong.length - MAX_LISTED} more, which --json lists`] : []),
  ];
}

function requestLines(result: RequestResult): string[] {
  if (result.status === "same") return [];
  const { file } = result;
  if (result.status !== "different")
    return [`  ${result.message.startsWith(`${file}:`) ? "" : `${file}: `}${result.message}`];
  return [
    `  ${file}`,
    ...result.differences.flatMap(({ path, old, gateway }) => [
      `    ${path}`,
      `      old:     ${old}`,
      `      gateway: ${gateway}`,
    ]),
    ...(result.omitted > 0 ? [`    and ${plural(result.omitted, "more difference")}`] : []),
  ];
}
