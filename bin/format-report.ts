import type { MigrationReport, ReportedNeed, ReportedScan } from "../codegen/report/migration-report.js";
import type { NeedKind, Status } from "../codegen/report/need.js";
import type { Obstacle, ReportedOperation } from "../codegen/report/operations.js";
import { append } from "../src/common/append.js";
import { plural } from "./output.js";

const MAX_ENTRIES = 10;
const MAX_REASONS = 2;
const MAX_OBSTACLES = 4;
const NAMES_WIDTH = 100;
const MAX_DETAIL_LENGTH = 200;

const STATUS_TEXTS: Readonly<Record<Status, string>> = {
  runs: "ready as is",
  needsAddress: "ready as is, once the database, web service or file has an address",
  needsTrial: "to try, for SQL, a stored routine or something else that only a call can prove",
  needsWork: "waiting for a binding, other SQL or a decision",
  broken: "stopped by an error in its service, in one that it depends on, or in the configuration",
};

const STATUS_WORDS: Readonly<Record<Status, string>> = {
  runs: "ready",
  needsAddress: "no address",
  needsTrial: "to try",
  needsWork: "waiting",
  broken: "broken",
};

/** What stands before a name, where an operation's line says what holds it up. */
const OBSTACLE_WORDS: Readonly<Record<Obstacle["kind"], string>> = {
  error: "an error in",
  configuration: "an error in",
  source: "database",
  chooser: "choose in place of",
  webService: "web service",
  file: "the file of",
  java: "Java in",
  module: "the module of",
  oracleSql: "Oracle SQL in",
  statement: "SQL in",
  routine: "routine",
  writer: "perhaps sideEffects for",
  policy: "policy",
  argument: "an argument in",
  unsupported: "unsupported",
};

const NEED_HEADINGS: Readonly<Record<NeedKind, [title: string, advice: string]>> = {
  configuration: ["Configuration", "nothing is served until its errors are mended"],
  source: ["Databases", "give each a URL under sources"],
  chooser: ["Classes that chose the database", "give their sources choose"],
  webService: ["Web services", "give each a URL under webServices"],
  file: ["Files", "copy each into the dataspace, or set file.path"],
  java: ["Java", "put it in java.classpath, or write it again in TypeScript or JavaScript and bind that"],
  module: ["Modules", "export the function"],
  oracleSql: ["Oracle SQL", "run on Oracle, or put other SQL under statements"],
  statement: ["Other SQL", "sent as it is, so try each"],
  routine: ["Stored routines", "try each; a database that has moved needs them created"],
  writer: ["Possible writers", "declared as functions; list those that write under sideEffects"],
  policy: ["Policies", "decide on each"],
  argument: ["Arguments", "their type is not the parameter's"],
  unsupported: ["Unsupported", "these fail when called"],
};

/** Paragraphs for a terminal. The configuration is last and not indented, so that it can be copied. */
export function formatReport({
  operations,
  summary,
  needs,
  scans,
  notes,
  config,
}: MigrationReport): string[] {
  const width = String(Math.max(...Object.values(summary))).length;
  const counts = (Object.keys(STATUS_TEXTS) as Status[])
    .filter((status) => status === "runs" || summary[status] > 0)
    .map((status) => `  ${String(summary[status]).padStart(width)} ${STATUS_TEXTS[status]}`);
  const sections = Object.entries(NEED_HEADINGS).flatMap(([kind, [title, advice]]) =>
    section(
      title,
      advice,
      needs
        .filter((need) => need.kind === kind)
        .toSorted((a, b) => b.operations - a.operations || b.functions - a.functions)
        .map(needLines),
    ),
  );
  return [
    ...operationSection(operations),
    ["Functions", ...counts].join("\n"),
    ...sections,
    ...scanSections(scans),
    ...notes,
    `Starting dataspace.yaml\n\n${config.trimEnd()}`,
  ];
}

/** Operations that are held up by the same things share an entry. None is left out. */
function operationSection(operations: readonly ReportedOperation[]): string[] {
  if (operations.length === 0) return [];
  const groups = (Object.keys(STATUS_WORDS) as Status[])
    .map((status) => ({
      word: STATUS_WORDS[status],
      found: operations.filter((each) => each.status === status),
    }))
    .filter(({ found }) => found.length > 0);
  const [first = [], ...others] = operations.flatMap((each) =>
    each.status === "broken" ? [] : [obstaclesOf(each)],
  );
  // Said once, so that each entry shows what is its own.
  const common = first.filter((text) => others.length > 0 && others.every((texts) => texts.includes(text)));
  const width = Math.max(...groups.map(({ word }) => word.length));
  const lines = groups.flatMap(({ word, found }) => {
    const alike = new Map<string, ReportedOperation[]>();
    for (const each of found)
      append(alike, listed(obstaclesOf(each).filter((text) => !common.includes(text))), each);
    return [...alike].flatMap(([obstacles, group]) => [
      ...nameLines(group).map(
        (line, index) => `  ${(index === 0 ? word : "").padEnd(width)}  ${printable(line)}`,
      ),
      ...(obstacles ? [`  ${" ".repeat(width)}    ${obstacles}`] : []),
    ]);
  });
  const counts = groups.map(({ word, found }) => `${found.length} ${word}`).join(", ");
  const shared = common.length > 0 ? [`  All need: ${listed(common)}`] : [];
  return [[`SOAP operations (${operations.length}): ${counts}`, ...shared, ...lines].join("\n")];
}

/** Such as `A.ws find, list; B.ws add`. Each line starts with a map. */
function nameLines(operations: readonly ReportedOperation[]): string[] {
  const lines: string[] = [];
  for (const [index, { map, operation }] of operations.entries()) {
    const addition = operations[index - 1]?.map === map ? `, ${operation}` : `; ${map} ${operation}`;
    const line = lines.at(-1);
    if (line && line.length + addition.length <= NAMES_WIDTH) lines[lines.length - 1] = line + addition;
    else lines.push(`${map} ${operation}`);
  }
  return lines;
}

function obstaclesOf({ needs }: ReportedOperation): string[] {
  return needs.map(
    ({ kind, name, detail }) => `${OBSTACLE_WORDS[kind]} ${name}${kind === "error" ? `: ${detail}` : ""}`,
  );
}

function listed(obstacles: readonly string[]): string {
  const named = obstacles.slice(0, MAX_OBSTACLES).map((text) => shortened(printable(text)));
  const rest = obstacles.length - named.length;
  return [...named, ...(rest > 0 ? [`${rest} more`] : [])].join("; ");
}

function needLines({ name, detail, functions, operations }: ReportedNeed): string[] {
  const counts = [
    functions > 1 && `${functions} functions`,
    operations > 0 && plural(operations, "operation"),
  ];
  const reach = counts.filter(Boolean).join(", ");
  return [reach ? `${name} (${reach})` : name, ...(detail ? [detail] : [])];
}

function scanSections(scans: readonly ReportedScan[]): string[] {
  const entries = scans
    .filter(({ avoidable }) => !avoidable)
    .map((scan) => [
      `${scan.service} ${scan.function}: ${scan.tables.join(", ")}`,
      ...scan.reasons.slice(0, MAX_REASONS),
    ]);
  const [scanned = "Whole-table scans: none that a client cannot avoid"] = section(
    "Whole-table scans",
    "these fetch every row, whatever the arguments or the limit",
    entries,
  );
  const avoidable = scans.length - entries.length;
  const note = `\n  Listing a whole table, unless the client filters or limits it: ${plural(avoidable, "function")}`;
  return [scanned + (avoidable > 0 ? note : "")];
}

/** Each entry is a line, and the lines that explain it. */
function section(title: string, advice: string, entries: readonly (readonly string[])[]): string[] {
  if (entries.length === 0) return [];
  const lines = entries
    .slice(0, MAX_ENTRIES)
    .flatMap((entry) =>
      entry.map((line, index) =>
        index === 0 ? `  ${printable(line)}` : `      ${shortened(printable(line))}`,
      ),
    );
  if (entries.length > MAX_ENTRIES)
    lines.push(`  … and ${entries.length - MAX_ENTRIES} more; --json lists all`);
  return [[`${title} (${entries.length}): ${advice}`, ...lines].join("\n")];
}

function printable(text: string): string {
  return text.replace(/\s+/g, " ").replace(/\p{Cc}/gu, "�");
}

function shortened(text: string): string {
  return text.length > MAX_DETAIL_LENGTH ? `${text.slice(0, MAX_DETAIL_LENGTH)}…` : text;
}
