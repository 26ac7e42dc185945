import type { Report } from "../../common/diagnostic.js";
import { locate } from "../../common/location.js";
import { limitedHints } from "../../common/suggest.js";
import { nameKey, sameName, type QName } from "../../xml/qname.js";
import { resolveFunction, type Library, type LinkedFunction, type LinkedModule } from "../library.js";
import type { Call, FunctionDeclaration, Module, Span, VariableDeclaration } from "../syntax/ast.js";
import { findInScope, forEachChildInScope, type Scope, type SyntaxNode } from "../syntax/walk.js";

/** The declaration that code belongs to. The query body has none. */
export type Owner = FunctionDeclaration | VariableDeclaration | undefined;

/** A node with what surrounds it. */
export interface Site {
  readonly node: SyntaxNode;
  readonly parent: Site | undefined;
  /** Without parameters and global variables. */
  readonly scope: Scope | undefined;
  readonly owner: Owner;
}

export type Rule = (context: CheckContext) => void;

export class CheckContext {
  readonly module: LinkedModule;
  readonly library: Library;
  /** Every node of the module, parents first. */
  readonly sites: readonly Site[];
  readonly hint = limitedHints();
  private readonly report: Report;
  private readonly callees = new Map<string, LinkedFunction | undefined>();

  constructor(module: LinkedModule, library: Library, report: Report) {
    this.module = module;
    this.library = library;
    this.report = report;
    this.sites = sitesOf(module.syntax);
  }

  /** The declared function that the call means, if any. */
  callee({ name, args }: Call): LinkedFunction | undefined {
    const key = `${args.length} ${nameKey(name)}`;
    if (!this.callees.has(key))
      this.callees.set(key, resolveFunction(this.library, this.module, name, args.length));
    return this.callees.get(key);
  }

  error(code: string, message: string, at: Span): void {
    this.report({ severity: "error", code, message, ...locate(this.module.syntax.source, at.start) });
  }

  warn(code: string, message: string, at: Span): void {
    this.report({ severity: "warning", code, message, ...locate(this.module.syntax.source, at.start) });
  }
}

function sitesOf(syntax: Module): Site[] {
  const sites: Site[] = [];
  const add = (site: Site): void => {
    sites.push(site);
    forEachChildInScope(site.node, site.scope, (node, scope) =>
      add({ node, parent: site, scope, owner: site.owner }),
    );
  };
  const addRoot = (node: SyntaxNode | undefined, owner: Owner): void => {
    if (node) add({ node, parent: undefined, scope: undefined, owner });
  };
  for (const variable of syntax.variables) addRoot(variable.value, variable);
  for (const declaration of syntax.functions) addRoot(declaration.body, declaration);
  addRoot(syntax.body, undefined);
  return sites;
}

export function functionOf(owner: Owner): FunctionDeclaration | undefined {
  return owner && "parameters" in owner ? owner : undefined;
}

/** Whether the variable is a parameter, or is bound by the code around the site. */
export function isLocal({ scope, owner }: Site, name: QName): boolean {
  if (findInScope(scope, name)) return true;
  return functionOf(owner)?.parameters.some((parameter) => sameName(parameter.name, name)) ?? false;
}
