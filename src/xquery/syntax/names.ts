import { didYouMean, limitedHints } from "../../common/suggest.js";
import type { QName } from "../../xml/qname.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import {
  DRAFT_FN_NAMESPACE,
  FN_NAMESPACE,
  PREDECLARED_NAMESPACES,
  UNBOUND_NAMESPACE,
  XDT_NAMESPACE,
} from "../namespaces.js";
import type { Namespaces } from "./ast.js";
import type { Scanner } from "./scanner.js";

/** Decides the namespace of a name without a prefix. Variables and attributes are `plain`. */
export type NameRole = "element" | "type" | "function" | "plain";

export const NO_NAMESPACES: Namespaces = new Map();

/** The bindings of the prolog, or of one direct element constructor. Read them only once all are known. */
export class NamespaceScope {
  readonly outer: NamespaceScope | undefined;
  private own: Map<string, string> | undefined;
  private cachedAll: Namespaces | undefined;
  private cachedDeclared: Namespaces | undefined;

  constructor(outer?: NamespaceScope) {
    this.outer = outer;
    if (!outer) this.own = new Map(PREDECLARED_NAMESPACES);
  }

  /** An empty `uri` takes the binding away. */
  bind(prefix: string, uri: string): void {
    this.own ??= new Map();
    if (uri === "" && !this.outer) this.own.delete(prefix);
    else this.own.set(prefix, uri);
  }

  binds(prefix: string): boolean {
    return this.own?.has(prefix) ?? false;
  }

  lookUp(prefix: string): string | undefined {
    return this.own?.get(prefix) ?? this.outer?.lookUp(prefix);
  }

  get all(): Namespaces {
    return (this.cachedAll ??= this.over(this.outer?.all ?? NO_NAMESPACES));
  }

  /** Those of direct constructors alone. */
  get declared(): Namespaces {
    return (this.cachedDeclared ??= this.outer ? this.over(this.outer.declared) : NO_NAMESPACES);
  }

  private over(inherited: Namespaces): Namespaces {
    return this.own ? new Map([...inherited, ...this.own]) : inherited;
  }
}

/**
 * Resolves names after the whole text is read, because a prefix may be declared after its use: by a late
 * prolog declaration, or by an `xmlns` attribute further along the same tag.
 */
export class NameResolver {
  readonly prolog = new NamespaceScope();
  scope = this.prolog;
  defaultFunctionNamespace = FN_NAMESPACE;
  private readonly scanner: Scanner;
  private readonly hint = limitedHints();
  private readonly tasks: ((scope: NamespaceScope) => void)[] = [];
  private readonly taskScopes: NamespaceScope[] = [];

  constructor(scanner: Scanner) {
    this.scanner = scanner;
  }

  /** Runs `task` once every declaration is known, with the scope of this point in the text. */
  later(task: (scope: NamespaceScope) => void): void {
    this.tasks.push(task);
    this.taskScopes.push(this.scope);
  }

  finish(): void {
    this.tasks.forEach((task, index) => task(this.taskScopes[index] ?? this.prolog));
  }

  /** Takes the next token as a name. */
  parse(role: NameRole, what: string): QName {
    const start = this.scanner.position;
    return this.name(this.scanner.expectName(what), role, start);
  }

  name(lexical: string, role: NameRole, offset: number): QName {
    const colon = lexical.indexOf(":");
    const name: { uri: string; local: string; prefix?: string } =
      colon < 0
        ? { uri: "", local: lexical }
        : { uri: "", local: lexical.slice(colon + 1), prefix: lexical.slice(0, colon) };
    if (colon < 0 && role === "plain") return name;
    this.later((scope) => {
      if (name.prefix !== undefined) name.uri = this.uriOf(name.prefix, scope, offset);
      else name.uri = role === "function" ? this.defaultFunctionNamespace : (scope.lookUp("") ?? "");
      if (role === "function" || role === "type") modernize(name);
    });
    return name;
  }

  /** Fills in the node's in-scope namespaces. */
  withNamespaces<Node extends { namespaces: Namespaces }>(node: Node): Node {
    this.later((scope) => {
      node.namespaces = scope.all;
    });
    return node;
  }

  withDeclaredNamespaces<Node extends { declaredNamespaces: Namespaces }>(node: Node): Node {
    this.later((scope) => {
      node.declaredNamespaces = scope.declared;
    });
    return node;
  }

  uriOf(prefix: string, scope: NamespaceScope, offset: number): string {
    const uri = scope.lookUp(prefix);
    if (uri) return uri;
    const hint = this.hint(() => didYouMean(prefix, [...scope.all.keys()].filter(Boolean)));
    this.scanner.complain("XPST0081", `The prefix "${prefix}" is not declared.${hint}`, offset);
    return UNBOUND_NAMESPACE;
  }
}

/** Turns a function or type name of the 2004 draft into the standard one. */
function modernize(name: { uri: string; local: string }): void {
  if (name.uri === DRAFT_FN_NAMESPACE) name.uri = FN_NAMESPACE;
  if (name.uri !== XDT_NAMESPACE) return;
  name.uri = XS_NAMESPACE;
  if (name.local === "untypedAny") name.local = "untyped";
}
