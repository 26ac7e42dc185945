import { required } from "../../src/common/errors.js";
import { badInput } from "../../src/plan/filter/operands.js";
import type { QName } from "../../src/xml/qname.js";
import type { LinkedModule } from "../../src/xquery/library.js";
import type { Module } from "../../src/xquery/syntax/ast.js";
import type { Member, SimpleType } from "../../src/xsd/schema.js";
import { stringLiteral } from "../import/markup.js";
import { insertion, type Edit } from "../import/merge/edits.js";
import { withSemicolon } from "../import/merge/service-outline.js";
import { Prefixes } from "../import/prefixes.js";
import type { Entity } from "./look-up.js";

/** Spells names in the code for one file, and collects the declarations that the file lacks for them. */
export class Prolog {
  readonly declarations: string[] = [];
  private readonly bound = new Map<string, string>();
  private readonly prefixes: Prefixes;
  private readonly imported = new Set<string>();

  /** A new file has no module. */
  constructor(private readonly module?: LinkedModule) {
    const namespaces = module?.syntax.namespaces ?? new Map<string, string>();
    for (const [prefix, uri] of namespaces)
      if (prefix !== "" && !this.bound.has(uri)) this.bound.set(uri, prefix);
    this.prefixes = new Prefixes(namespaces.keys(), new Map());
  }

  name({ uri, local }: QName): string {
    if (uri === "") return this.module?.syntax.namespaces.get("") ? `*:${local}` : local;
    if (!this.bound.has(uri))
      this.declarations.push(`declare namespace ${this.bind(uri)} = ${stringLiteral(uri)};`);
    return `${this.bound.get(uri)}:${local}`;
  }

  path(variable: string, members: readonly Member[]): string {
    const steps = members.flatMap((member) =>
      "name" in member ? [(member.kind === "attribute" ? "@" : "") + this.name(member.name)] : [],
    );
    return [variable, ...steps].join("/");
  }

  /** The name of a service's element, with its schema imported. */
  element({ service, element }: Entity): string {
    const { name, location } = element;
    if (!this.module?.schemas.element(name)) {
      // A schema without a namespace of its own is reached through one that includes it.
      const documents = service.module.schemas
        .documents()
        .filter(({ targetNamespace, chameleon }) => targetNamespace === name.uri && !chameleon);
      const declaring = documents.filter(({ path }) => path === location?.file);
      for (const { path } of declaring.length > 0 ? declaring : documents) this.importSchema(name.uri, path);
    }
    return this.typeName(name);
  }

  /** The name of an atomic type, with its schema imported. */
  simpleType({ name, location }: SimpleType): string {
    const known = required(name, "type name");
    if (location && !this.module?.schemas.type(known)) this.importSchema(known.uri, location.file);
    return this.typeName(known);
  }

  /** A name where no wildcard can stand for it. */
  typeName(name: QName): string {
    const spelled = this.name(name);
    if (!spelled.startsWith("*")) return spelled;
    throw badInput(
      `${name.local} has no namespace, so a file with a default element namespace cannot name it.`,
    );
  }

  importSchema(uri: string, path: string): void {
    if (this.imported.has(path)) return;
    this.imported.add(path);
    const binding = uri === "" || this.bound.has(uri) ? "" : `namespace ${this.bind(uri)} = `;
    this.declarations.push(
      `import schema ${binding}${stringLiteral(uri)} at ${stringLiteral(`ld:${path}`)};`,
    );
  }

  /** Adds the declarations to the module's file. */
  edits(): Edit[] {
    if (!this.module || this.declarations.length === 0) return [];
    const [offset, lines] = [placeForImports(this.module.syntax), this.declarations.join("\n")];
    return [insertion(offset, offset === 0 ? `${lines}\n` : `\n${lines}`)];
  }

  private bind(uri: string): string {
    const prefix = this.prefixes.of(uri);
    this.bound.set(uri, prefix);
    return prefix;
  }
}

const VERSION_DECLARATION = /^\s*(?:\(:[^]*?:\)\s*)?xquery\s+version\b[^;]*;/;

/** After the last import, else after the file's pragma and version, whichever comes later. */
function placeForImports({ source: { text }, schemaImports, pragmas: [pragma] }: Module): number {
  const last = schemaImports.at(-1);
  const end = last
    ? withSemicolon(text, last).end
    : Math.max(
        VERSION_DECLARATION.exec(text)?.[0].length ?? 0,
        pragma ? text.indexOf("::)", pragma.end) + "::)".length : 0,
      );
  // A comment on the same line stays with what it follows.
  return end + (/^[ \t]*\(:(?!:)[^\n()]*:\)(?=[ \t]*\n)/.exec(text.slice(end))?.[0].length ?? 0);
}
