import { required } from "../../src/common/errors.js";
import { attribute } from "../../src/dataspace/files/pragma.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { DataFile } from "../../src/dataspace/model/table.js";
import { openDataFile } from "../../src/sources/files/opened-file.js";
import { bySource, functionsOf, type DescribedService } from "./described-service.js";
import { variableFor, type Need } from "./need.js";
import { failureOf, webServiceProblem } from "./usable-addresses.js";

/** The web services and files whose addresses the old server kept. */
export function addressNeeds(model: Model, services: readonly DescribedService[]): Need[] {
  return [
    ...[...bySource(services, "webService")].map(([name, users]) => webServiceNeed(model, name, users)),
    ...services.flatMap((described) => fileNeed(model, described) ?? []),
  ];
}

function webServiceNeed(model: Model, name: string, users: readonly DescribedService[]): Need {
  const first = required(users[0], "service of the web service");
  const wsdl = attribute(first.part("webService"), "wsdl");
  const bound = model.config.webServices.get(name);
  const problem = webServiceProblem(name, model);
  return {
    kind: "webService",
    name,
    detail:
      problem ??
      (wsdl === undefined ? "" : `described by ${wsdl.replace(/\/\/.*@/, "//").replace(/\?.*=.*/, "")}`),
    location: first.locate(first.part("webService")),
    functions: functionsOf(users, "webService"),
    isMet: bound !== undefined && problem === undefined,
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
  if (!file || failureOf(() => openDataFile(file, model)) === undefined) return undefined;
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
