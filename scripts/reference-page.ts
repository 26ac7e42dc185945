import { format, resolveConfig } from "prettier";

export const REGENERATE = "npm test -- references config-schema -u";

/** A generated page of Markdown, laid out as Prettier would leave it. `source` is where to edit instead. */
export async function referencePage(
  title: string,
  source: string,
  blocks: readonly string[],
): Promise<string> {
  const mark = `> Generated from ${source}. Do not edit this page: \`${REGENERATE}\` writes it anew.`;
  const options = await resolveConfig(new URL(import.meta.url));
  return format([`# ${title}`, mark, ...blocks].join("\n\n"), { ...options, parser: "markdown" });
}

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  return [head, head.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

export function code(text: string | number | boolean): string {
  return `\`${text}\``;
}

export function fenced(language: string, text: string): string {
  return `\`\`\`${language}\n${text}\n\`\`\``;
}

/** A link to a heading of the same page, with the anchor that GitHub gives it. */
export function linkTo(heading: string, label: string): string {
  return `[${label}](#${heading.toLowerCase().replaceAll(".", "").replaceAll(" ", "-")})`;
}
