import type { Location } from "../../common/location.js";
import { didYouMean } from "../../common/suggest.js";
import { describeNamespace, splitQName } from "../../xml/names.js";
import type { ElementNode } from "../../xml/node.js";
import type { QName } from "../../xml/qname.js";
import { XS, builtinType } from "../builtin-types.js";
import {
  XS_NAMESPACE,
  type AttributeMember,
  type SimpleType,
  type ComplexType,
  type ElementDeclaration,
  type SchemaType,
  type Term,
} from "../schema.js";
import type { Definition, Document, Reference, SymbolSpace } from "./document.js";
import type { Linkage } from "./linkage.js";
import { at, type Problems } from "./problems.js";
import { documentationOf, token, isTopLevel } from "./syntax.js";

/** What the units of one schema set have in common. */
export interface Compilation {
  readonly linkage: Linkage;
  unitOf(document: Document): Unit;
  /** Complex types are filled in from here, so that they can refer to each other at any depth. */
  readonly pending: (() => void)[];
  /** The definitions being built, outermost first. */
  readonly underway: { readonly unit: Unit; readonly node: ElementNode }[];
}

const MAX_DEFINITION_DEPTH = 200;

/** The components compiled from one document, by the node that declares them. */
export class Unit {
  readonly simpleTypes = new Map<ElementNode, SimpleType>();
  readonly complexTypes = new Map<ElementNode, ComplexType>();
  readonly completedTypes = new Map<ElementNode, ComplexType>();
  readonly elements = new Map<ElementNode, ElementDeclaration>();
  readonly attributes = new Map<ElementNode, AttributeMember>();
  readonly groups = new Map<ElementNode, Term>();
  readonly attributeGroups = new Map<ElementNode, AttributeUses>();
  readonly problems: Problems;

  constructor(
    readonly document: Document,
    readonly compilation: Compilation,
  ) {
    this.problems = document.problems;
  }

  /** Builds a component once. One that needs itself is reported, and is `undefined` to that inner use. */
  once<T>(built: Map<ElementNode, T>, node: ElementNode, build: () => T): T | undefined {
    const known = built.get(node);
    if (known) return known;

    const { underway } = this.compilation;
    const start = underway.findIndex((outer) => outer.node === node && outer.unit === this);
    if (start >= 0) {
      const names = [...underway.slice(start), { node }].flatMap((step) => token(step.node, "name") ?? []);
      const message = `"${token(node, "name")}" is defined in terms of itself: ${names.join(" > ")}.`;
      this.problems.error(node, message, "CIRCULAR_DEFINITION");
      return undefined;
    }
    if (underway.length >= MAX_DEFINITION_DEPTH) {
      const message = `Definitions build on each other more than ${MAX_DEFINITION_DEPTH} deep here.`;
      this.problems.error(node, message, "UNSUPPORTED_SCHEMA");
      return undefined;
    }
    underway.push({ unit: this, node });
    const component = build();
    underway.pop();
    built.set(node, component);
    return component;
  }

  describe(node: ElementNode): { documentation: string | undefined; location: Location } {
    return { documentation: documentationOf(node), location: this.problems.locate(node) };
  }

  /** A local declaration is in the target namespace only if its form is qualified. */
  declaredName(node: ElementNode): QName {
    const { root, targetNamespace } = this.document;
    const form = token(node, "form") ?? token(root, `${node.name.local}FormDefault`);
    const uri = isTopLevel(node) || form === "qualified" ? targetNamespace : "";
    return { uri, local: token(node, "name") ?? "" };
  }

  /** The definition that a QName in an attribute refers to, if the node has the attribute. Reports a wrong name. */
  resolve(
    node: ElementNode,
    attribute: string,
    space: SymbolSpace,
    text = token(node, attribute),
  ): Definition | undefined {
    if (text === undefined) return undefined;
    const place = at(node, attribute);
    const name = this.document.nameIn(node, text);
    if (!name) {
      const prefix = splitQName(text)?.prefix;
      const message = prefix
        ? `The prefix "${prefix}" is not declared.`
        : `"${text}" is not a qualified name.`;
      this.problems.error(place, message);
      return undefined;
    }
    const definition = this.compilation.linkage.find(this.document, { space, name });
    if (!definition && !this.document.lostNamespaces.has(name.uri)) {
      const message = `There is no ${space} "${name.local}" in ${describeNamespace(name.uri)}.`;
      this.problems.error(place, message + this.hint({ space, name }), "UNKNOWN_COMPONENT");
    }
    return definition;
  }

  /** The built-in type that a QName in an attribute names, if it names one. */
  builtinType(node: ElementNode, attribute: string, text = token(node, attribute)): SchemaType | undefined {
    const name = text === undefined ? undefined : this.document.nameIn(node, text);
    return name && builtinType(name);
  }

  unitOf({ document }: Definition): Unit {
    return this.compilation.unitOf(document);
  }

  private hint({ space, name }: Reference): string {
    const { linkage } = this.compilation;
    const [path] = linkage.store.pathsDefining({ space, name });
    if (path !== undefined) {
      return ` It is defined in ${path}: ${name.uri === this.document.targetNamespace ? "include" : "import"} that file.`;
    }
    const known = linkage.definitionsIn(space).map((other) => other.name);
    if (space === "type") known.push(...Object.keys(XS).map((local) => ({ uri: XS_NAMESPACE, local })));
    const namesake = known.find(({ local }) => local === name.local);
    if (namesake) return ` There is one in ${describeNamespace(namesake.uri)}: check the prefix.`;
    return didYouMean(
      name.local,
      known.filter(({ uri }) => uri === name.uri).map(({ local }) => local),
    );
  }
}

export interface AttributeUses {
  /** By `nameKey`, like `prohibited`. */
  readonly members: Map<string, AttributeMember>;
  readonly prohibited: Set<string>;
  anyAttribute: boolean;
}
