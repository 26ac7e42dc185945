import { PASSWORD_HASH } from "../../src/dataspace/config/settings/security.js";
import { resolveVariables } from "../../src/dataspace/config/variables.js";
import { children } from "../../src/dataspace/files/pragma.js";
import { ANONYMOUS_ROLE } from "../../src/dataspace/model/access-rule.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { MapOperation, WebServiceMap } from "../../src/dataspace/model/web-service-map.js";
import { stringValue } from "../../src/xml/node.js";
import type { DescribedService } from "./described-service.js";
import { functionLabel, type Need, type Setting } from "./need.js";
import { failureOf } from "./usable-addresses.js";

/** What the old server enforced or guaranteed, and the owner must now decide on. */
export function policyNeeds(model: Model, services: readonly DescribedService[]): Need[] {
  return [
    ...mapPolicies(model),
    ...login(model),
    ...https(model),
    ...unpublished(model),
    ...services.flatMap((described) => securedElements(model, described) ?? []),
  ];
}

/** One need for operations that are all refused for one reason. Their functions may still run. */
function refusal(
  name: string,
  detail: string,
  operations: readonly MapOperation[],
  ...settings: Setting[]
): Need[] {
  return operations
    .slice(0, 1)
    .map(({ location }) => ({ kind: "policy", name, detail, location, functions: [], operations, settings }));
}

function operationsOf(maps: readonly WebServiceMap[]): MapOperation[] {
  return maps.flatMap(({ operations }) => operations);
}

function mapPolicies({ maps, config }: Model): Need[] {
  const operations = operationsOf(maps);
  const locators = [...new Set(operations.flatMap(({ unmetPolicies }) => unmetPolicies))];
  const waiver: Setting = {
    path: ["soap", "waivePolicies"],
    value: [...config.soap.waivePolicies, ...locators],
    isDraft: true,
    note: "serves their operations without them",
  };
  return locators.flatMap((locator) => {
    const refused = operations.filter(({ unmetPolicies }) => unmetPolicies.includes(locator));
    const detail = `cannot be enforced; SOAP operations that are refused until it is waived: ${refused.length}`;
    return refusal(locator, detail, refused, waiver);
  });
}

function login({ maps, config: { auth }, directory, accessRules }: Model): Need[] {
  // Once there are users, every map wants one, unless anonymous callers or tokens are let in.
  const isForAll =
    auth.enabled && !auth.jwt && !accessRules.some(({ roles }) => roles.includes(ANONYMOUS_ROLE));
  const demanding = maps.filter(({ needsPassword }) => needsPassword || isForAll);
  const problems = [...auth.users].map(([user, { passwordHash }]) => {
    const hash = (): string => resolveVariables(passwordHash, directory, `The user "${user}"`);
    const isHash = (): boolean => PASSWORD_HASH.test(hash());
    return failureOf(hash) ?? (isHash() ? undefined : `The user "${user}" has no hash from hash-password.`);
  });
  if (problems.includes(undefined)) return [];
  const detail = problems[0] ?? `maps that refuse calls without it: ${demanding.length}`;
  return refusal("Basic authentication", detail, operationsOf(demanding), {
    path: ["auth", "users", "client", "passwordHash"],
    value: { variable: "CLIENT_PASSWORD_HASH" },
    note: "from `dataspace hash-password`; add each user that calls",
  });
}

function https({ maps, diagnostics }: Model): Need[] {
  const refusing = maps.filter(({ path }) =>
    diagnostics.some(({ code, file }) => code === "NEEDS_HTTPS" && file === path),
  );
  return refusal("HTTPS", `maps that refuse calls without it: ${refusing.length}`, operationsOf(refusing), {
    path: ["publicUrl"],
    value: "https://gateway.example",
    isDraft: true,
    note: "behind a proxy that ends TLS; otherwise set tls",
  });
}

function unpublished({ maps }: Model): Need[] {
  return operationsOf(maps).flatMap((operation) => {
    const { visibility } = operation.function;
    const detail = `is ${visibility}, so its SOAP operation is refused`;
    return visibility === "public" ? [] : refusal(functionLabel(operation.function), detail, [operation]);
  });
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
