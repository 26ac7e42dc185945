import { DataspaceError } from "../src/common/errors.js";
import { MAP_NAMESPACE } from "../src/dataspace/maps/read-map.js";
import type { DataFunction, DataService } from "../src/dataspace/model/data-service.js";
import type { WebServiceMap } from "../src/dataspace/model/web-service-map.js";
import { foldedName } from "../src/soap/operations.js";
import { printTag, tag, type Tag } from "../src/soap/wsdl/tag.js";

/** A `.ws` file with an operation for each public function of the service. */
export function writeMap(service: DataService, soapVersion: WebServiceMap["soapVersion"]): string {
  const functions = service.functions.filter(({ visibility }) => visibility === "public");
  if (functions.length === 0)
    throw new DataspaceError("BAD_USER_INPUT", `${service.id} has no public function to map.`);

  const taken = new Set<string>();
  const entry = ({ name, parameters }: DataFunction): Tag => {
    let operation = name.local;
    const wrappers = (): string[] => [operation, `${operation}Response`].map(foldedName);
    for (let number = 2; wrappers().some((wrapper) => taken.has(wrapper)); number++)
      operation = `${name.local}${number}`;
    for (const wrapper of wrappers()) taken.add(wrapper);
    const mappings = parameters.map((parameter) =>
      tag("parameter", { name: parameter.name, wsdlMapping: "SOAP_BODY" }),
    );
    const mapping = mappings.length > 0 ? tag("parameterMapping", {}, ...mappings) : undefined;
    return tag(
      "function",
      { name: name.local, arity: String(parameters.length), operation, returnInHeader: "false" },
      mapping,
    );
  };
  const root = tag(
    "WebServicesMap",
    {
      xmlns: MAP_NAMESPACE,
      targetNamespace: encodeURI(`${service.namespace}.ws`),
      soapVersion: `SOAP_${soapVersion}`,
      transportType: "HTTP",
    },
    tag("dataServices", {}, tag("dataService", { locator: service.id }, ...functions.map(entry))),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${printTag(root, String)}`;
}
