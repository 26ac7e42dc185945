import { sameName, type QName } from "../../src/xml/qname.js";
import { functionOf, type CheckContext, type Site } from "../../src/xquery/check/context.js";
import { ElementTypes } from "../../src/xquery/check/element-types.js";
import { findType } from "../../src/xquery/evaluate/item-types.js";
import type { LinkedModule } from "../../src/xquery/library.js";
import { FN_NAMESPACE } from "../../src/xquery/namespaces.js";
import type { Call, SequenceType } from "../../src/xquery/syntax/ast.js";
import { findInScope, type SyntaxNode } from "../../src/xquery/syntax/walk.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { elementMember } from "../../src/xsd/members.js";
import type { SimpleType } from "../../src/xsd/schema.js";

/** What every item of a value is known to be, or to hold. */
export interface StaticType {
  readonly element?: QName | undefined;
  readonly atomic?: SimpleType | undefined;
  /** A declaration also admits values of derived types. A literal, a cast or a field has just this one. */
  readonly isExact?: boolean;
}

const RESULTS = new Map([
  ["string", XS.string],
  ["concat", XS.string],
  ["count", XS.integer],
  ["current-date", XS.date],
  ["current-dateTime", XS.dateTime],
]);

export function declaredType(declared: SequenceType | undefined, module: LinkedModule): StaticType {
  const item = declared?.item;
  if (item?.kind === "element" || item?.kind === "schema-element") return { element: item.name };
  return item?.kind === "atomic" ? { atomic: simpleType(item.name, module) } : {};
}

function simpleType(name: QName, module: LinkedModule): SimpleType | undefined {
  const type = findType(name, module);
  return type?.kind === "simple" ? type : undefined;
}

/** The types that declarations and schemas make certain. Of any other expression it knows nothing. */
export class StaticTypes {
  private readonly sites: ReadonlyMap<SyntaxNode, Site>;
  private readonly elements: ElementTypes;

  constructor(private readonly context: CheckContext) {
    this.sites = new Map(context.sites.map((site) => [site.node, site]));
    this.elements = new ElementTypes(context);
  }

  of(node: SyntaxNode): StaticType {
    switch (node.kind) {
      case "literal":
        return { atomic: XS[node.type], isExact: true };
      case "cast":
        return { atomic: simpleType(node.typeName, this.context.module), isExact: true };
      case "variable":
        return this.variable(node, node.name);
      case "call":
        return this.result(node);
      case "path":
        return this.of(node.right);
      case "filter":
        return this.of(node.base);
      case "flwor":
        return this.of(node.result);
      case "step": {
        const focus = this.elements.focusAt(node);
        if (!focus || node.axis !== "child" || node.test.kind !== "name") return {};
        const { name, type } = elementMember(focus.type, node.test.name)?.element ?? {};
        return { element: name, atomic: type?.kind === "simple" ? type : undefined, isExact: true };
      }
      default:
        return {};
    }
  }

  private variable(node: SyntaxNode, name: QName): StaticType {
    const { module } = this.context;
    const site = this.sites.get(node);
    const binder = findInScope(site?.scope, name)?.binder;
    if (!binder) {
      const bindings = [...(functionOf(site?.owner)?.parameters ?? []), ...module.syntax.variables];
      return declaredType(bindings.find((each) => sameName(each.name, name))?.type, module);
    }
    if (binder.kind === "declare") return declaredType(binder.type, module);
    if ((binder.kind !== "for" && binder.kind !== "let") || !sameName(binder.name, name)) return {};
    return binder.type ? declaredType(binder.type, module) : this.of(binder.value);
  }

  private result(call: Call): StaticType {
    const callee = this.context.callee(call);
    if (callee) return declaredType(callee.declaration.returnType, callee.module);
    const { name, args } = call;
    if (name.uri !== FN_NAMESPACE) return { atomic: simpleType(name, this.context.module), isExact: true };
    if (name.local === "data" && args[0]) return { ...this.of(args[0]), element: undefined };
    return { atomic: RESULTS.get(name.local), isExact: true };
  }
}
