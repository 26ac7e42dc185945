import type { MigrationReport, ReportedNeed, ReportedScan } from "../codegen/report/migration-report.js";
import type { NeedKind, Status } from "../codegen/report/need.js";
import { plural } from "./output.js";

const MAX_ENTRIES = 10;
const MAX_REASONS = 2;
const MAX_DETAIL_LENGTH = 200;

const STATUS_TEXTS: Readonly<Record<Status, string>> = {
  runs: "ready as is",
  needsAddress: "ready as is, once the database, web service or file has an address",
  needsTrial: "to try on the new database, for SQL or a stored routine",
  needsWork: "waiting for a binding, other SQL or a decision",
  broken: "in a service with errors, or one that depends on such a service",
};

const NEED_HEADINGS: Readonly<Record<NeedKind, [title: string, advice: string]>> = {
  source: ["Databases", "give each a URL under sources"],
  webService: ["Web services", "give each a URL under webServices"],
  file: ["Files", "copy each into the dataspace, or set file.path"],
  java: ["Java", "write it again in TypeScript or JavaScript, and bind that"],
  oracleSql: ["Oracle SQL", "put other SQL under statements"],
  statement: ["Other SQL", "written for another database, and sent as it is"],
  routine: ["Stored routines", "create each in the new database, or put SQL under statements"],
  policy: ["Policies", "decide on each"],
  unsupported: ["Unsupported", "these fail when called"],
};

/** Paragraphs for a terminal. The configuration is last and not indented, so that it can be copied. */
export function formatReport({ summary, needs, scans, config }: MigrationReport): string[] {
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
        .toSorted((a, b) => b.functions - a.functions)
        .map(needLines),
    ),
  );
  return [
    ["Functions", ...counts].join("\n"),
    ...sections,
    ...scanSections(scans),
    `Starting dataspace.yaml\n\n${config.trimEnd()}`,
  ];
}

function needLines({ name, detail, functions }: ReportedNeed): string[] {
  const reach = functions > 1 ? ` (${functions} functions)` : "";
  return [name + reach, ...(detail ? [detail] : [])];
}

function scanSections(scans: readonly ReportedScan[]): string[] {
  const entries = scans
    .filter(({ avoidable }) => !avoidable)
    .map((scan) => [
      `${scan.service} ${scan.function}: ${scan.tables.join(", ")}`,
      ...scan.reasons.slice(0, MAX_REASONS),
    ]);
  const [listed = "Whole-table scans: none that a client cannot avoid"] = section(
    "Whole-table scans",
    "these fetch every row, whatever the arguments or the limit",
    entries,
  );
  const avoidable = scans.length - entries.length;
  const note = `\n  Listing a whole table, unless the client filters or limits it: ${plural(avoidable, "function")}`;
  return [listed + (avoidable > 0 ? note : "")];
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
