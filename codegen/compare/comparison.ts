import { append } from "../../src/common/append.js";
import type { Difference } from "./differences.js";

export type Verdict =
  /** `isFault`: both sides gave the same fault. */
  | { readonly status: "same"; readonly isFault: boolean }
  /** `omitted` counts the differences beyond those listed. */
  | { readonly status: "different"; readonly differences: readonly Difference[]; readonly omitted: number }
  | { readonly status: "failed" | "skipped"; readonly message: string };

export type RequestResult = Verdict & { readonly file: string };

export interface OperationResults {
  /** Both are null for the files whose operation is not known. */
  readonly map: string | null;
  readonly operation: string | null;
  readonly requests: readonly RequestResult[];
}

/** What `compare --json` prints. */
export interface Comparison {
  /** Something was compared, and nothing differed or failed. */
  readonly agrees: boolean;
  readonly counts: Readonly<Record<Verdict["status"], number>>;
  readonly operations: readonly OperationResults[];
  /** The maps' operations that no file asks for. */
  readonly untried: readonly { readonly map: string; readonly operation: string }[];
  /** Files that are not requests. */
  readonly otherFiles: readonly string[];
  readonly warnings: readonly string[];
}

const MAX_FOR_A_PATH = 3;
const MAX_FOR_A_REQUEST = 30;
const MAX_TEXT = 200;
const LEAD = 40;

export function countsOf(results: readonly Verdict[]): Comparison["counts"] {
  const counts = { same: 0, different: 0, failed: 0, skipped: 0 };
  for (const { status } of results) counts[status]++;
  return counts;
}

/** Keeps a few for each path, so that one field that differs in every record does not hide the others. */
export function verdictOn(
  all: Iterable<Difference>,
  isFault: boolean,
  mask: (text: string) => string,
): Verdict {
  const byPath = new Map<string, Difference[]>();
  const differences: Difference[] = [];
  let omitted = 0;
  for (const difference of all) {
    const key = `${difference.kind} ${difference.path.replace(/\[\d+\]/g, "")}`;
    if (differences.length >= MAX_FOR_A_REQUEST || byPath.get(key)?.length === MAX_FOR_A_PATH) {
      omitted++;
      continue;
    }
    append(byPath, key, difference);
    const [old, gateway] = [mask(difference.old), mask(difference.gateway)];
    let common = 0;
    while (common < old.length && old[common] === gateway[common]) common++;
    differences.push({ ...difference, old: excerpt(old, common), gateway: excerpt(gateway, common) });
  }
  return differences.length > 0 ? { status: "different", differences, omitted } : { status: "same", isFault };
}

/** A stretch of a long text that shows the character at `focus`. */
export function excerpt(text: string, focus: number, length = MAX_TEXT): string {
  const start = focus < length - LEAD ? 0 : focus - LEAD;
  const cut = text.slice(start, start + length).replace(/\p{Surrogate}/gu, "");
  return `${start > 0 ? "…" : ""}${cut}${start + length < text.length ? "…" : ""}`;
}
