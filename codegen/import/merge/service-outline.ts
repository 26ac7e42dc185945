import { DataspaceError } from "../../../src/common/errors.js";
import type { SourceFile } from "../../../src/common/location.js";
import type { ElementNode } from "../../../src/xml/node.js";
import { attributeValue } from "../../../src/xml/tree.js";
import type {
  FunctionDeclaration,
  Module,
  Pragma,
  SchemaImport,
  Span,
} from "../../../src/xquery/syntax/ast.js";
import { parseModule } from "../../../src/xquery/syntax/parser.js";
import { Prefixes } from "../prefixes.js";
import type { Outline, Part, Section } from "./outline.js";
import { PlacedElement } from "./placed-element.js";

/** The metadata, the schema imports and the functions of a physical service. */
export function serviceOutline(source: SourceFile): Outline {
  const module = parseService(source);
  const pragma = module.pragmas.find(({ name }) => name === "xds");
  const metadata = pragma && PlacedElement.parse(source, pragma);
  if (!metadata || metadata.children("userDefinedView").length > 0) return [];
  const id = `a physical service of ${attributeValue(metadata.node, "targetType")?.replace(/^.*:/, "")}`;
  const imports: Section = {
    id: "imports",
    parts: module.schemaImports.map((schemaImport) => importPart(source.text, schemaImport)),
    insertAt: pragmaSpan(source.text, pragma).end,
    separator: "\n",
  };
  const functions: Section = {
    id: "functions",
    parts: module.functions.map((declaration) => functionPart(source.text, declaration)),
    insertAt: source.text.trimEnd().length,
    separator: "\n\n",
  };
  return [metadata.section(id, metadataPart), metadata.bindings("a pragma"), imports, functions];
}

/** The prefixes for a new version of the service, which agree with those of the file that is there. */
export function prefixesFor(existing: SourceFile | undefined): Prefixes {
  if (!existing) return new Prefixes([], new Map());
  const module = parseService(existing);
  const imported = new Map<string, string>();
  for (const schemaImport of module.schemaImports) {
    const prefix = prefixOf(existing.text, schemaImport);
    if (prefix !== undefined && !imported.has(schemaImport.namespace))
      imported.set(schemaImport.namespace, prefix);
  }
  return new Prefixes(module.namespaces.keys(), imported);
}

function parseService(source: SourceFile): Module {
  return parseModule(source, ({ severity, code, message, ...location }) => {
    if (severity === "error") throw new DataspaceError(code, message, { location });
  });
}

function metadataPart(child: ElementNode): Omit<Part, "pieces"> | undefined {
  switch (child.name.local) {
    case "documentation":
      return { id: "documentation", label: "documentation", role: { kind: "code" } };
    case "relationalDB":
      return { id: "source", label: "source", role: { kind: "code" } };
    case "key":
      return { id: "key", label: "key", role: { kind: "fact" } };
    case "uniqueKey": {
      const id = `unique key ${attributeValue(child, "name")}`;
      return { id, label: id, role: { kind: "fact" } };
    }
    case "field": {
      const id = `column ${attributeValue(child, "xpath")}`;
      return { id, label: id, role: { kind: "fact" } };
    }
    case "relationshipTarget": {
      const role = attributeValue(child, "roleName");
      return { id: `role ${role}`, label: `navigation get${role}`, role: { kind: "code" } };
    }
    default:
      return undefined;
  }
}

function importPart(text: string, schemaImport: SchemaImport): Part {
  const prefix = prefixOf(text, schemaImport);
  return {
    id: `import ${schemaImport.locations.join(" ")}${prefix === undefined ? "" : ` as ${prefix}`}`,
    label: undefined,
    pieces: [withSemicolon(text, schemaImport)],
    role: prefix === undefined ? { kind: "code" } : { kind: "binding", prefix },
  };
}

function prefixOf(text: string, { start, end }: SchemaImport): string | undefined {
  return /^import\s+schema\s+namespace\s+([^\s=]+)/.exec(text.slice(start, end))?.[1];
}

function functionPart(text: string, declaration: FunctionDeclaration): Part {
  const { name, parameters, pragma, body, kind } = declaration;
  const code = withSemicolon(text, declaration);
  return {
    id: `${name.local}#${parameters.length}`,
    label: `${body ? "navigation" : kind} ${name.local}`,
    pieces: pragma ? [pragmaSpan(text, pragma), code] : [code],
    role: { kind: "code" },
  };
}

/** The parser gives the place of the XML alone. */
function pragmaSpan(text: string, { start, end }: Pragma): Span {
  return { start: text.lastIndexOf("(::", start), end: text.indexOf("::)", end) + "::)".length };
}

export function withSemicolon(text: string, { start, end }: Span): Span {
  return { start, end: text.indexOf(";", end - 1) + 1 };
}
