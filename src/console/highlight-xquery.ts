import type { Module } from "../xquery/syntax/ast.js";
import { readComment } from "../xquery/syntax/comments.js";
import { Scanner } from "../xquery/syntax/scanner.js";
import { childNodes, type SyntaxNode } from "../xquery/syntax/walk.js";
import { xmlTokens, type Token, type TokenKind } from "./tokens.js";

const KEYWORDS = new Set(
  `and as ascending at attribute base-uri boundary-space break by case cast castable catch changed-element collation
  comment construction continue copy-namespaces declare default descending div document document-node element else
  empty empty-sequence encoding eq every except external for function ge greatest group gt idiv if import in instance
  intersect into is item iterate lax le least let lt mod module namespace ne node of option or order ordering over
  preserve procedure processing-instruction return satisfies schema schema-attribute schema-element set some stable
  strict strip text then to treat try typeswitch union validate value variable version where while xqse xquery`.split(
    /\s+/,
  ),
);

const STRING = /"[^"]*"|'[^']*'/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const VERBATIM = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>/y;
const END_TAG = /<\/[^>]*>/y;
const TAG_END = /\/?>/y;
const DOUBLED_BRACE = /\{\{|\}\}/y;

/** The tokens' texts add up to the source. */
export function highlightXQuery(module: Module): Token[] {
  return new Highlighter(module).all();
}

/** XQuery reserves no word, and `<` may compare or open a tag. The syntax tree says which is meant. */
class Highlighter {
  private readonly tokens: Token[] = [];
  private readonly scanner: Scanner;
  private readonly text: string;
  private readonly tagStarts = new Set<number>();
  private readonly nameStarts = new Set<number>();
  private at = 0;

  constructor({ source, functions, variables, body }: Module) {
    this.scanner = new Scanner(source, () => undefined);
    this.text = source.text;
    const roots = [body, ...functions.map((one) => one.body), ...variables.map(({ value }) => value)];
    const nodes: SyntaxNode[] = roots.flatMap((root) => root ?? []);
    for (const node of nodes) {
      if (["element", "comment", "processingInstruction"].includes(node.kind)) this.tagStarts.add(node.start);
      if (node.kind === "step" && node.test.kind === "name") this.nameStarts.add(node.start);
      for (const child of childNodes(node)) nodes.push(child);
    }
  }

  all(): Token[] {
    while (this.at < this.text.length) this.code();
    return this.tokens;
  }

  /** Up to and with the brace that closes the enclosing one. */
  private code(): void {
    for (let depth = 0; depth >= 0 && this.at < this.text.length;) {
      const character = this.text[this.at];
      if (this.text.startsWith("(:", this.at)) this.comment();
      else if (character === "<" && this.tagStarts.has(this.at)) this.markup();
      else if (character === "$") this.take("variable", 1 + this.scanner.wordAt(this.at + 1).length);
      else if (!this.match("string", STRING) && !this.match("number", NUMBER) && !this.word()) {
        depth += Number(character === "{") - Number(character === "}");
        this.take("plain", 1);
      }
    }
  }

  private word(): boolean {
    const word = this.scanner.wordAt(this.at);
    const isCall = this.text[this.scanner.endOfSpace(this.at + word.length)] === "(";
    const isName = this.nameStarts.has(this.at) || this.text[this.at - 1] === "@";
    return this.take(
      isName ? "plain" : KEYWORDS.has(word) ? "keyword" : isCall ? "function" : "plain",
      word.length,
    );
  }

  private comment(): void {
    const { end = this.text.length, pragma } = readComment(this.text, this.at) ?? {};
    if (pragma) {
      this.take("comment", pragma.start - this.at);
      for (const [kind, text] of xmlTokens(this.text.slice(pragma.start, pragma.end)))
        this.take(kind, text.length);
    }
    this.take("comment", end - this.at);
  }

  private markup(): void {
    if (this.match("comment", VERBATIM)) return;
    const nameEnd = this.at + 1 + this.scanner.wordAt(this.at + 1).length;
    this.take("tag", nameEnd - this.at + Number(this.text[nameEnd] === "?"));
    while (this.at < this.text.length && !this.match("tag", TAG_END)) {
      const character = this.text[this.at];
      if (character === '"' || character === "'") this.attributeValue(character);
      else if (!this.take("attribute", this.scanner.wordAt(this.at).length)) this.take("plain", 1);
    }
    if (this.text[this.at - 2] === "/") return;
    while (this.at < this.text.length && !this.match("tag", END_TAG)) {
      if (this.text[this.at] === "<") this.markup();
      else this.content("plain");
    }
  }

  private attributeValue(quote: string): void {
    this.take("string", 1);
    while (this.at < this.text.length && this.text[this.at] !== quote) this.content("string");
    this.take("string", 1);
  }

  private content(kind: TokenKind): void {
    if (this.match(kind, DOUBLED_BRACE)) return;
    const opens = this.text[this.at] === "{";
    this.take(opens ? "plain" : kind, 1);
    if (opens) this.code();
  }

  private match(kind: TokenKind, pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return this.take(kind, pattern.exec(this.text)?.[0].length ?? 0);
  }

  private take(kind: TokenKind, length: number): boolean {
    if (length === 0) return false;
    const text = this.text.slice(this.at, (this.at += length));
    const last = this.tokens.at(-1);
    if (last?.[0] === kind) this.tokens[this.tokens.length - 1] = [kind, last[1] + text];
    else this.tokens.push([kind, text]);
    return true;
  }
}
