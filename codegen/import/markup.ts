import { escapeAttribute, escapeText } from "../../src/xml/write.js";
import { ANNOTATIONS } from "./annotations.js";

/** An attribute whose value is undefined is left out. */
export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

function attributeText(attributes: Attributes): string {
  return Object.entries(attributes)
    .map(([key, value]) => (value === undefined ? "" : ` ${key}="${escapeAttribute(String(value))}"`))
    .join("");
}

/** An element with each child on a line of its own. */
export function element(
  name: string,
  attributes: Attributes = {},
  children: readonly (string | undefined)[] = [],
): string {
  const written = attributeText(attributes);
  const content = children.filter((child) => child !== undefined);
  if (content.length === 0) return `<${name}${written}/>`;
  return [
    `<${name}${written}>`,
    ...content.map((child) => `  ${child.replaceAll("\n", "\n  ")}`),
    `</${name}>`,
  ].join("\n");
}

/** Line breaks become references, so that indenting the element does not change its text. */
export function textElement(name: string, text: string, attributes: Attributes = {}): string {
  return `<${name}${attributeText(attributes)}>${escapeText(text).replaceAll("\n", "&#10;")}</${name}>`;
}

export function stringLiteral(text: string): string {
  return `"${text.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}"`;
}

/** Comment brackets in names and documentation become references, so that they cannot end the pragma. */
export function pragmaSafe(xml: string): string {
  return xml.replaceAll(":)", ":&#41;").replaceAll("(:", "&#40;:");
}

export function pragma(name: "xds" | "function", xml: string): string {
  return `(::pragma ${name} ${pragmaSafe(xml)}::)`;
}

/** The lines of a function's declaration, below a pragma with the attributes. */
export function declared(attributes: Attributes, ...lines: string[]): string {
  const xml = element("f:function", { "xmlns:f": ANNOTATIONS, ...attributes });
  return [pragma("function", xml), ...lines].join("\n");
}
