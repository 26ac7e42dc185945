import { append } from "../../src/common/append.js";
import { required } from "../../src/common/errors.js";
import type { DataFunction, Model } from "../../src/dataspace/model.js";
import { children } from "../../src/dataspace/pragma.js";
import type { MapOperation } from "../../src/dataspace/web-service-map.js";
import type { Facts } from "../../src/plan/facts.js";
import { stringValue } from "../../src/xml/node.js";
import type { DescribedService } from "./described-service.js";
import type { Need, Setting } from "./need.js";

/** What the old server enforced or guaranteed, and the owner must now decide on. */
export function policyNeeds(model: Model, facts: Facts, services: readonly DescribedService[]): Need[] {
  return [
    ...mapPolicies(model),
    ...mapDemand(model, "NO_USERS", "Basic authentication", {
      path: ["auth", "users", "client", "passwordHash"],
      value: { variable: "CLIENT_PASSWORD_HASH" },
      note: "from `dataspace hash-password`; add each user that calls",
    }),
    ...mapDemand(model, "NEEDS_HTTPS", "HTTPS", {
      path: ["publicUrl"],
      value: "https://gateway.example",
      isDraft: true,
      note: "behind a proxy that ends TLS; otherwise set tls",
    }),
    ...services.flatMap((described) => securedElements(model, described) ?? []),
    ...services.flatMap((described) => writesAcrossSources(model, facts, described) ?? []),
  ];
}

function mapPolicies({ maps, config }: Model): Need[] {
  const refused = new Map<string, MapOperation[]>();
  for (const operation of maps.flatMap(({ operations }) => operations))
    for (const locator of new Set(operation.unmetPolicies)) append(refused, locator, operation);
  const waiver: Setting = {
    path: ["soap", "waivePolicies"],
    value: [...config.soap.waivePolicies, ...refused.keys()],
    isDraft: true,
    note: "serves their operations without them",
  };
  return [...refused].map(([locator, operations]) => ({
    kind: "policy",
    name: locator,
    detail: `cannot be enforced; SOAP operations that are refused until it is waived: ${operations.length}`,
    location: required(operations[0], "refused operation").location,
    functions: [],
    settings: [waiver],
  }));
}

/** One need for all the maps that loading gave the same warning. */
function mapDemand({ diagnostics }: Model, code: string, name: string, setting: Setting): Need[] {
  const warnings = diagnostics.filter((diagnostic) => diagnostic.code === code);
  const detail = `maps that refuse calls without it: ${warnings.length}`;
  return warnings
    .slice(0, 1)
    .map((location) => ({ kind: "policy", name, detail, location, functions: [], settings: [setting] }));
}

/** The pragma only marks them. Who might see them was kept in the old server. */
function securedElements({ accessRules }: Model, described: DescribedService): Need | undefined {
  const { service } = described;
  const marks = described.part("secureResources");
  const names = children(marks, "secureResource").map((mark) => stringValue(mark).trim());
  if (names.length === 0 || accessRules.some((rule) => "service" in rule && rule.service === service))
    return undefined;
  const detail = `every caller sees what it marks as secured, until rules under access hide it: ${names.join(", ")}`;
  return {
    kind: "policy",
    name: service.id,
    detail,
    location: described.locate(marks),
    functions: [],
    settings: [],
  };
}

function writesAcrossSources(
  { config }: Model,
  facts: Facts,
  { service }: DescribedService,
): Need | undefined {
  const functions = service.functions.filter((each) => sourcesWrittenBy(each, facts).size > 1);
  const [first] = functions;
  const { acrossSources = false, enabled = true } = config.services.get(service.id)?.updates ?? {};
  if (!first || acrossSources || !enabled) return undefined;
  const sources = [...sourcesWrittenBy(first, facts)].join(" and ");
  const path = ["services", service.id, "updates", "acrossSources"];
  return {
    kind: "policy",
    name: service.id,
    detail: `a write to both ${sources} is refused, since they cannot commit as one`,
    location: first.location,
    functions,
    settings: [{ path, value: true, isDraft: true, note: "one may commit and another fail" }],
  };
}

function sourcesWrittenBy(procedure: DataFunction, facts: Facts): Set<string> {
  const root = facts.writeTargetOf(procedure)?.root;
  const records = root ? [root] : [];
  for (const record of records) records.push(...record.children);
  return new Set(
    records.flatMap(({ tables }) => tables.flatMap(({ table, isMain }) => (isMain ? table.source : []))),
  );
}
