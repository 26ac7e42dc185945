import { stringify } from "yaml";
import { NamePool } from "../import/names.js";
import type { Setting } from "./need.js";

const HEADING = `## A start, made from the dataspace's files. If you have a configuration, copy only what it lacks.
## Each \${VARIABLE} comes from the environment or from .env. Lines behind one # are yours to complete.`;

/** The YAML for the settings. Drafts are comments, which become valid YAML once their "# " is gone. */
export function startingConfig(settings: readonly Setting[]): string {
  const kept = settings.flatMap(
    ({ value }) => (typeof value === "string" && /^\$\{(\w+)\}$/.exec(value)?.[1]) || [],
  );
  const variables = new NamePool(kept);

  function valueText(value: Setting["value"]): string {
    if (typeof value !== "object") return scalar(value);
    if (!("variable" in value)) return `[${value.map(quoted).join(", ")}]`;
    const name = value.variable.toUpperCase().replace(/\W+/g, "_").replace(/^\d/, "_$&");
    return quoted(`${value.prefix ?? ""}\${${variables.claim(name)}}`);
  }

  function entryLines({ value, note }: Setting, key: string, indent: string): string[] {
    const comment = note === undefined ? "" : ` # ${note.replace(UNSAFE, " ")}`;
    const lines = typeof value === "string" ? value.trim().split(/\r?\n/) : [];
    // A statement keeps its lines, so that it can be edited.
    return lines.length > 1 && !lines.some((line) => line.match(UNSAFE))
      ? [`${indent}${key}: |-${comment}`, ...lines.map((line) => `${indent}  ${line}`)]
      : [`${indent}${key}: ${valueText(value)}${comment}`];
  }

  function mappingLines(within: readonly Setting[], depth: number): string[] {
    const indent = "  ".repeat(depth);
    return [...new Set(within.flatMap(({ path }) => path[depth] ?? []))].flatMap((name) => {
      const below = within.filter(({ path }) => path[depth] === name);
      const entry = merged(below.filter(({ path }) => path.length === depth + 1));
      const mark = below.every(({ isDraft }) => isDraft) ? "# " : "";
      const own = entry ? entryLines(entry, scalar(name), indent) : [`${indent}${scalar(name)}:`];
      const lines = [...own.map((line) => mark + line), ...(entry ? [] : mappingLines(below, depth + 1))];
      return depth === 0 ? ["", ...lines] : lines;
    });
  }

  return `${[HEADING, ...mappingLines(settings, 0)].join("\n")}\n`;
}

/** The first of the settings of one key. A list has the items of them all. */
function merged(settings: readonly Setting[]): Setting | undefined {
  const [first] = settings;
  if (!first || !Array.isArray(first.value)) return first;
  return { ...first, value: [...new Set(settings.flatMap(({ value }) => value as readonly string[]))] };
}

/** What would end a comment, or be refused in one. */
const UNSAFE = /(?!\t)[\p{Cc}\p{Zl}\p{Zp}]/gu;

function quoted(text: string): string {
  return JSON.stringify(text).replace(
    UNSAFE,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** On one line, and without quotes where YAML needs none. */
function scalar(value: string | number | boolean): string {
  if (typeof value !== "string") return String(value);
  const isPlain =
    !value.match(UNSAFE) && !value.includes("${") && stringify(value, { lineWidth: 0 }) === `${value}\n`;
  return isPlain ? value : quoted(value);
}
