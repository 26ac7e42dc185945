import { DataspaceError } from "../../common/errors.js";
import { ANONYMOUS_ROLE, type AccessRule } from "../../dataspace/model/access-rule.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import type { Model } from "../../dataspace/model/model.js";
import { sameName } from "../../xml/qname.js";
import { calledFromModule } from "../../xquery/call-graph.js";
import { startsWith } from "../lineage/lineage.js";
import type { ResultRestriction } from "./result-restriction.js";

/**
 * The access rules that restrict one kind of caller: those who are subject to the same rules. Such callers share
 * plans, so this holds nobody's claims.
 */
export class Restrictions {
  private readonly results = new Map<DataFunction, ResultRestriction | undefined>();
  private readonly inner = new Map<DataService, Restrictions>();
  private readonly forbidden: ReadonlySet<DataFunction>;

  constructor(
    private readonly model: Model,
    readonly rules: readonly AccessRule[],
    /** An anonymous caller of a gateway with `auth`, who gets only what a rule grants. */
    private readonly isStranger = false,
  ) {
    this.forbidden = new Set(
      rules.flatMap((rule) => {
        if (rule.kind === "service") return rule.service.functions;
        if (rule.kind === "function") return rule.functions;
        return rule.kind === "rows" || rule.kind === "element" ? unguardedWrites(model, rule.service) : [];
      }),
    );
  }

  /** Whether the function may not be called at all, by the client or by another function on its behalf. */
  forbids(callee: DataFunction): boolean {
    return this.forbidden.has(callee);
  }

  refusal({ name }: DataFunction): DataspaceError {
    return this.isStranger
      ? new DataspaceError("UNAUTHENTICATED", `${name.local}() is not open to anonymous callers.`)
      : new DataspaceError("FORBIDDEN", `The caller may not use ${name.local}().`);
  }

  /** Whether the client may call the function itself. */
  admits(callee: DataFunction): boolean {
    return !this.forbids(callee) && (!this.isStranger || this.isOpenToStrangers(callee));
  }

  /** What the rules do to the function's result, if anything. */
  resultOf(callee: DataFunction): ResultRestriction | undefined {
    if (!this.results.has(callee)) {
      const restriction = givesRecords(callee) ? this.recordsOf(callee.service) : undefined;
      this.results.set(callee, restriction && this.isDerived(callee) ? repeated(restriction) : restriction);
    }
    return this.results.get(callee);
  }

  recordsOf(service: DataService): ResultRestriction | undefined {
    const own = this.rules.filter((rule) => "service" in rule && rule.service === service);
    const tests = own.flatMap((rule) => (rule.kind === "rows" ? rule.tests : []));
    const hidden = own.filter((rule) => rule.kind === "element");
    const { element } = service;
    if (!element || tests.length + hidden.length === 0) return undefined;
    return { element, tests: tests.map((test) => ({ test, hiddenAs: undefined })), hidden };
  }

  /**
   * The same rules, less those that forbid the service's functions. A caller who may use a procedure but not the read
   * function still needs that function traced, to find the tables.
   */
  forWritesOf(service: DataService): Restrictions {
    let inner = this.inner.get(service);
    if (!inner) {
      const rules = this.rules.filter(
        (rule) => !((rule.kind === "service" || rule.kind === "function") && rule.service === service),
      );
      this.inner.set(service, (inner = new Restrictions(this.model, rules)));
    }
    return inner;
  }

  /** Opening a service opens neither its writes nor the services that it navigates to. */
  private isOpenToStrangers(callee: DataFunction): boolean {
    const grants = this.model.accessRules.filter(({ roles }) => roles.includes(ANONYMOUS_ROLE));
    if (grants.some((rule) => rule.kind === "function" && rule.functions.includes(callee))) return true;
    const open = grants.flatMap((rule) => (rule.kind === "service" ? [rule.service] : []));
    if (callee.hasSideEffects || !open.includes(callee.service)) return false;
    const target = elementOf(callee.returns);
    return callee.kind !== "navigate" || open.some(({ element }) => target && element === target);
  }

  /** Whether the function takes records from others of its service, to which the rules have been applied. */
  private isDerived({ declaration, service }: DataFunction): boolean {
    return calledFromModule(this.model.library, service.module, [declaration]).some((linked) => {
      const callee = this.model.functionOf(linked.declaration);
      return callee?.service === service && givesRecords(callee);
    });
  }
}

/**
 * The create, update and delete procedures whose own code decides what they write. The rules on the service's records
 * cannot be applied to them, so they are forbidden, unless a function rule names them and so says who may call them.
 */
function unguardedWrites({ config, accessRules }: Model, { id, functions }: DataService): DataFunction[] {
  const isOverridden = config.services.get(id)?.updates.override !== undefined;
  const isPhysical = functions.some(
    ({ implementation, hasSideEffects }) => implementation.kind === "table" && hasSideEffects,
  );
  return functions.filter((procedure) => {
    const { kind } = procedure.implementation;
    const isGuarded =
      kind === "table" || kind === "updateMap" ? !isOverridden : kind === "xquery" && isPhysical;
    const isNamed = accessRules.some(
      (rule) => rule.kind === "function" && rule.functions.includes(procedure),
    );
    return ["create", "update", "delete"].includes(procedure.kind) && !isGuarded && !isNamed;
  });
}

function givesRecords({ service, returns, visibility }: DataFunction): boolean {
  if (returns.item.kind === "any") return visibility !== "private";
  const element = elementOf(returns);
  return (
    element !== undefined && service.element !== undefined && sameName(element.name, service.element.name)
  );
}

/** The restriction for records to which it has been applied once already. See `hiddenAs`. */
function repeated(restriction: ResultRestriction): ResultRestriction {
  const tests = restriction.tests.map(({ test }) => {
    const covering = restriction.hidden.filter(({ path }) => startsWith(test.path, path));
    return { test, hiddenAs: covering.find(({ replacement }) => replacement === undefined) ?? covering[0] };
  });
  return { ...restriction, tests };
}
