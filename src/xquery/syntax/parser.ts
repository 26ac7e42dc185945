import type { Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import type { SourceFile } from "../../common/location.js";
import { didYouMean } from "../../common/suggest.js";
import type { Module } from "./ast.js";
import { readComment } from "./comments.js";
import { parseExpr } from "./expressions.js";
import { Parser } from "./parser-state.js";
import { DECLARATION_KEYWORDS, Prolog } from "./prolog.js";
import { parseBlock } from "./statements.js";

/** Each recovery may read the rest of the text again, so there is a last one. */
const MAX_SYNTAX_ERRORS = 100;

const DECLARATION_START = `(?:declare\\s+(?:${DECLARATION_KEYWORDS.join("|")})|import\\s+(?:schema|module))\\s`;
const AT_DECLARATION = new RegExp(DECLARATION_START, "y");
const RECOVERY_MARK = new RegExp(`\\(:|[;)}\\n][ \\t]*(?=${DECLARATION_START})`, "g");

/**
 * Parses a `.ds` file or an ad hoc query. A syntax error is reported and costs the declaration that it is
 * in; parsing goes on at the next one.
 */
export function parseModule(source: SourceFile, report: Report): Module {
  const parser = new Parser(source, report);
  const prolog = new Prolog(parser);
  let body: Module["body"];
  let resumeAt: number | undefined = source.text.startsWith("\uFEFF") ? 1 : 0;
  for (let errors = 0; resumeAt !== undefined && errors < MAX_SYNTAX_ERRORS; errors++) {
    let start: number = resumeAt;
    try {
      parser.restartAt(start);
      parser.advanceTo(start);
      for (let isFirst = errors === 0; ; isFirst = false) {
        start = parser.position;
        if (!prolog.parseDeclaration(isFirst)) break;
        parseSeparator(parser);
      }
      body = parseBody(parser);
      break;
    } catch (error) {
      if (!(error instanceof DataspaceError) || !error.location) throw error;
      report({ severity: "error", code: error.code, message: error.message, ...error.location });
      resumeAt = nextDeclaration(parser, start);
    }
  }
  parser.names.finish();
  return {
    source,
    namespaces: parser.names.prolog.all,
    settings: prolog.settings,
    schemaImports: prolog.schemaImports,
    pragmas: parser.pragmas.filter(({ name }) => name === "xds" || name === "xfl"),
    variables: prolog.variables,
    functions: prolog.functions,
    body,
    unparsed: prolog.unparsed,
  };
}

function parseSeparator(parser: Parser): void {
  if (parser.take(";")) return;
  AT_DECLARATION.lastIndex = parser.position;
  if (!parser.atEnd && !AT_DECLARATION.test(parser.text)) parser.unexpected('";" to end the declaration');
  parser.complain("XPST0003", 'This declaration needs a ";" at its end.', parser.end);
}

/** QueryBody ::= Expr | Block. A data service has none. */
function parseBody(parser: Parser): Module["body"] {
  if (parser.atEnd) return undefined;
  const { word, position: start } = parser;
  const isBlock = parser.at("{");
  const body = parser.limitDepth(isBlock ? parseBlock(parser) : parseExpr(parser));
  if (isBlock) parser.take(";");
  if (parser.atEnd) return body;
  const hint =
    parser.end === start + word.length ? didYouMean(word, ["declare", "import", "for", "let"]) : "";
  if (hint) parser.fail(`"${word}" cannot start a declaration or an expression like this.${hint}`, start);
  return parser.unexpected("an operator or the end of the query");
}

/** Where the first declaration after the one at `start` begins, comments aside. */
function nextDeclaration(parser: Parser, start: number): number | undefined {
  const { text } = parser;
  RECOVERY_MARK.lastIndex = start;
  for (let mark = RECOVERY_MARK.exec(text); mark; mark = RECOVERY_MARK.exec(text)) {
    if (mark[0] !== "(:") return RECOVERY_MARK.lastIndex;
    const comment = readComment(text, mark.index);
    if (!comment) return undefined;
    parser.notePragma(comment);
    // The comment's own ")" may be the mark before a declaration.
    RECOVERY_MARK.lastIndex = comment.end - 1;
  }
  return undefined;
}
