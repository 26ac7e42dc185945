import { required } from "../../src/common/errors.js";
import type { SourceConfig } from "../../src/dataspace/config/config.js";
import { attribute } from "../../src/dataspace/files/pragma.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { DATABASE_KINDS } from "../../src/sources/sql/databases/find-kind.js";
import { bySource, functionsOf, type DescribedService } from "./described-service.js";
import { variableFor, type Need, type Setting } from "./need.js";
import { providerOf, type Provider } from "./providers.js";
import { targetOf } from "./sql-needs.js";
import { sourceProblem } from "./usable-addresses.js";

const URL_NOTE = `${DATABASE_KINDS.map(({ schemes: [scheme] }) => `${scheme}://…`).join(", ")} or jdbc:…`;
const IN_DATABASE = ["table", "subquery", "routine"];

/** Each database's address, and the Java classes that chose among several. */
export function databaseNeeds(model: Model, services: readonly DescribedService[]): Need[] {
  return [...bySource(services, "relationalDB")].flatMap(([name, users]) => [
    databaseNeed(model, name, users),
    ...(model.config.sources.get(name)?.choose ? [] : users.flatMap((each) => chooserNeed(each) ?? [])),
  ]);
}

function chooserOf(described: DescribedService): string | undefined {
  return attribute(described.part("relationalDB"), "sourceBindingProviderClassName");
}

function chooserNeed(described: DescribedService): Need | undefined {
  const name = chooserOf(described);
  if (name === undefined) return undefined;
  return {
    kind: "chooser",
    name,
    detail: "chose a database for each request; without choose, all callers would read the same one",
    location: described.locate(described.part("relationalDB")),
    functions: functionsOf([described], ...IN_DATABASE),
    settings: [],
    sharedAs: name,
  };
}

function databaseNeed(model: Model, name: string, users: readonly DescribedService[]): Need {
  const first = required(users[0], "service of the source");
  const functions = functionsOf(users, ...IN_DATABASE);
  const providers = [...new Set(users.flatMap(({ provider }) => provider ?? []))];
  const schemas = commonestFirst(functions.flatMap((each) => schemaOf(each) ?? []));
  const bound = model.config.sources.get(name);
  const problem = sourceProblem(name, model);
  const isChosen = users.some(chooserOf);
  const stays = providerOf(name, providers, model);
  const settings = [
    ...(isChosen || bound?.choose ? choiceSettings : addressSettings)(name, bound, stays),
    ...loginSettings(name, bound, stays),
    ...schemaSettings(schemas, functions, bound, stays),
    ...(providers.some((provider) => /oracle/i.test(provider)) ? oracleSettings(bound, stays) : []),
  ];
  const facts = [
    providers.length > 0 && `was ${providers.join(", ")}`,
    schemas.length > 0 && `uses the schema${schemas.length > 1 ? "s" : ""} ${schemas.toSorted().join(", ")}`,
  ];
  // Until its choices are filled in, the source is better left unbound than bound to one database for all.
  const draft = isChosen && !bound?.choose ? { isDraft: true } : {};
  return {
    kind: "source",
    name,
    detail: problem ?? facts.filter(Boolean).join("; "),
    location: first.locate(first.part("relationalDB")),
    functions,
    isMet: bound !== undefined && problem === undefined,
    settings: [
      ...settings.map((each) => ({ ...each, ...draft, path: ["sources", name, ...each.path] })),
      ...classpathSettings(model, bound, stays),
    ],
  };
}

function urlSetting(
  name: string,
  url: string | undefined,
  stays: Provider | undefined,
): Omit<Setting, "path"> {
  if (!stays) return { value: variableFor(name, url), note: URL_NOTE };
  const value = variableFor(name, url, { variable: `${name}_ADDRESS`, prefix: stays.url });
  return { value, note: typeof value === "string" ? stays.url + stays.address : stays.address };
}

function loginSettings(
  name: string,
  bound: SourceConfig | undefined,
  stays: Provider | undefined,
): Setting[] {
  const secrets = (["user", "password"] as const).filter((key) => (bound ? bound[key] !== undefined : stays));
  return [
    ...secrets.map((key) => ({
      path: [key],
      value: variableFor(name, bound?.[key], { variable: `${name}_${key}` }),
    })),
    ...(["dialect", "driver"] as const).flatMap((key) =>
      bound?.[key] ? { path: [key], value: bound[key] } : [],
    ),
  ];
}

function classpathSettings(
  { config }: Model,
  bound: SourceConfig | undefined,
  stays: Provider | undefined,
): Setting[] {
  const { classpath } = config.java;
  const path = ["java", "classpath"];
  if (classpath.length > 0 && (bound || !stays)) return [{ path, value: classpath }];
  return stays ? [{ path, value: [...classpath, `lib/${stays.jar}`], note: "each vendor's driver" }] : [];
}

function addressSettings(
  name: string,
  bound: SourceConfig | undefined,
  stays: Provider | undefined,
): Setting[] {
  if (!bound?.embedded) return [{ path: ["url"], ...urlSetting(name, bound?.url, stays) }];
  return [
    { path: ["embedded"], value: true },
    ...(bound.init ? [{ path: ["init"], value: bound.init }] : []),
  ];
}

function choiceSettings(
  name: string,
  bound: SourceConfig | undefined,
  stays: Provider | undefined,
): Setting[] {
  const { by, urls, roles, default: fallback } = bound?.choose ?? {};
  if (!by || !urls || !roles) {
    return [
      { path: ["choose", "by", "header"], value: "x-database", note: "or claim, soapHeader or module" },
      {
        path: ["choose", "urls", "first"],
        value: urlSetting(name, bound?.url, stays).value,
        note: "one line for each choice",
      },
    ];
  }
  return [
    ...Object.entries(by).flatMap(([way, value]) => (value ? { path: ["choose", "by", way], value } : [])),
    ...[...urls].map(([choice, url]) => ({
      path: ["choose", "urls", choice],
      value: urlSetting(`${name}_${choice}`, url, stays).value,
    })),
    ...[...roles].map(([choice, value]) => ({ path: ["choose", "roles", choice], value })),
    ...(fallback === undefined ? [] : [{ path: ["choose", "default"], value: fallback }]),
  ];
}

function schemaSettings(
  schemas: readonly string[],
  functions: readonly DataFunction[],
  bound: SourceConfig | undefined,
  stays: Provider | undefined,
): Setting[] {
  const renamed =
    bound?.schemas ?? new Map((stays ? [] : schemas.toSorted()).map((each) => [each, each.toLowerCase()]));
  const draft = bound ? {} : { isDraft: true, note: "if it has another name now" };
  const settings: Setting[] = [...renamed].map(([schema, value]) => ({
    path: ["schemas", schema],
    value,
    ...draft,
  }));
  const [commonest] = schemas;
  if (bound?.defaultSchema !== undefined)
    settings.push({ path: ["defaultSchema"], value: bound.defaultSchema });
  else if (
    functions.some((each) => schemaOf(each) === undefined) &&
    (commonest || (!stays && functions.some(targetOf)))
  ) {
    const note = "the old login's schema, for SQL that names none";
    settings.push({ path: ["defaultSchema"], value: commonest ?? "public", isDraft: true, note });
  }
  return settings;
}

function oracleSettings(bound: SourceConfig | undefined, stays: Provider | undefined): Setting[] {
  const zone = { isDraft: true, note: "the old server's, such as America/Lima; the same for every source" };
  return [
    { path: ["timeZone"], value: bound?.timeZone ?? "UTC", ...(bound?.timeZone === undefined && zone) },
    ...(stays ? [] : [{ path: ["emptyIsNull"], value: true, note: "Oracle wrote an empty string as NULL" }]),
  ];
}

function schemaOf(each: DataFunction): string | undefined {
  if (each.implementation.kind === "table") return each.implementation.table.schema;
  const target = targetOf(each);
  return target?.kind === "stored" ? target.schema : undefined;
}

function commonestFirst(names: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}
