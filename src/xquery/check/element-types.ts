import { sameName, type QName } from "../../xml/qname.js";
import { elementMember } from "../../xsd/members.js";
import type { SchemaSet, SchemaType } from "../../xsd/schema.js";
import { FN_NAMESPACE } from "../namespaces.js";
import type { Call, SequenceType, Step } from "../syntax/ast.js";
import { findInScope, type SyntaxNode } from "../syntax/walk.js";
import { functionOf, type CheckContext, type Site } from "./context.js";

/** What every item of a sequence is known to be: an element of this schema type. */
export interface ElementType {
  /** For messages. */
  readonly label: string;
  readonly type: SchemaType;
  /** Where types derived from it would be declared. */
  readonly schemas: SchemaSet;
}

/** The functions that return some of their first argument's items. */
const SELECTING_FUNCTIONS = new Set([
  "exactly-one",
  "one-or-more",
  "zero-or-one",
  "remove",
  "reverse",
  "subsequence",
  "unordered",
]);

function declaredType(declared: SequenceType | undefined, schemas: SchemaSet): ElementType | undefined {
  const item = declared?.item;
  if (item?.kind !== "element" && item?.kind !== "schema-element") return undefined;
  const typeName = item.kind === "element" ? item.typeName : undefined;
  const element = item.name && schemas.element(item.name);
  const type = typeName ? schemas.type(typeName) : element?.abstract ? undefined : element?.type;
  const label = (item.name ?? typeName)?.local;
  return type && label ? { label, type, schemas } : undefined;
}

/** Infers element types where declarations make them certain, and nowhere else. */
export class ElementTypes {
  private readonly context: CheckContext;
  private readonly types = new Map<SyntaxNode, ElementType>();
  private readonly focuses = new Map<SyntaxNode, ElementType>();

  constructor(context: CheckContext) {
    this.context = context;
    // A node needs its children and what comes before it, so a site is finished when the walk leaves it.
    let open: Site | undefined;
    for (const site of [...context.sites, undefined]) {
      for (; open && open !== site?.parent; open = open.parent) remember(this.types, open, this.infer(open));
      if (site) remember(this.focuses, site, this.inferFocus(site));
      open = site;
    }
  }

  /** The type of the context item at the node. */
  focusAt(node: SyntaxNode): ElementType | undefined {
    return this.focuses.get(node);
  }

  private inferFocus({ node, parent }: Site): ElementType | undefined {
    const outer = parent?.node;
    if (outer?.kind === "step") return this.stepType(outer);
    if (outer?.kind === "path" && node === outer.right) return this.types.get(outer.left);
    if (outer?.kind === "filter" && node !== outer.base) return this.types.get(outer.base);
    return outer && this.focuses.get(outer);
  }

  private infer(site: Site): ElementType | undefined {
    const { node } = site;
    switch (node.kind) {
      case "contextItem":
        return this.focuses.get(node);
      case "variable":
        return this.variableType(site, node.name);
      case "step":
        return this.stepType(node);
      case "path":
        return this.types.get(node.right);
      case "filter":
        return this.types.get(node.base);
      case "flwor":
        return this.types.get(node.result);
      case "call":
        return this.resultType(node);
      case "treat":
        return declaredType(node.type, this.context.module.schemas);
      default:
        return undefined;
    }
  }

  private variableType({ scope, owner }: Site, name: QName): ElementType | undefined {
    const { schemas, syntax } = this.context.module;
    const binder = findInScope(scope, name)?.binder;
    if (!binder) {
      const named = (binding: { name: QName }): boolean => sameName(binding.name, name);
      return declaredType(
        (functionOf(owner)?.parameters.find(named) ?? syntax.variables.find(named))?.type,
        schemas,
      );
    }
    switch (binder.kind) {
      case "for":
      case "iterate":
      case "let":
      case "quantified":
        if (!sameName(binder.name, name)) return undefined;
        return declaredType(binder.type, schemas) ?? this.types.get(binder.value);
      case "case":
      case "declare":
        return declaredType(binder.type, schemas);
      case "partition":
        return this.types.get(binder.value);
      default:
        return undefined;
    }
  }

  private stepType(step: Step): ElementType | undefined {
    const focus = this.focuses.get(step);
    if (!focus || step.axis !== "child" || step.test.kind !== "name") return undefined;
    const element = elementMember(focus.type, step.test.name)?.element;
    return element && { label: element.name.local, type: element.type, schemas: focus.schemas };
  }

  private resultType(call: Call): ElementType | undefined {
    const [first] = call.args;
    if (call.name.uri === FN_NAMESPACE) {
      return first && SELECTING_FUNCTIONS.has(call.name.local) ? this.types.get(first) : undefined;
    }
    const callee = this.context.callee(call);
    return callee && declaredType(callee.declaration.returnType, callee.module.schemas);
  }
}

function remember(known: Map<SyntaxNode, ElementType>, { node }: Site, type: ElementType | undefined): void {
  if (type) known.set(node, type);
}
