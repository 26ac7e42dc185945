import { posix } from "node:path";
import { DataspaceError } from "../../../src/common/errors.js";
import { badInput } from "../../../src/plan/filter/operands.js";
import { XML_NAMESPACE } from "../../../src/xml/names.js";
import { displayName, nameKey, sameName, type QName } from "../../../src/xml/qname.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import {
  XS_NAMESPACE,
  XSI_NAMESPACE,
  type ElementDeclaration,
  type SchemaSet,
  type SimpleType,
} from "../../../src/xsd/schema.js";
import { element, type Attributes } from "../../import/markup.js";
import { Prefixes } from "../../import/prefixes.js";
import { restriction, type FieldType } from "../../import/schema-text.js";
import { copiedType } from "../service-fields.js";
import { contentOf, either, isElement, single, type Item, type Shape, type Term } from "./shape.js";

export type Built = Extract<Item, { content: Shape }>;

export interface SchemaPlace {
  /** Where the root element's schema goes. Those for other namespaces go beside it. */
  readonly path: string;
  /** What the service imports now. */
  readonly schemas: SchemaSet;
}

/** A type as a declaration states it: by attributes, or by a child. */
interface Typing {
  readonly attributes?: Attributes;
  readonly child?: string;
}

const MAX_DEPTH = 60;

/** The texts by path: the root's schema, and one for each other namespace that has a constructed name. */
export function schemaFiles(
  root: Built,
  place: SchemaPlace,
): { files: Map<string, string>; notes: string[] } {
  const writer = new SchemaWriter(root, place);
  return { files: writer.files(), notes: [...writer.notes] };
}

export function cannotInfer(
  { problem, location }: Extract<Item, { kind: "unknown" }>,
  what: string,
): DataspaceError {
  const advice = "Declare a type there, or cast the value, as with xs:string(…). Nothing was written.";
  return new DataspaceError(
    "BAD_USER_INPUT",
    `Cannot tell the type of ${what}. ${problem} ${advice}`,
    location && { location },
  );
}

/** One file's namespace, and what its declarations need of others. */
class SchemaFile {
  readonly globals = new Map<string, Built>();
  private readonly bindings = new Map<string, string>();
  private readonly prefixes = new Prefixes([], this.bindings);
  private readonly links = new Set<string>();

  constructor(
    readonly namespace: string,
    readonly path: string,
  ) {}

  /** Spells the name of a component that the file `path` declares. */
  refer({ uri, local }: QName, path: string | undefined): string {
    const schemaLocation =
      path &&
      posix.relative(`/${posix.dirname(this.path)}`, `/${path}`).replace(/[% #?]/g, encodeURIComponent);
    if (uri !== this.namespace)
      this.links.add(element("xs:import", { namespace: uri || undefined, schemaLocation }));
    else if (path !== this.path) this.links.add(element("xs:include", { schemaLocation }));
    if (uri === "") return local;
    return `${uri === XML_NAMESPACE ? "xml" : this.prefixes.of(uri)}:${local}`;
  }

  text(declarations: readonly string[]): string {
    const bindings = Object.fromEntries([...this.bindings].map(([uri, prefix]) => [`xmlns:${prefix}`, uri]));
    const attributes = {
      "xmlns:xs": XS_NAMESPACE,
      ...bindings,
      targetNamespace: this.namespace || undefined,
    };
    return `<?xml version="1.0" encoding="UTF-8"?>\n${element("xs:schema", attributes, [...this.links, ...declarations])}\n`;
  }
}

class SchemaWriter {
  readonly notes = new Set<string>();
  private readonly byNamespace = new Map<string, SchemaFile>();
  private readonly stem: string;
  /** A name that is constructed in two places gets one declaration, so the second may widen what is written. */
  private readonly seen = new Set<Built>();

  constructor(
    private readonly root: Built,
    private readonly place: SchemaPlace,
  ) {
    this.stem = place.path.replace(/\.xsd$/i, "");
    this.byNamespace.set(root.name.uri, new SchemaFile(root.name.uri, place.path));
    this.declareGlobally(root);
  }

  files(): Map<string, string> {
    const write = (): Map<string, string> => {
      const texts = new Map<string, string>();
      for (const file of this.byNamespace.values()) {
        const declarations: string[] = [];
        for (const item of file.globals.values())
          declarations.push(this.declaration(item, {}, file, [item.name.local]));
        texts.set(file.path, file.text(declarations));
      }
      return texts;
    };
    // The first round finds the global declarations, which the second has in full.
    write();
    return write();
  }

  private isOwn(path: string | undefined): boolean {
    return path === this.place.path || path?.replace(/_ns\d+\.xsd$/, "") === this.stem;
  }

  private declareGlobally(item: Built): SchemaFile {
    const { uri, local } = item.name;
    const file =
      this.byNamespace.get(uri) ?? new SchemaFile(uri, `${this.stem}_ns${this.byNamespace.size}.xsd`);
    this.byNamespace.set(uri, file);
    const earlier = file.globals.get(item.kind + local);
    if (!earlier) file.globals.set(item.kind + local, item);
    else if (!this.seen.has(item))
      file.globals.set(item.kind + local, { ...item, content: either(earlier.content, item.content) });
    this.seen.add(item);
    return file;
  }

  /** An element or attribute within a type. */
  private member({ item, optional, many }: Term, file: SchemaFile, trail: readonly string[]): string {
    if (item.kind === "unknown") throw cannotInfer(item, trail.join("/"));
    if (item.kind === "value") return "";
    const here = [...trail, item.name.local];
    if (here.length > MAX_DEPTH) throw badInput(`${here.slice(0, 4).join("/")}/… is nested without end.`);
    // An element that is there without its number or date reads as missing, or as nil where
    // its place in a list or its attributes would go missing with it.
    const isBlank = item.kind !== "recursive" && item.kind !== "declared" && mayBeBlank(item.content);
    const isNil = isBlank && (many || item.content.length > 1);
    const occurs =
      item.kind === "attribute"
        ? { use: optional || isBlank ? undefined : "required" }
        : {
            minOccurs: optional || (isBlank && !isNil) ? 0 : undefined,
            maxOccurs: many ? "unbounded" : undefined,
          };
    const tag = item.kind === "attribute" ? "xs:attribute" : "xs:element";
    const reference = (path: string | undefined): string =>
      element(tag, { ref: file.refer(item.name, path), ...occurs });

    if (item.kind === "recursive") {
      if (sameName(item.name, this.root.name)) return reference(this.place.path);
      const problem = `It comes from a recursive call, and no schema declares it. Write the type of that function first.`;
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `Cannot tell the type of ${here.join("/")}. ${problem}`,
        item,
      );
    }
    if (item.kind === "declared" && item.declaration.global) {
      const path = item.declaration.location?.file;
      if (!this.isOwn(path) || sameName(item.name, this.root.name)) return reference(path);
    }
    if (item.name.uri === "" || item.name.uri === file.namespace) {
      const form = item.name.uri === "" ? undefined : "qualified";
      return this.declaration(item, { form, ...occurs, ...(isNil && { nillable: true }) }, file, here);
    }
    if (item.name.uri === XML_NAMESPACE) return reference(undefined);
    const built: Built =
      item.kind === "declared" ? { kind: "built", name: item.name, content: contentOf(item) } : item;
    const existing =
      built.kind === "built"
        ? this.place.schemas.element(item.name)
        : this.place.schemas.attribute(item.name);
    if (!existing || this.isOwn(existing.location?.file)) return reference(this.declareGlobally(built).path);
    if ("global" in existing) checkFit(built.content, existing, here);
    return reference(existing.location?.file);
  }

  private declaration(
    item: Exclude<Item, { kind: "value" | "unknown" | "recursive" }>,
    occurs: Attributes,
    file: SchemaFile,
    trail: readonly string[],
  ): string {
    const content = contentOf(item);
    const nillable =
      content.some(({ item: each }) => isInstanceAttribute(each) && each.name.local === "nil") || undefined;
    const declared = item.kind === "declared" ? item.declaration.type : undefined;
    let typing: Typing;
    if (declared === XS.anyType) typing = {};
    else if (declared?.kind === "simple") typing = simpleTyping(copiedType(declared));
    else if (declared?.name && !this.isOwn(declared.location?.file))
      typing = { attributes: { type: file.refer(declared.name, declared.location?.file) } };
    else typing = this.typing(content, file, trail);
    const attributes = { name: item.name.local, ...typing.attributes, nillable, ...occurs };
    return element(item.kind === "attribute" ? "xs:attribute" : "xs:element", attributes, [typing.child]);
  }

  private typing(content: Shape, file: SchemaFile, trail: readonly string[]): Typing {
    if (content.some(({ item }) => isInstanceAttribute(item) && item.name.local === "type"))
      throw badInput(
        `${trail.join("/")} has an xsi:type, so its schema must be written by hand. Nothing was written.`,
      );
    const written = (terms: Shape): string[] => terms.map((term) => this.member(term, file, trail));
    const attributes = written(
      content.filter(({ item }) => item.kind === "attribute" && !isInstanceAttribute(item)),
    );
    const children = content.filter(({ item }) => isElement(item) || item.kind === "unknown");
    const text = content.find(({ item }) => item.kind === "value");
    if (children.length > 0) {
      const first = children.findIndex(({ alternates }) => alternates);
      const last = children.findLastIndex(({ alternates }) => alternates);
      const group =
        first < last
          ? children
              .slice(first, last + 1)
              .map(({ item }) => single(item))
              .flat()
          : [];
      const particles =
        group.length === 0
          ? written(children)
          : [
              ...written(children.slice(0, first)),
              element("xs:choice", { minOccurs: 0, maxOccurs: "unbounded" }, written(group)),
              ...written(children.slice(last + 1)),
            ];
      return {
        child: element("xs:complexType", { mixed: text && true }, [
          element("xs:sequence", {}, particles),
          ...attributes,
        ]),
      };
    }
    const own = text?.item.kind === "value" ? text.item.type : XS.string;
    if (text?.many && !isString(own))
      this.notes.add(`${trail.join("/")} is a string, since it may hold several values or pieces.`);
    const { base, facets } = copiedType(text?.many ? XS.string : own);
    // The empty string may break the facets.
    if (attributes.length === 0 && trail.length + Number(!!text) > 1)
      return simpleTyping({ base, facets: text?.optional && isString(own) ? [] : facets });
    const extension = element("xs:extension", { base: `xs:${base}` }, attributes);
    return {
      child: element(
        "xs:complexType",
        {},
        text ? [element("xs:simpleContent", {}, [extension])] : attributes,
      ),
    };
  }
}

function simpleTyping(type: FieldType): Typing {
  return type.facets.length === 0
    ? { attributes: { type: `xs:${type.base}` } }
    : { child: element("xs:simpleType", {}, [restriction(type)]) };
}

function isInstanceAttribute(item: Item): item is Built {
  return item.kind === "attribute" && item.name.uri === XSI_NAMESPACE;
}

function isString(type: SimpleType): boolean {
  return type.primitive === "string" || type.primitive === "untypedAtomic";
}

function mayBeBlank(content: Shape): boolean {
  if (content.some(({ item }) => isElement(item))) return false;
  return content.some(
    ({ item, optional, many }) => item.kind === "value" && optional && !many && !isString(item.type),
  );
}

/** A constructed element whose name an imported schema has must keep to that declaration. */
function checkFit(content: Shape, declaration: ElementDeclaration, trail: readonly string[]): void {
  const { name, location } = declaration;
  const allowed = contentOf({ kind: "declared", name, declaration });
  if (allowed.some(({ item }) => item.kind === "unknown")) return;
  const keyOf = ({ item }: Term): string | undefined =>
    "name" in item && !isInstanceAttribute(item as Item)
      ? `${isElement(item) ? "" : "@"}${nameKey(item.name)}`
      : undefined;
  const refuse = (problem: string): DataspaceError =>
    badInput(
      `${trail.join("/")} ${problem}, unlike ${displayName(name)} in ${location?.file}. Give it a name of its own. Nothing was written.`,
    );
  for (const term of allowed)
    if (keyOf(term) && !term.optional && !content.some((each) => keyOf(each) === keyOf(term)))
      throw refuse(`lacks ${keyOf(term)}`);
  for (const term of content.filter(keyOf)) {
    const match = allowed.find((each) => keyOf(each) === keyOf(term))?.item;
    if (!match) throw refuse(`has ${keyOf(term)}`);
    if (term.item.kind === "built" && match.kind === "declared")
      checkFit(term.item.content, match.declaration, [...trail, match.name.local]);
  }
}
