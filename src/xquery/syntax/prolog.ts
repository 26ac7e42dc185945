import { XML_NAMESPACE } from "../../xml/names.js";
import { XMLNS_NAMESPACE } from "../namespaces.js";
import type { FunctionDeclaration, Module, SchemaImport, Settings, VariableDeclaration } from "./ast.js";
import { parseBetween, parseSingle, requirePrefix } from "./expressions.js";
import { parseCollation, parseString, parseUri } from "./literals.js";
import { isOperatorWord } from "./operators.js";
import type { Parser } from "./parser-state.js";
import { parseBlock } from "./statements.js";
import { parseBinding, parseTypeDeclaration } from "./types.js";

const VERSIONS = ["1.0", "2004-draft"];

/** The words that can follow `declare`. */
export const DECLARATION_KEYWORDS = [
  "function",
  "procedure",
  "xqse",
  "variable",
  "namespace",
  "default",
  "option",
  "boundary-space",
  "xmlspace",
  "base-uri",
  "construction",
  "ordering",
  "copy-namespaces",
] as const;

/** Reads declarations, in any order, and gathers what they declare. */
export class Prolog {
  readonly schemaImports: SchemaImport[] = [];
  readonly variables: VariableDeclaration[] = [];
  readonly functions: FunctionDeclaration[] = [];
  /** A name is here while its declaration is being read, and stays if that fails. */
  readonly unparsed: Module["unparsed"][number][] = [];
  private readonly parser: Parser;
  private readonly prefixes = new Map<string, string>();
  private readonly settingsSeen = new Set<string>();
  private construction: Settings["construction"] = "preserve";
  private preserveNamespaces = true;
  private inheritNamespaces = true;
  /** A pragma before this offset belongs to an earlier function, or to none. */
  private lastFunctionEnd = 0;

  constructor(parser: Parser) {
    this.parser = parser;
  }

  get settings(): Settings {
    const { construction, preserveNamespaces, inheritNamespaces } = this;
    return { baseUri: this.parser.defaults.baseUri, construction, preserveNamespaces, inheritNamespaces };
  }

  /** Reads one declaration without its ";". False if none starts here. */
  parseDeclaration(isFirst: boolean): boolean {
    const { parser } = this;
    const { word, position: start } = parser;
    if (word !== "declare" && word !== "import" && word !== "xquery" && word !== "module") return false;
    const second = parser.wordAt(parser.afterWord());
    if (word === "xquery" && second === "version") this.parseVersion(isFirst);
    else if (word === "import" && second === "schema") this.parseSchemaImport();
    else if ((word === "import" && second === "module") || (word === "module" && second === "namespace")) {
      const advice = "Bind a prefix to a data service's namespace to call its functions.";
      parser.fail(`XQuery modules are not supported. ${advice}`, start, "XQST0016");
    } else if (word === "declare" && second !== "" && !isOperatorWord(second)) this.parseDeclare();
    else return false;
    return true;
  }

  /** VersionDecl ::= "xquery" "version" StringLiteral ("encoding" StringLiteral)? */
  private parseVersion(isFirst: boolean): void {
    const { parser } = this;
    const start = parser.position;
    if (!isFirst) parser.fail("The version declaration must come first.");
    parser.expectWord("xquery");
    parser.expectWord("version");
    const version = parseString(parser);
    if (!VERSIONS.includes(version)) {
      parser.complain("XQST0031", `XQuery version "${version}" is not supported. Use "1.0".`, start);
    }
    if (!parser.takeWord("encoding")) return;
    const encoding = parseString(parser);
    if (!/^[A-Za-z][\w.-]*$/.test(encoding)) {
      parser.complain("XQST0087", `"${encoding}" is not the name of an encoding.`, start);
    }
  }

  /** SchemaImport ::= "import" "schema" SchemaPrefix? URI ("at" URI ("," URI)*)? */
  private parseSchemaImport(): void {
    const { parser } = this;
    const start = parser.position;
    parser.expectWord("import");
    parser.expectWord("schema");
    let namespace: string;
    if (parser.takeWord("namespace")) {
      namespace = this.parsePrefixBinding();
      if (namespace === "")
        parser.complain("XQST0057", "A schema without a namespace takes no prefix.", start);
    } else if (parser.takeWord("default")) {
      namespace = this.parseDefaultNamespace(parser.expectWord("element"), start);
    } else {
      namespace = parseUri(parser);
    }
    const locations = parser.takeWord("at") ? parser.commaSeparated(() => parseUri(parser)) : [];
    this.schemaImports.push({ namespace, locations, start, end: parser.end });
  }

  private parseDeclare(): void {
    const { parser } = this;
    const start = parser.position;
    parser.expectWord("declare");
    const keyword =
      DECLARATION_KEYWORDS.find((word) => parser.takeWord(word)) ??
      parser.unexpected('"function", "variable", "namespace" or another declaration', DECLARATION_KEYWORDS);
    switch (keyword) {
      case "xqse":
        parser.expectWord("function");
        return this.parseFunction(keyword, start);
      case "function":
      case "procedure":
        return this.parseFunction(keyword, start);
      case "variable":
        return this.parseVariable(start);
      case "namespace":
        this.parsePrefixBinding();
        return;
      case "default":
        return this.parseDefault(start);
      case "option": {
        const name = parser.expectName("an option name");
        parseString(parser);
        return requirePrefix(parser, name, start);
      }
      case "boundary-space":
      case "xmlspace":
        this.once("boundary-space policy", "XQST0068", start);
        parser.defaults.preserveSpace = parser.expectWord("preserve", "strip") === "preserve";
        return;
      case "base-uri":
        this.once("base URI", "XQST0032", start);
        parser.defaults.baseUri = parseUri(parser);
        return;
      case "construction":
        this.once("construction mode", "XQST0067", start);
        this.construction = parser.expectWord("preserve", "strip");
        return;
      case "ordering":
        this.once("ordering mode", "XQST0065", start);
        parser.expectWord("ordered", "unordered");
        return;
      case "copy-namespaces":
        this.once("copy-namespaces mode", "XQST0055", start);
        this.preserveNamespaces = parser.expectWord("preserve", "no-preserve") === "preserve";
        parser.expect(",");
        this.inheritNamespaces = parser.expectWord("inherit", "no-inherit") === "inherit";
    }
  }

  /** "default" (("element" | "function") "namespace" URI | "collation" URI | "order" "empty" EmptyOrder) */
  private parseDefault(start: number): void {
    const { parser } = this;
    const subject = parser.expectWord("element", "function", "collation", "order");
    if (subject === "collation") {
      this.once("default collation", "XQST0038", start);
      parseCollation(parser, "XQST0038");
    } else if (subject === "order") {
      this.once("default order", "XQST0069", start);
      parser.expectWord("empty");
      parser.defaults.emptyGreatest = parser.expectWord("greatest", "least") === "greatest";
    } else {
      this.parseDefaultNamespace(subject, start);
    }
  }

  /** "namespace" URI */
  private parseDefaultNamespace(subject: "element" | "function", start: number): string {
    const { parser } = this;
    this.once(`default ${subject} namespace`, "XQST0066", start);
    parser.expectWord("namespace");
    const uri = this.parseNamespaceUri();
    if (subject === "element") parser.names.prolog.bind("", uri);
    else parser.names.defaultFunctionNamespace = uri;
    return uri;
  }

  /** NCName "=" URI. Files that import one namespace twice repeat its prefix, which does no harm. */
  private parsePrefixBinding(): string {
    const { parser } = this;
    const start = parser.position;
    const prefix = parser.expectNCName("a prefix");
    parser.expect("=");
    const uri = this.parseNamespaceUri();
    const earlier = this.prefixes.get(prefix) ?? uri;
    if (prefix === "xml" || prefix === "xmlns") {
      parser.complain("XQST0070", `The prefix "${prefix}" is reserved.`, start);
    } else if (earlier !== uri) {
      parser.complain("XQST0033", `The prefix "${prefix}" is already bound to "${earlier}".`, start);
    } else {
      this.prefixes.set(prefix, uri);
      parser.names.prolog.bind(prefix, uri);
    }
    return uri;
  }

  private parseNamespaceUri(): string {
    const start = this.parser.position;
    const uri = parseUri(this.parser);
    if (uri === XML_NAMESPACE || uri === XMLNS_NAMESPACE) {
      this.parser.complain("XQST0070", `The namespace "${uri}" is reserved.`, start);
    }
    return uri;
  }

  private once(setting: string, code: string, offset: number): void {
    if (this.settingsSeen.has(setting))
      this.parser.complain(code, `The ${setting} is declared twice.`, offset);
    this.settingsSeen.add(setting);
  }

  /** VarDecl ::= "declare" "variable" Binding (":=" ExprSingle | "{" Expr "}" | "external") */
  private parseVariable(start: number): void {
    const { parser } = this;
    const { name, type } = parseBinding(parser);
    this.unparsed.push({ kind: "variable", name });
    let value;
    if (parser.at("{")) value = parser.limitDepth(parseBetween(parser, "{", "}"));
    else if (parser.take(":=")) value = parser.limitDepth(parseSingle(parser));
    else if (!parser.takeWord("external")) parser.unexpected('":=" or "external"', ["external"]);
    this.unparsed.pop();
    this.variables.push({ name, type, value, start, end: parser.end });
  }

  /** QName "(" (Binding ("," Binding)*)? ")" TypeDeclaration? (EnclosedExpr | Block | "external") */
  private parseFunction(kind: FunctionDeclaration["kind"], start: number): void {
    const { parser, lastFunctionEnd } = this;
    const last = parser.pragmas.findLast((pragma) => pragma.name === "function" && pragma.start < start);
    const pragma = last && last.start > lastFunctionEnd ? last : undefined;
    this.lastFunctionEnd = start;
    const name = parser.names.parse("function", "a function name");
    this.unparsed.push({ kind: "function", name });
    parser.expect("(");
    const parameters = parser.at(")") ? [] : parser.commaSeparated(() => parseBinding(parser));
    if (!parser.take(")")) parser.unexpected('"," or ")"');
    const returnType = parseTypeDeclaration(parser);
    let body;
    if (parser.at("{")) {
      body = parser.limitDepth(kind === "function" ? parseBetween(parser, "{", "}") : parseBlock(parser));
    } else if (!parser.takeWord("external")) {
      parser.unexpected('"{" or "external"', ["external"]);
    }
    this.unparsed.pop();
    this.lastFunctionEnd = parser.end;
    this.functions.push({ kind, name, parameters, returnType, body, pragma, start, end: parser.end });
  }
}
