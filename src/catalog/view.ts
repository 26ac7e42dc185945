import { append } from "../common/append.js";
import type { NamedMember } from "../dataspace/model/access-rule.js";
import type { DataFunction, DataService, Key } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import type { Model } from "../dataspace/model/model.js";
import type { Facts } from "../plan/facts.js";
import { startsWith } from "../plan/lineage/lineage.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import { nameKey } from "../xml/qname.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import { calledBy, recordSources } from "./calls.js";

/** Decides what of a model one kind of caller is shown. */
export class View {
  /** The services that are shown, each with its functions that are. */
  readonly services = new Map<DataService, readonly DataFunction[]>();
  private readonly byElement = new Map<ElementDeclaration | undefined, DataService[]>();
  /** By the name of the element, which is how the rules recognise its records. */
  private readonly hidden = new Map<string, (readonly NamedMember[])[]>();

  constructor(
    private readonly model: Model,
    private readonly facts: Facts,
    private readonly restrictions: Restrictions | undefined,
    private readonly internals: boolean,
    exposedOnly: boolean,
  ) {
    for (const service of model.services)
      if (service.element) append(this.byElement, service.element, service);
    for (const rule of restrictions?.rules ?? [])
      if (rule.kind === "element" && rule.service.element)
        append(this.hidden, nameKey(rule.service.element.name), rule.path);
    for (const service of model.services) {
      const functions = service.functions.filter(
        (each) => (!exposedOnly || model.isExposed(each)) && this.shows(each),
      );
      if (functions.length > 0) this.services.set(service, functions);
    }
  }

  /** The paths below an element that rules remove or replace. */
  hiddenIn(element: ElementDeclaration | undefined): readonly (readonly NamedMember[])[] {
    return element?.global ? (this.hidden.get(nameKey(element.name)) ?? []) : [];
  }

  keyOf(service: DataService): Key | undefined {
    return this.hidesKey(service) ? undefined : this.facts.keyOf(service);
  }

  /** The services between which a navigation function leads, whether or not they are shown. */
  endsOf(navigation: DataFunction): { from: DataService; to: DataService | undefined } {
    const { service, parameters, returns, role } = navigation;
    const owners = this.byElement.get(parameters[0] && elementOf(parameters[0].type)) ?? [];
    const targets = this.byElement.get(elementOf(returns)) ?? [];
    const called = calledBy(this.model, service, [navigation]).map((callee) => callee.service);
    return {
      from: owners.includes(service) ? service : (owners[0] ?? service),
      to:
        targets.find(({ id }) => id === role?.target) ??
        targets.find((target) => called.includes(target)) ??
        targets[0],
    };
  }

  /** A service's text names its own parts, and those of all that lies under it. */
  showsTextOf(start: DataService): boolean {
    if (!this.internals || !this.restrictions) return this.internals;
    const reached = new Set([start]);
    for (const service of reached) {
      const isWhole = this.services.get(service)?.length === service.functions.length;
      if (!isWhole || this.hiddenIn(service.element).length > 0) return false;
      for (const callee of calledBy(this.model, service, service.functions))
        if (!this.model.catalogServices.includes(callee.service)) reached.add(callee.service);
    }
    return true;
  }

  private shows(candidate: DataFunction): boolean {
    const { restrictions, internals, model } = this;
    const { service, kind, visibility, hasSideEffects } = candidate;
    const isTurnedOff = hasSideEffects && model.config.services.get(service.id)?.updates.enabled === false;
    if (!internals && (visibility !== "public" || isTurnedOff)) return false;
    if (!restrictions) return true;
    if (!restrictions.admits(candidate)) return false;
    // These pass their own rules and are refused further in, and their results would describe what is hidden.
    if (kind === "create" && this.hidesKey(service)) return false;
    const joined = kind === "navigate" ? calledBy(model, service, [candidate]) : [];
    const needed = [candidate, ...joined].flatMap((each) => recordSources(model, each));
    return !needed.some((callee) => restrictions.forbids(callee));
  }

  private hidesKey(service: DataService): boolean {
    const fields = this.facts.keyOf(service)?.fields ?? [];
    return this.hiddenIn(service.element).some((path) => fields.some((field) => startsWith(field, path)));
  }
}
