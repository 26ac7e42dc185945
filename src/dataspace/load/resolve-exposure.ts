import picomatch from "picomatch";
import type { Report } from "../../common/diagnostic.js";
import { didYouMean } from "../../common/suggest.js";
import { sameName } from "../../xml/qname.js";
import { CONFIG_ERROR, type ConfigPath, type LoadedConfig } from "../config/read-config.js";
import { serviceId } from "../config/service-id.js";
import type { DataFunction, DataService } from "../model/data-service.js";
import { elementOf } from "../model/data-type.js";
import type { WebServiceMap } from "../model/web-service-map.js";

const SETTING = ["graphql", "expose"] as const;
/** An id is spelled the same on every system, and a leading dot hides nothing in it. */
const GLOB_OPTIONS = { dot: true, windows: false, nonegate: true };

/** The functions that `graphql.expose` picks, or undefined without that setting. */
export function resolveExposure(
  loaded: LoadedConfig,
  services: readonly DataService[],
  maps: readonly WebServiceMap[],
  report: Report,
): ReadonlySet<DataFunction> | undefined {
  const { expose } = loaded.config.graphql;
  if (expose === undefined) return undefined;
  const warn = (path: ConfigPath, message: string): void =>
    report({ severity: "warning", code: CONFIG_ERROR, ...loaded.locate([...SETTING, ...path]), message });
  if (expose === "maps") {
    // SOAP refuses an operation whose policy cannot be enforced, and GraphQL must not be the way around that.
    const served = maps.flatMap(({ operations }) => operations.filter((each) => !each.unmetPolicies.length));
    if (served.length === 0) warn([], "No .ws map publishes an operation, so GraphQL serves no function.");
    return new Set(served.map((operation) => operation.function));
  }

  const match = (list: "include" | "exclude"): Match[] =>
    (expose[list] ?? []).map((glob, index) => {
      const found = matching(glob, services);
      if (!found.isFound) warn([list, index], `"${glob}" matches nothing.${hintFor(glob, services)}`);
      return found;
    });
  const included = match("include");
  const excluded = new Set(match("exclude").flatMap(({ functions }) => functions));
  const picked = (expose.include ? included : services)
    .flatMap(({ functions }) => functions)
    .filter((each) => !excluded.has(each));
  const named = new Set(
    included.flatMap(({ functions, namesFunctions }) => (namesFunctions ? functions : [])),
  );
  const isPicked = new Set(picked);
  const isOpen = ({ functions }: DataService): boolean => {
    const reads = functions.filter(readsRecords);
    return (reads.length > 0 ? reads : functions).some((each) => isPicked.has(each));
  };
  // Otherwise a navigation would hand out the records of a service that was left out.
  const leadsAway = (navigation: DataFunction): boolean => {
    const targets = targetsOf(navigation, services).filter(({ functions }) => functions.length > 0);
    return targets.length > 0 && !targets.some(isOpen);
  };
  return new Set(picked.filter((each) => each.kind !== "navigate" || named.has(each) || !leadsAway(each)));
}

interface Match {
  readonly functions: readonly DataFunction[];
  /** The glob has a part for functions, and does not take its services whole. */
  readonly namesFunctions: boolean;
  readonly isFound: boolean;
}

/** `ld:crm/**` picks services, and `ld:crm/*.ds#get*` or `ld:crm/CUSTOMER.ds#find#2` some of their functions. */
function matching(glob: string, services: readonly DataService[]): Match {
  // A file's name may hold a `#` too.
  const whole = servicesMatching(glob, services);
  const at = glob.indexOf("#");
  if (whole.length > 0 || at < 0) {
    const functions = whole.flatMap((service) => service.functions);
    return { functions, namesFunctions: false, isFound: whole.length > 0 };
  }
  const isNamed = matcher(glob.slice(at + 1).normalize("NFC"));
  const functions = servicesMatching(glob.slice(0, at), services)
    .flatMap((service) => service.functions)
    // The catalog's ids have a slash before the arity.
    .filter(({ name: { local }, parameters: { length } }) =>
      [local, `${local}#${length}`, `${local}/${length}`].some(isNamed),
    );
  return { functions, namesFunctions: true, isFound: functions.length > 0 };
}

function servicesMatching(glob: string, services: readonly DataService[]): DataService[] {
  const pathOf = (id: string): string => id.replace(/^ld:/, "");
  const isPicked = matcher(pathOf(serviceId(glob)));
  return services.filter(({ id }) => isPicked(pathOf(id)));
}

function matcher(glob: string): (text: string) => boolean {
  const isMatch = glob === "" ? undefined : picomatch(glob, GLOB_OPTIONS);
  return (text) => isMatch?.(text) ?? false;
}

function hintFor(glob: string, services: readonly DataService[]): string {
  const completed = [`${glob.replace(/\/$/, "")}/**`, glob.replace(/(?=#)|$/, ".ds")].find(
    (candidate) => matching(candidate, services).isFound,
  );
  if (completed) return ` Did you mean "${completed}"?`;
  const known = services.flatMap(({ id, functions }) =>
    glob.includes("#") ? functions.map(({ name }) => `${id}#${name.local}`) : [id],
  );
  return didYouMean(glob, known);
}

function readsRecords({ kind, visibility, hasSideEffects, returns, service }: DataFunction): boolean {
  const isRead = kind !== "navigate" && !hasSideEffects;
  return isRead && visibility === "public" && givesRecordsOf(returns, service);
}

/** The service that a navigation's relationship names, or else all that have its type. */
function targetsOf({ role, returns }: DataFunction, services: readonly DataService[]): DataService[] {
  const target = services.find(({ id }) => id === role?.target);
  return target ? [target] : services.filter((service) => givesRecordsOf(returns, service));
}

/** By name, since a service may import its own copy of another's schema. */
function givesRecordsOf(returns: DataFunction["returns"], { element }: DataService): boolean {
  const returned = elementOf(returns);
  return returned !== undefined && element !== undefined && sameName(returned.name, element.name);
}
