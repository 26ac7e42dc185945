import { GraphQLError, parse, type DocumentNode } from "graphql";
import { LRUCache } from "lru-cache";
import { DataspaceError } from "../../common/errors.js";
import { CACHE_BYTES, limitExceeded, type Limits } from "../../common/limits.js";
import { checkDocument } from "./check-document.js";

/** A token, with its share of the syntax tree. */
const BYTES_PER_TOKEN = 300;
/** The parser keeps comments without counting them, and each error's position is found by counting lines. */
const TOKENS_PER_LINE = 10;

/** Parses clients' documents within the limits, and gives the same tree for the same text while it is in use. */
export class Documents {
  readonly #limits: Limits;
  readonly #parsed = new LRUCache<string, DocumentNode>({ max: 2_000, maxSize: CACHE_BYTES });

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Throws a `GraphQLError`, which has a code only if the document is past a limit. */
  parse(text: string): DocumentNode {
    const known = this.#parsed.get(text);
    if (known) return known;
    try {
      checkLines(text, this.#limits);
      const document = parse(text, { maxTokens: this.#limits.maxTokens });
      checkDocument(document, this.#limits);
      this.#parsed.set(text, document, { size: documentBytes(document) });
      return document;
    } catch (error) {
      throw asRequestError(this.#explain(error));
    }
  }

  #explain(error: unknown): unknown {
    if (error instanceof RangeError) return limitExceeded("maxDepth", "The document is nested too deeply");
    if (error instanceof GraphQLError && error.message.endsWith("tokens. Parsing aborted."))
      return limitExceeded("maxTokens", `The document has more than ${this.#limits.maxTokens} tokens`);
    return error;
  }
}

/** For a refusal of the whole request, before any field runs. */
export function asRequestError(error: unknown): GraphQLError {
  if (error instanceof GraphQLError) return error;
  if (!(error instanceof DataspaceError)) throw error;
  return new GraphQLError(error.message, { extensions: { code: error.code } });
}

const sizes = new WeakMap<object, number>();

/** About how much memory stays in use for as long as any node of a document does. */
export function documentBytes({ loc }: Pick<DocumentNode, "loc">): number {
  if (!loc) return 0;
  let size = sizes.get(loc.source);
  if (size === undefined) {
    size = 4 * loc.source.body.length;
    for (let token = loc.startToken.next; token; token = token.next) size += BYTES_PER_TOKEN;
    sizes.set(loc.source, size);
  }
  return size;
}

function checkLines(text: string, { maxTokens }: Limits): void {
  const most = Math.ceil(maxTokens / TOKENS_PER_LINE);
  const lineEnd = /\r\n?|\n/g;
  for (let lines = 1; lineEnd.test(text); lines++) {
    if (lines > most) throw limitExceeded("maxTokens", `The document has more than ${most} lines`);
  }
}
