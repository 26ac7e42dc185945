import { append } from "../../src/common/append.js";
import { DataspaceError, required } from "../../src/common/errors.js";
import type { DataFile } from "../../src/dataspace/data-file.js";
import type { DataFunction, Model } from "../../src/dataspace/model.js";
import { attribute } from "../../src/dataspace/pragma.js";
import { openDataFile } from "../../src/sources/files/opened-file.js";
import type { DescribedService } from "./described-service.js";
import type { Need, Setting } from "./need.js";

/** The databases, web services and files whose addresses the old server kept. */
export function addressNeeds(model: Model, services: readonly DescribedService[]): Need[] {
  return [
    ...[...bySource(services, "relationalDB")].map(([name, users]) => databaseNeed(model, name, users)),
    ...[...bySource(services, "webService")].map(([name, users]) => webServiceNeed(model, name, users)),
    ...services.flatMap((described) => fileNeed(model, described) ?? []),
  ];
}

function bySource(services: readonly DescribedService[], kind: string): Map<string, DescribedService[]> {
  const users = new Map<string, DescribedService[]>();
  for (const described of services) {
    const { origin } = described.service;
    if (origin.kind === kind && origin.source !== undefined) append(users, origin.source, described);
  }
  return users;
}

function functionsOf(users: readonly DescribedService[], ...kinds: string[]): DataFunction[] {
  return users
    .flatMap(({ service }) => service.functions)
    .filter(({ implementation }) => kinds.includes(implementation.kind));
}

function databaseNeed({ config }: Model, name: string, users: readonly DescribedService[]): Need {
  const first = required(users[0], "service of the source");
  const functions = functionsOf(users, "table", "subquery", "routine");
  const providers = new Set(
    users.flatMap((each) => attribute(each.part("relationalDB"), "providerId") ?? []),
  );
  const schemas = [...new Set(functions.flatMap((each) => schemaOf(each) ?? []))].sort();
  const bound = config.sources.get(name);
  const at = (...path: string[]): string[] => ["sources", name, ...path];
  const address: Setting[] = bound?.embedded
    ? [
        { path: at("embedded"), value: true },
        ...(bound.init ? [{ path: at("init"), value: bound.init }] : []),
      ]
    : [{ path: at("url"), value: variableFor(name, bound?.url), note: "postgres://… or mysql://…" }];
  const renamed = bound?.schemas ?? new Map(schemas.map((schema) => [schema, schema.toLowerCase()]));
  const draft = bound ? {} : { isDraft: true, note: "if it has another name now" };
  const facts = [
    providers.size > 0 && `was ${[...providers].join(", ")}`,
    schemas.length > 0 && `uses the schema${schemas.length > 1 ? "s" : ""} ${schemas.join(", ")}`,
  ];
  return {
    kind: "source",
    name,
    detail: facts.filter(Boolean).join("; "),
    location: first.locate(first.part("relationalDB")),
    functions,
    isMet: bound !== undefined,
    settings: [
      ...address,
      ...[...renamed].map(([schema, value]) => ({ path: at("schemas", schema), value, ...draft })),
    ],
  };
}

function schemaOf({ implementation }: DataFunction): string | undefined {
  if (implementation.kind === "table") return implementation.table.schema;
  const target = implementation.kind === "routine" ? implementation.routine.target : undefined;
  return target?.kind === "stored" ? target.schema : undefined;
}

/** A configured URL may hold a password, so only one that is a variable and nothing else is repeated. */
function variableFor(name: string, url: string | undefined): Setting["value"] {
  return url !== undefined && /^\$\{\w+\}$/.test(url) ? url : { variable: `${name}_URL` };
}

function webServiceNeed({ config }: Model, name: string, users: readonly DescribedService[]): Need {
  const first = required(users[0], "service of the web service");
  const wsdl = attribute(first.part("webService"), "wsdl");
  const bound = config.webServices.get(name);
  return {
    kind: "webService",
    name,
    detail: wsdl === undefined ? "" : `described by ${wsdl.replace(/\/\/.*@/, "//").replace(/\?.*=.*/, "")}`,
    location: first.locate(first.part("webService")),
    functions: functionsOf(users, "webService"),
    isMet: bound !== undefined,
    settings: [{ path: ["webServices", name, "url"], value: variableFor(name, bound?.url) }],
  };
}

function fileOf({ implementation }: DataFunction): DataFile | undefined {
  if (implementation.kind === "xmlFile") return implementation.file;
  return implementation.kind === "table" ? implementation.table.file : undefined;
}

function fileNeed(model: Model, described: DescribedService): Need | undefined {
  const { id, name, origin, functions } = described.service;
  const [file] = functions.flatMap((each) => fileOf(each) ?? []);
  const path = model.config.services.get(id)?.file?.path;
  // The variables belong to the machine that serves.
  if (!file || path?.includes("${") || exists(file, model)) return undefined;
  const wanted = path ?? file.location;
  return {
    kind: "file",
    name: id,
    detail: wanted === undefined ? "names no file" : `reads ${wanted}, which is not there`,
    location: described.locate(described.part(origin.kind)),
    functions: functions.filter(fileOf),
    settings: [{ path: ["services", id, "file", "path"], value: { variable: `${name}_FILE` } }],
  };
}

function exists(file: DataFile, model: Model): boolean {
  try {
    openDataFile(file, model);
    return true;
  } catch (error) {
    if (error instanceof DataspaceError) return false;
    throw error;
  }
}
