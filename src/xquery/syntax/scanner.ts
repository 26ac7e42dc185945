import type { Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { locate, type SourceFile } from "../../common/location.js";
import { didYouMean } from "../../common/suggest.js";
import { isNCName } from "../../xml/names.js";
import type { Pragma } from "./ast.js";
import { readComment, type Comment } from "./comments.js";

function isSpace(code: number): boolean {
  return code === 32 || code === 10 || code === 9 || code === 13;
}

function isNameCharacter(code: number, first: boolean): boolean {
  if (code > 127) return isNCName((first ? "" : "_") + String.fromCodePoint(code));
  if ((code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95) return true;
  return !first && ((code >= 48 && code <= 57) || code === 45 || code === 46);
}

/**
 * A cursor over the text. XQuery has no reserved words and its tokens depend on the grammar, so the parser
 * asks for what it expects. Between tokens, `position` rests on the start of the next one. Direct
 * constructors, where space and `(:` are text, move `position` themselves.
 */
export class Scanner {
  readonly source: SourceFile;
  readonly text: string;
  readonly report: Report;
  /** Those passed so far, in source order. */
  readonly pragmas: Pragma[] = [];
  position = 0;
  /** The end of the last token taken. */
  end = 0;
  private wordPosition = -1;
  private cachedWord = "";

  constructor(source: SourceFile, report: Report) {
    this.source = source;
    this.text = source.text;
    this.report = report;
  }

  /** The lexical QName that comes next, or `""`. */
  get word(): string {
    if (this.wordPosition !== this.position) {
      this.wordPosition = this.position;
      this.cachedWord = this.wordAt(this.position);
    }
    return this.cachedWord;
  }

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  wordAt(start: number): string {
    const end = this.endOfNCName(start);
    const localEnd = end > start && this.text[end] === ":" ? this.endOfNCName(end + 1) : end;
    return this.text.slice(start, localEnd > end + 1 ? localEnd : end);
  }

  endOfNCName(start: number): number {
    let end = start;
    for (;;) {
      const code = this.text.codePointAt(end) ?? 0;
      if (!isNameCharacter(code, end === start)) return end;
      end += code > 0xffff ? 2 : 1;
    }
  }

  endOfSpace(start: number): number {
    let end = start;
    while (isSpace(this.text.charCodeAt(end))) end++;
    return end;
  }

  /** The start of the first token at or after `offset`. */
  tokenFrom(offset: number): number {
    let next = this.endOfSpace(offset);
    while (this.text.charCodeAt(next) === 40 && this.text.charCodeAt(next + 1) === 58) {
      const comment = readComment(this.text, next) ?? this.fail("This comment is never closed.", next);
      this.notePragma(comment);
      next = this.endOfSpace(comment.end);
    }
    return next;
  }

  /** Looking ahead passes a comment more than once. */
  notePragma({ pragma }: Comment): void {
    if (pragma && pragma.start > (this.pragmas.at(-1)?.start ?? -1)) this.pragmas.push(pragma);
  }

  /** The start of the token after the word at `start`. */
  afterWord(start = this.position): number {
    return this.tokenFrom(start + (start === this.position ? this.word : this.wordAt(start)).length);
  }

  /** Takes everything before `offset` as a token. */
  advanceTo(offset: number): void {
    this.end = offset;
    this.position = this.tokenFrom(offset);
  }

  at(symbol: string): boolean {
    return this.text.startsWith(symbol, this.position);
  }

  /** Whether the next token is `word` and the one after it starts with `symbol`. */
  atWordBefore(word: string, symbol: string): boolean {
    return this.word === word && this.text.startsWith(symbol, this.afterWord());
  }

  take(symbol: string): boolean {
    if (!this.at(symbol)) return false;
    this.advanceTo(this.position + symbol.length);
    return true;
  }

  takeWord(word: string): boolean {
    return this.word === word && this.take(word);
  }

  expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected(`"${symbol}"`);
  }

  expectWord<Word extends string>(...words: Word[]): Word {
    const taken = words.find((word) => this.takeWord(word));
    return taken ?? this.unexpected(words.map((word) => `"${word}"`).join(" or "), words);
  }

  /** Takes a lexical QName. */
  expectName(what: string): string {
    const { word } = this;
    if (word === "") this.unexpected(what);
    this.advanceTo(this.position + word.length);
    return word;
  }

  expectNCName(what: string): string {
    if (this.word.includes(":")) this.unexpected(`${what} without a colon`);
    return this.expectName(what);
  }

  /** Item ("," Item)* */
  commaSeparated<Item>(parseItem: () => Item): Item[] {
    const items = [parseItem()];
    while (this.take(",")) items.push(parseItem());
    return items;
  }

  unexpected(expected: string, keywords: readonly string[] = []): never {
    const token = this.word.slice(0, 60) || String.fromCodePoint(this.text.codePointAt(this.position) ?? 32);
    const found = this.atEnd ? "the end of the text" : JSON.stringify(token);
    return this.fail(`Expected ${expected}, but found ${found}.${didYouMean(this.word, keywords)}`);
  }

  /** Gives up on the current declaration. */
  fail(message: string, offset = this.position, code = "XPST0003"): never {
    throw new DataspaceError(code, message, { location: locate(this.source, offset) });
  }

  /** Reports a fault that parsing can go on after. */
  complain(code: string, message: string, offset: number, severity: "error" | "warning" = "error"): void {
    this.report({ severity, code, message, ...locate(this.source, offset) });
  }
}
