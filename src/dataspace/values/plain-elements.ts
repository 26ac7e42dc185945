import { DataspaceError } from "../../common/errors.js";
import { isPlainObject } from "../../common/plain-object.js";
import { didYouMean } from "../../common/suggest.js";
import { isXmlText } from "../../xml/names.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type ElementNode,
} from "../../xml/node.js";
import { membersOf } from "../../xsd/members.js";
import { XSI_NIL, type ElementDeclaration, type Member, type SimpleType } from "../../xsd/schema.js";

/** The text of one JavaScript value as a value of the type. */
type TextOf = (value: unknown, type: SimpleType) => string;

const MAX_DEPTH = 500;

/** The reverse of `QueryResult.toValues`: keys are local names, `@name` for an attribute and `#text` for text. */
export function plainToElement(value: unknown, declaration: ElementDeclaration, textOf: TextOf): ElementNode {
  function text(content: unknown, type: SimpleType, path: string): string {
    try {
      const { itemType } = type;
      const written =
        itemType && Array.isArray(content)
          ? content.map((token) => textOf(token, itemType)).join(" ")
          : textOf(content, type);
      if (isXmlText(written)) return written;
    } catch (error) {
      throw error instanceof DataspaceError ? invalid(path, error.message) : error;
    }
    throw invalid(path, "The text has a character that XML cannot hold.");
  }

  function build(
    content: unknown,
    { name, type }: ElementDeclaration,
    path: string,
    depth: number,
  ): ElementNode {
    if (depth > MAX_DEPTH)
      throw invalid(declaration.name.local, "The object holds itself, or is nested too deeply.");
    const element = createElement(name);
    const members = membersOf(type);
    if (content === null) appendAttribute(element, createAttribute(XSI_NIL, "true"));
    else if (type.kind === "simple") appendText(element, text(content, type, path));
    else {
      const given = new Map(isPlainObject(content) ? Object.entries(content) : [["#text", content]]);
      const keys = members.flatMap((member) => keyOf(member) ?? []);
      const stray = [...given.keys()].find((key) => !keys.includes(key));
      if (stray !== undefined) {
        const unknown = `There is no member "${stray}".${didYouMean(stray, keys)}`;
        throw invalid(path, isPlainObject(content) ? unknown : "Expected an object.");
      }
      for (const member of members) {
        const key = keyOf(member) ?? "";
        add(element, member, given.get(key), `${path}/${key}`, depth);
        given.delete(key);
      }
    }
    return element;
  }

  function add(parent: ElementNode, member: Member, content: unknown, path: string, depth: number): void {
    if (member.kind === "element") {
      if (member.many && content === null) return;
      const { element } = member;
      for (const each of member.many && Array.isArray(content) ? (content as unknown[]) : [content]) {
        if (each !== undefined && (each !== null || element.nillable))
          appendChild(parent, build(each, element, path, depth + 1));
      }
    } else if (content !== undefined && content !== null && member.kind !== "wildcard") {
      const written = text(content, member.type, path);
      if (member.kind === "text") appendText(parent, written);
      else appendAttribute(parent, createAttribute(member.name, written));
    }
  }

  return build(value, declaration, declaration.name.local, 0);
}

export function keyOf(member: Member): string | undefined {
  if (member.kind === "wildcard") return undefined;
  if (member.kind === "text") return "#text";
  return member.kind === "attribute" ? `@${member.name.local}` : member.name.local;
}

function invalid(path: string, cause: string): DataspaceError {
  return new DataspaceError("XQDY0027", `${path}: ${cause}`);
}
