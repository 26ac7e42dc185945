import { readFileSync } from "node:fs";
import { z } from "zod";
import { DataspaceError } from "../../../src/common/errors.js";
import { didYouMean } from "../../../src/common/suggest.js";
import { splitAddress } from "../../../src/sources/web-service/http.js";
import { readDocuments } from "../../../src/sources/web-service/wsdl-documents.js";
import { portsOf, type Operation, type Port } from "../../../src/sources/web-service/wsdl.js";
import { nameKey } from "../../../src/xml/qname.js";
import type { SchemaSet } from "../../../src/xsd/schema.js";
import type { ImportLog } from "../import-log.js";
import type { SettledOptions } from "../import-options.js";
import { prefixesFor } from "../merge/service-outline.js";
import { fileStem, NamePool } from "../names.js";
import { readRecord, writeRecord } from "../project/import-record.js";
import { registerSource } from "../project/register-source.js";
import type { Workspace } from "../project/workspace.js";
import { writeServices } from "../project/write-services.js";
import { operationsText } from "./operations-text.js";
import { DocumentReader } from "./read-location.js";
import { loadSchemas, namedLocations, schemaFiles } from "./schema-files.js";

const originSchema = z.object({ portType: z.string(), reads: z.array(z.string()), writable: z.boolean() });

/** A file may have any name: stacks export their WSDLs as `.xml` too. */
export function isWsdlLocation(from: string): boolean {
  if (/^https?:\/\/|\.wsdl$/i.test(from)) return true;
  try {
    const start = readFileSync(from)
      .subarray(0, 8192)
      .toString("latin1")
      .replace(/\0|<[?]xml[^>]*>|<!--[^]*?-->/g, "");
    return /^[^<]*<([\w.-]+:)?definitions\s[^>]*schemas\.xmlsoap\.org\/wsdl\//.test(start);
  } catch {
    return false;
  }
}

/** A service for each port type of the WSDL. Returns how many there are. */
export async function importWsdl(
  from: string,
  options: SettledOptions,
  workspace: Workspace,
  log: ImportLog,
): Promise<number> {
  const { source, config: configPath } = options;
  if (options.schema !== undefined || options.tables)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      "--schema and --tables are for databases, and this is a WSDL.",
    );
  const recorded = readRecord(workspace, source, originSchema);
  const reader = new DocumentReader(from);
  const documents = await readDocuments(await reader.first(), reader.read, namedLocations);
  const files = schemaFiles(documents, reader, `${source}/schemas`);
  const ports = callablePorts(portsOf(documents), loadSchemas(files, log), log);

  const reads = new Set(options.reads ?? recorded.flatMap(({ origin }) => origin.reads));
  const names = ports.flatMap(({ operations }) => operations.map(({ name }) => name));
  const unknown = options.reads?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `--reads: there is no operation "${unknown}".${didYouMean(unknown, names)}`,
    );
  const writable = options.writable ?? recorded.some(({ origin }) => origin.writable);
  if (!writable && !names.some((name) => reads.has(name)))
    log.warn(
      `No operation is public. Name those that only read with --reads, or publish all as mutations with --writable: ${names.join(", ")}.`,
    );

  const stems = new NamePool();
  const services = ports.map((port, index) => {
    const stem = stems.claim(fileStem(port.service));
    const path = `${source}/${stem}.ds`;
    const { operations, portType, address } = port;
    const name = address === ports[0]?.address ? source : `${source}/${stem}`;
    const schemas = files.filter(({ isRoot }) => isRoot);
    const prefixes = prefixesFor(workspace.read(path));
    prefixes.reserve("operation");
    const text = operationsText({ source: name, path, port, operations, schemas, reads, writable }, prefixes);
    const url = endpointOf(port, reader, log);
    if (url === undefined)
      log.warn(
        `${port.name} has no usable address. Give ${name} one under webServices in the configuration.`,
      );
    else registerSource(workspace, { configPath, source: name, url, section: "webServices" }, log);
    return {
      origin: {
        portType,
        reads: operations.map((each) => each.name).filter((each) => reads.has(each)),
        writable,
      },
      files: [{ path, text }, ...(index === 0 ? files.map((file) => ({ ...file, label: file.path })) : [])],
    };
  });
  writeRecord(workspace, source, writeServices(workspace, services, recorded, log));
  return services.length;
}

/** The first port of each port type, with the operations that can be called. */
function callablePorts(all: readonly Port[], schemas: SchemaSet, log: ImportLog): Port[] {
  const reasonAgainst = ({ unsupported, input, output }: Operation): string | undefined => {
    const missing = [...input.map(({ element }) => element), output].find(
      (name) => name && !schemas.element(name),
    );
    return unsupported ?? (missing && `no schema declares its element ${nameKey(missing)}`);
  };
  const ports = new Map<string, Port>();
  const omissions = new Set<string>();
  for (const port of all) {
    if (ports.has(port.portType)) continue;
    const operations = port.operations.filter((operation) => {
      const reason = reasonAgainst(operation);
      if (reason !== undefined) omissions.add(`${operation.name} is left out: ${reason}.`);
      return reason === undefined;
    });
    if (operations.length > 0) ports.set(port.portType, { ...port, operations });
  }
  if (ports.size === 0)
    throw new DataspaceError(
      "INVALID_WSDL",
      ["The WSDL has no document/literal SOAP operation.", ...omissions].join(" "),
    );
  for (const omission of omissions) log.warn(omission);
  return [...ports.values()];
}

/** The credentials that fetched the WSDL are kept only for the origin that they were given for. */
function endpointOf(
  { address }: Port,
  { start, credentials }: DocumentReader,
  log: ImportLog,
): string | undefined {
  if (!address || !URL.canParse(address, start.href)) return undefined;
  const url = splitAddress(new URL(address, start).href)?.url;
  if (url && credentials && url.origin === start.origin) {
    url.username = encodeURIComponent(credentials.username);
    url.password = encodeURIComponent(credentials.password);
  } else if (url && credentials) {
    log.warn(`The service is at ${url.origin} and its WSDL is not, so the credentials were not stored.`);
  }
  return url?.href;
}
