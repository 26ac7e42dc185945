import type { Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { atomicText, parseAtomic, parseStored } from "../../xsd/lexical.js";
import { memberType, simpleTypeOf } from "../../xsd/members.js";
import type { SimpleType } from "../../xsd/schema.js";
import { CONFIG_ERROR, type ConfigPath, type LoadedConfig } from "../config/read-config.js";
import { noSuchService, serviceId } from "../config/service-id.js";
import type { RuleConfig } from "../config/settings/access.js";
import { resolveMemberPath, stepName } from "../look-up/member-path.js";
import { ANONYMOUS_ROLE, type NamedMember, type RowTest, type AccessRule } from "../model/access-rule.js";
import type { DataFunction, DataService } from "../model/data-service.js";

const KEYS_BY_KIND: Readonly<Record<AccessRule["kind"], readonly (keyof RuleConfig)[]>> = {
  xquery: ["xquery", "roles"],
  rows: ["service", "rows", "except"],
  element: ["service", "element", "roles", "otherwise"],
  function: ["service", "function", "roles"],
  service: ["service", "roles"],
};

class WrongRule extends Error {
  constructor(
    readonly path: ConfigPath,
    message: string,
  ) {
    super(message);
  }
}

/** Looks up what each rule names. A rule that names nothing would protect nothing, so it is an error. */
export function resolveAccessRules(
  loaded: LoadedConfig,
  services: readonly DataService[],
  isBroken: (service: DataService) => boolean,
  report: Report,
): AccessRule[] {
  const byId = new Map(services.map((service) => [service.id, service]));
  const targets = new Set<string>();
  return loaded.config.access.flatMap((entry, index) => {
    try {
      const rule = readRule(entry, byId, isBroken);
      for (const target of rule ? targetsOf(rule) : []) {
        if (targets.has(target))
          throw new WrongRule([], `An earlier rule is for ${target} too. List all roles in one.`);
        targets.add(target);
      }
      return rule ?? [];
    } catch (error) {
      if (!(error instanceof WrongRule)) throw error;
      const location = loaded.locate(["access", index, ...error.path]);
      report({ severity: "error", code: CONFIG_ERROR, ...location, message: error.message });
      return [];
    }
  });
}

/** Two rules for one of these would both have to hold, which is not what their author is likely to mean. */
function targetsOf(rule: AccessRule): string[] {
  if (rule.kind === "xquery") return ["ad hoc XQuery"];
  const { id } = rule.service;
  if (rule.kind === "function")
    return rule.functions.map(({ name, parameters }) => `${name.local}#${parameters.length} of ${id}`);
  if (rule.kind === "element") return [`${rule.path.map(stepName).join("/")} of ${id}`];
  return rule.kind === "service" ? [id] : [];
}

function kindOf(entry: RuleConfig): AccessRule["kind"] {
  const given = (Object.keys(entry) as (keyof RuleConfig)[]).filter((key) =>
    key === "rows" ? entry.rows.size > 0 : entry[key] !== undefined,
  );
  const kind =
    (["xquery", "rows", "element", "function"] as const).find((key) => given.includes(key)) ?? "service";
  const keys = KEYS_BY_KIND[kind];
  const stray = given.find((key) => !keys.includes(key));
  if (stray)
    throw new WrongRule([stray], `A rule with \`${kind}\` takes only ${keys.join(", ")}; not \`${stray}\`.`);
  const lacking = (["service", "roles"] as const).find((key) => keys.includes(key) && !given.includes(key));
  if (lacking) throw new WrongRule([], `The rule needs \`${lacking}\`.`);
  return kind;
}

function readRule(
  entry: RuleConfig,
  services: ReadonlyMap<string, DataService>,
  isBroken: (service: DataService) => boolean,
): AccessRule | undefined {
  const kind = kindOf(entry);
  const roles = entry.roles ?? entry.except ?? [];
  if (kind === "xquery") {
    if (roles.includes(ANONYMOUS_ROLE))
      throw new WrongRule(["roles"], "Ad hoc XQuery cannot be granted to anonymous callers.");
    return { kind, roles };
  }
  const written = entry.service ?? "";
  const service = services.get(serviceId(written));
  if (!service) throw new WrongRule(["service"], noSuchService(written, [...services.keys()]));
  // It is not served, and its own errors are reported already.
  if (isBroken(service)) return undefined;
  switch (kind) {
    case "service":
      return { kind, roles, service };
    case "function":
      return { kind, roles, service, functions: functionsNamed(service, entry.function ?? "") };
    case "element": {
      const path = pathIn(service, entry.element ?? "", ["element"]);
      return { kind, roles, service, path, replacement: replacementFor(path, entry.otherwise?.value) };
    }
    case "rows":
      return {
        kind,
        roles,
        service,
        tests: [...entry.rows].map(([field, test]) => rowTest(service, field, test)),
      };
  }
}

function functionsNamed({ id, functions }: DataService, written: string): DataFunction[] {
  const found = functions.filter(({ name: { local }, parameters }) =>
    [local, `${local}#${parameters.length}`].includes(written),
  );
  if (found.length > 0) return found;
  const names = functions.map(({ name }) => name.local);
  throw new WrongRule(["function"], `${id} has no function "${written}".${didYouMean(written, names)}`);
}

function pathIn({ id, element }: DataService, written: string, at: ConfigPath): NamedMember[] {
  if (!element) throw new WrongRule(at, `${id} has no target type, so it has no "${written}".`);
  const result = resolveMemberPath(element, written);
  if ("problem" in result) throw new WrongRule(at, result.problem);
  if (result.members.length === 0)
    throw new WrongRule(at, `"${written}" is the whole record. Name a field in it, or the service alone.`);
  return result.members.filter((member) => "name" in member);
}

function replacementFor(path: readonly NamedMember[], value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  const member = path.at(-1);
  const type = member && memberType(member);
  if (type?.kind !== "simple")
    throw new WrongRule(["otherwise"], "Only a simple value can be replaced. Use `otherwise: remove`.");
  // A mask need not fit a pattern or a length, but an enumeration has no way to show another value.
  return canonical(value, type, isEnumerated(type) ? parseAtomic : parseStored, ["otherwise"]);
}

function isEnumerated({ facets, base }: SimpleType): boolean {
  return facets.enumeration !== undefined || (base !== undefined && isEnumerated(base));
}

function rowTest(
  service: DataService,
  field: string,
  {
    claim,
    values = [],
  }: { readonly claim?: string | undefined; readonly values?: readonly string[] | undefined },
): RowTest {
  const at = ["rows", field];
  const path = pathIn(service, field, at);
  const member = path.at(-1);
  const declared = member && memberType(member);
  const type = declared && simpleTypeOf(declared);
  if (!type || type.itemType || type.memberTypes || path.some(({ many }) => many))
    throw new WrongRule(at, `A row rule needs a field with one simple value, and "${field}" is not one.`);
  if (claim !== undefined) return { path, type, allowed: { claim } };
  if (values.includes("")) throw new WrongRule([...at, "values"], "An empty value matches no record.");
  const texts = values.map((text, index) => canonical(text, type, parseAtomic, [...at, "values", index]));
  return { path, type, allowed: { values: texts } };
}

function canonical(text: string, type: SimpleType, parse: typeof parseAtomic, at: ConfigPath): string {
  try {
    return atomicText(parse(text, type));
  } catch (error) {
    throw error instanceof DataspaceError ? new WrongRule(at, error.message) : error;
  }
}
