import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import type { Rule } from "eslint";

/** The kind's folder name, and the strings in its record's `schemes`. */
function namesOf(databases: string, folder: string): string[] {
  const record = readFileSync(join(databases, folder, "kind.ts"), "utf8");
  const schemes = /\bschemes: \[([^\]]*)\]/.exec(record)?.[1] ?? "";
  return [folder, ...(schemes.match(/\w+/g) ?? [])];
}

/**
 * An ESLint rule that keeps the names of kinds of database out of identifiers, strings and imports, except in the
 * kinds' own folders and in their registry. Comments may name them. The names come from the folders in `databases`,
 * so a new kind is covered as soon as it is there. The rule's options are words that may be used all the same.
 */
export function noKindNames(databases: string, otherNames: readonly string[]): Rule.RuleModule {
  const folders = readdirSync(databases, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? entry.name : [],
  );
  const names = [...folders.flatMap((folder) => namesOf(databases, folder)), ...otherNames];
  const isExempt = (file: string): boolean =>
    file === join(databases, "registry.ts") ||
    folders.some((folder) => file.startsWith(join(databases, folder) + sep));
  return {
    meta: {
      type: "problem",
      schema: { type: "array", items: { type: "string" } },
      messages: {
        named: 'Shared code may not name "{{name}}". Ask its DatabaseKind; see docs/contributing.md.',
      },
    },
    create: (context) => ({
      Program(): void {
        if (isExempt(context.filename)) return;
        const allowed = context.options as string[];
        for (const { value, loc } of context.sourceCode.ast.tokens) {
          const rest = allowed.reduce((text, word) => text.replaceAll(word, " "), value.toLowerCase());
          const name = names.find((each) => rest.includes(each));
          if (name !== undefined) context.report({ loc, messageId: "named", data: { name } });
        }
      },
    }),
  };
}
