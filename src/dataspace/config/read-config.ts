import { isMap, isNode, isScalar, isSeq, parseDocument, visit, type Document, type YAMLError } from "yaml";
import type { z } from "zod";
import type { Report } from "../../common/diagnostic.js";
import { locate, type Location, type SourceFile } from "../../common/location.js";
import { didYouMean } from "../../common/suggest.js";
import { configSchema, type Config } from "./config.js";

export type ConfigPath = readonly PropertyKey[];

export interface LoadedConfig {
  /** Empty when `isValid` is false. */
  readonly config: Config;
  readonly isValid: boolean;
  /** Where the entry is written, or the nearest one around it. */
  locate(path: ConfigPath): Location;
}

export const CONFIG_ERROR = "BAD_CONFIG";

const EXPECTED: Readonly<Record<string, string>> = {
  object: "a mapping",
  map: "a mapping",
  array: "a list",
  string: "text",
  boolean: "true or false",
  int: "a whole number",
  number: "a number",
};

/** Messages never quote a value, since it may hold a password. */
export function readConfigFile(source: SourceFile, report: Report): LoadedConfig {
  const document = parseDocument(source.text, { prettyErrors: false, merge: true, logLevel: "silent" });
  const at = (path: ConfigPath): Location => locate(source, offsetOf(document, path));
  const refuse = (offset: number, message: string): LoadedConfig => {
    report({ severity: "error", code: CONFIG_ERROR, ...locate(source, offset), message });
    return { config: configSchema.parse({}), isValid: false, locate: at };
  };
  // Later syntax errors mostly follow from the first.
  const [syntaxError] = document.errors;
  if (syntaxError) return refuse(syntaxError.pos[0], describeSyntaxError(syntaxError, source.text));
  // Numbers stay as they were typed, so that a property 01234 or 1.50 keeps its zeros.
  visit(document, {
    Scalar(_, scalar) {
      if (typeof scalar.value === "number") scalar.value = scalar.source;
    },
  });
  let value: unknown;
  try {
    value = document.toJS();
  } catch {
    return refuse(0, "Invalid YAML: an alias or merge cannot be resolved. Quote values that start with *.");
  }
  return validate(value ?? {}, at, report);
}

export function readConfigObject(value: object, report: Report): LoadedConfig {
  return validate(value, () => ({ file: "<config>", line: 1, column: 1 }), report);
}

function validate(value: unknown, at: LoadedConfig["locate"], report: Report): LoadedConfig {
  const result = configSchema.safeParse(value);
  if (result.success) return { config: result.data, isValid: true, locate: at };
  for (const { path, message } of result.error.issues.flatMap(describeIssue)) {
    report({ severity: "error", code: CONFIG_ERROR, ...at(path), message });
  }
  return { config: configSchema.parse({}), isValid: false, locate: at };
}

function describeIssue(issue: z.core.$ZodIssue): { path: ConfigPath; message: string }[] {
  const { path } = issue;
  const subject = path.length === 0 ? "the configuration" : `"${path.map(harmless).join(".")}"`;
  if (issue.code === "unrecognized_keys") {
    const known = issue.message.split(" ");
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `Unknown key "${harmless(key)}" in ${subject}.${didYouMean(key, known) || ` The keys are ${known.join(", ")}.`}`,
    }));
  }
  const problem =
    issue.code === "invalid_type"
      ? `must be ${EXPECTED[issue.expected] ?? issue.expected}`
      : issue.code === "invalid_value" && !issue.message.startsWith("must")
        ? `must be ${issue.values.join(" or ")}`
        : issue.message;
  return [{ path, message: `${subject.replace(/^t/, "T")} ${problem}.` }];
}

/** A URL, or a piece of one, becomes a key when it is misplaced or holds an unquoted comma. */
function harmless(key: PropertyKey): string {
  return /:\/\/|[^/]@|=/.test(String(key)) ? "…" : String(key);
}

function describeSyntaxError(error: YAMLError, text: string): string {
  const reason = error.message.replace(/(: | "| \\).*/s, "");
  const hint = text.startsWith("${", error.pos[0] - 1) ? " Put quotes around a value that holds ${...}." : "";
  return `Invalid YAML: ${reason}.${hint}`;
}

function offsetOf(document: Document, path: ConfigPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step))
      : undefined;
    const marker: unknown = isSeq(node) && typeof step === "number" ? node.items[step] : pair?.key;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}
