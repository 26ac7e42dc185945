import { isNCName } from "../../xml/names.js";
import type { QName } from "../../xml/qname.js";
import type { Binding, ElementTest, ItemType, KindTest, SchemaElementTest, SequenceType } from "./ast.js";
import { atString, collapseSpace, parseString } from "./literals.js";
import type { NameRole } from "./names.js";
import type { Parser } from "./parser-state.js";

const KIND_TESTS = [
  "node",
  "text",
  "comment",
  "processing-instruction",
  "document-node",
  "element",
  "schema-element",
  "attribute",
  "schema-attribute",
] as const;
const ITEM_TYPES = [...KIND_TESTS, "item", "changed-element", "empty", "empty-sequence"] as const;
const OCCURRENCES = ["?", "*", "+"] as const;

/** "$" VarName TypeDeclaration? */
export function parseBinding(parser: Parser): Binding {
  const start = parser.position;
  const name = parser.variableName();
  return { name, type: parseTypeDeclaration(parser), start, end: parser.end };
}

/** ("as" SequenceType)? */
export function parseTypeDeclaration(parser: Parser): SequenceType | undefined {
  return parser.takeWord("as") ? parseSequenceType(parser) : undefined;
}

/** SequenceType ::= ("empty-sequence" | "empty") "(" ")" | ItemType OccurrenceIndicator? */
export function parseSequenceType(parser: Parser): SequenceType {
  const start = parser.position;
  const item = parseItemType(parser);
  const occurrence = item.kind === "empty" ? "?" : (OCCURRENCES.find((mark) => parser.take(mark)) ?? "");
  return { item, occurrence, start, end: parser.end };
}

/** ItemType ::= KindTest | "item" "(" ")" | "changed-element" "(" QName ")" | AtomicType */
function parseItemType(parser: Parser): ItemType {
  if (parser.word === "" || parser.text[parser.afterWord()] !== "(") {
    return { kind: "atomic", name: parser.names.parse("type", "a type") };
  }
  if (isKindTest(parser.word)) return parseKindTest(parser);
  const kind = ITEM_TYPES.find((word) => parser.takeWord(word)) ?? parser.unexpected("a type", ITEM_TYPES);
  parser.expect("(");
  const item: ItemType =
    kind === "changed-element"
      ? { kind, name: parser.names.parse("element", "an element name") }
      : { kind: kind === "item" ? "item" : "empty" };
  parser.expect(")");
  return item;
}

export function isKindTest(word: string): boolean {
  return (KIND_TESTS as readonly string[]).includes(word);
}

export function parseKindTest(parser: Parser): KindTest {
  const kind = parser.expectWord(...KIND_TESTS);
  parser.expect("(");
  const test = parseKindArguments(parser, kind);
  parser.expect(")");
  return test;
}

function parseKindArguments(parser: Parser, kind: KindTest["kind"]): KindTest {
  switch (kind) {
    case "processing-instruction":
      return { kind, target: parser.at(")") ? undefined : parseTarget(parser) };
    case "document-node":
      return { kind, element: parser.at(")") ? undefined : parseDocumentElement(parser) };
    case "element": {
      const names = parseNameAndType(parser, "element");
      const nillable = names.typeName !== undefined && (parser.take("?") || parser.takeWord("nillable"));
      return { kind, ...names, nillable };
    }
    case "attribute":
      return { kind, ...parseNameAndType(parser, "plain") };
    case "schema-element":
      return { kind, name: parser.names.parse("element", "an element name") };
    case "schema-attribute":
      return { kind, name: parser.names.parse("plain", "an attribute name") };
    default:
      return { kind };
  }
}

/** ((QName | "*") ("," TypeName)?)? */
function parseNameAndType(
  parser: Parser,
  role: NameRole,
): { name: QName | undefined; typeName: QName | undefined } {
  if (parser.at(")")) return { name: undefined, typeName: undefined };
  const name = parser.take("*") ? undefined : parser.names.parse(role, 'a name or "*"');
  return { name, typeName: parser.take(",") ? parser.names.parse("type", "a type name") : undefined };
}

function parseDocumentElement(parser: Parser): ElementTest | SchemaElementTest {
  if (parser.word !== "element" && parser.word !== "schema-element") parser.unexpected("an element test");
  return parseKindTest(parser) as ElementTest | SchemaElementTest;
}

function parseTarget(parser: Parser): string {
  if (!atString(parser)) return parser.expectNCName("a target");
  const start = parser.position;
  const target = collapseSpace(parseString(parser));
  if (!isNCName(target)) {
    parser.complain("XPTY0004", `"${target}" cannot be the target of a processing instruction.`, start);
  }
  return target;
}
