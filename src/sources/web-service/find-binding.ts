import { DataspaceError } from "../../common/errors.js";
import type { SourceFile } from "../../common/location.js";
import { Folder } from "../../dataspace/files/folder.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import type { SoapBinding, WebServiceOperation } from "../../dataspace/model/web-service-operation.js";
import { sameName } from "../../xml/qname.js";
import { readDocuments } from "./wsdl-documents.js";
import { portsOf } from "./wsdl.js";

/** For a function whose pragma only names the operation: what the WSDL in the dataspace says of it. */
export async function findBinding(
  callee: DataFunction,
  { name, service, port, wsdl }: WebServiceOperation,
  directory: string,
): Promise<SoapBinding> {
  const refuse = (reason: string): DataspaceError =>
    new DataspaceError("SOURCE_UNAVAILABLE", `${callee.name.local}() cannot be called: ${reason}.`);
  const folder = new Folder(directory);
  const read = async (location: string, from: SourceFile): Promise<SourceFile> => {
    const path = folder.resolve(location, from.path);
    const source = path === undefined ? undefined : folder.peek(path);
    if (source) return source;
    throw refuse(`its WSDL needs "${location.replace(/\/\/.*@/, "//")}", which is no file of the dataspace`);
  };
  if (wsdl === undefined) throw refuse("its pragmas have neither a soap element nor a wsdl attribute");

  const ports = portsOf(await readDocuments(await read(wsdl, callee.service.module.syntax.source), read));
  const offering = ports.filter(({ operations }) => operations.some((each) => each.name === name));
  const named = offering.filter((each) => each.name === port);
  const chosen = named.find((each) => each.service === service) ?? named[0] ?? offering[0];
  const operation = chosen?.operations.find((each) => each.name === name);
  if (!chosen || !operation) throw refuse(`its WSDL has no SOAP operation "${name}"`);
  if (operation.unsupported) throw refuse(`${operation.unsupported}, and only document/literal is supported`);
  const headers = callee.parameters.flatMap(({ type }, index) => {
    const given = elementOf(type)?.name;
    return operation.input.some(({ inHeader, element }) => inHeader && given && sameName(given, element))
      ? index
      : [];
  });
  return { version: chosen.version, action: operation.action, headers };
}
