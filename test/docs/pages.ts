import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import type { ParserOptions } from "prettier";
import { parsers } from "prettier/plugins/markdown";
import { ROOT } from "../support/command-line.js";

/** What the tests need of a node of Markdown's syntax tree. */
interface MarkdownNode {
  readonly type: string;
  readonly children?: readonly MarkdownNode[];
  readonly value?: string;
  readonly url?: string;
  readonly lang?: string | null;
  readonly meta?: string | null;
  readonly position: { readonly start: { readonly line: number } };
}

export interface Passage {
  readonly page: string;
  /** The page and line, to name a test by. */
  readonly at: string;
  readonly text: string;
}

export interface Block extends Passage {
  readonly language: string;
  /** What follows the language, which a rendered page does not show. */
  readonly mark: string;
}

const flatten = (node: MarkdownNode): MarkdownNode[] => [node, ...(node.children ?? []).flatMap(flatten)];

const textOf = (node: MarkdownNode) => flatten(node).reduce((text, { value = "" }) => text + value, "");

/** As GitHub makes them: a repeated heading gets a number. */
function anchorsOf(headings: MarkdownNode[]) {
  const names = headings.map((heading) =>
    textOf(heading)
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((other) => other === name).length;
    return earlier > 0 ? `${name}-${earlier}` : name;
  });
}

async function readPage(page: string) {
  const source = readFileSync(join(ROOT, page), "utf8");
  const nodes = flatten(await parsers.markdown.parse(source, {} as ParserOptions));
  const all = (...types: string[]) => nodes.filter(({ type }) => types.includes(type));
  const passage = ({ position, url, value }: MarkdownNode): Passage => ({
    page,
    at: `${page}:${position.start.line}`,
    text: url ?? value ?? "",
  });
  return {
    path: page,
    anchors: anchorsOf(all("heading")),
    links: all("link", "image", "definition").map(passage),
    inlineCode: all("inlineCode").map(passage),
    blocks: all("code").map((node): Block => ({
      ...passage(node),
      language: node.lang ?? "",
      mark: node.meta ?? "",
    })),
  };
}

const inDocs = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => name.replaceAll(sep, "/"));

export const pages = await Promise.all(["README.md", ...inDocs.map((name) => `docs/${name}`)].map(readPage));

export const blocks = pages.flatMap((page) => page.blocks);

export const blocksIn = (...languages: string[]) =>
  blocks.filter(({ language }) => languages.includes(language));
