import { didYouMean } from "../../common/suggest.js";
import type { ElementNode } from "../../xml/node.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { Config } from "../config/config.js";
import { attribute, child, children } from "../files/pragma.js";
import type { SoapBinding, WebServiceOperation } from "../model/web-service-operation.js";
import type { FunctionTraits } from "./function-traits.js";
import type { ServiceOutline } from "./service-outline.js";

/** A WSDL does not say which operations change something, so each does unless its pragma says that it reads. */
export function withServiceEffects(
  traits: FunctionTraits,
  { body }: FunctionDeclaration,
  filePragma: ElementNode | undefined,
): FunctionTraits {
  const reads = traits.kind === "read" || traits.kind === "navigate";
  return body || reads || !child(filePragma, "webService") ? traits : { ...traits, hasSideEffects: true };
}

/** Undefined unless the file stands on a web service. */
export function describeOperation(
  declaration: FunctionDeclaration,
  pragma: ElementNode | undefined,
  outline: ServiceOutline,
): WebServiceOperation | undefined {
  const source = sourceName(outline);
  if (source === undefined) return undefined;
  if (declaration.kind === "procedure" && attribute(pragma, "kind") === "read") {
    const message = `${declaration.name.local}() is marked as reading. Declare it as a function to make it a query.`;
    outline.problems.warn("BAD_PRAGMA", declaration.start, message);
  }
  const soap = child(pragma, "soap");
  return {
    source,
    name: attribute(pragma, "nativeName") ?? declaration.name.local,
    service: attribute(pragma, "nativeLevel1Container"),
    port: attribute(pragma, "nativeLevel2Container"),
    binding: soap && readBinding(soap, declaration, outline),
    wsdl: attribute(child(outline.pragma, "webService"), "wsdl"),
  };
}

function readBinding(
  soap: ElementNode,
  { parameters }: FunctionDeclaration,
  { problems }: ServiceOutline,
): SoapBinding {
  const version = attribute(soap, "version") ?? "1.1";
  if (version !== "1.1" && version !== "1.2")
    problems.error("BAD_PRAGMA", soap.offset, `The SOAP version is 1.1 or 1.2, not "${version}".`);
  const headers = children(soap, "header").map((header) => {
    const wanted = attribute(header, "parameter") ?? "";
    const index = parameters.findIndex(({ name }) => name.local === wanted);
    if (index < 0) problems.error("BAD_PRAGMA", header.offset, `The function has no parameter $${wanted}.`);
    return index;
  });
  return { version: version === "1.2" ? version : "1.1", action: attribute(soap, "action") ?? "", headers };
}

export function sourceName({ pragma, file }: ServiceOutline): string | undefined {
  const webService = child(pragma, "webService");
  return webService && (attribute(webService, "name") ?? file.name);
}

/** One warning for each web service that the configuration lacks, at the first service that uses it. */
export function reportUnboundWebServices({ webServices }: Config, outlines: readonly ServiceOutline[]): void {
  const known = new Set(webServices.keys());
  for (const outline of outlines) {
    const name = sourceName(outline);
    if (name === undefined || known.has(name)) continue;
    known.add(name);
    const message = `The web service "${name}" is not under \`webServices\` in the configuration, so its operations fail when called.${didYouMean(name, [...webServices.keys()])}`;
    outline.problems.warn("UNBOUND_SOURCE", child(outline.pragma, "webService")?.offset, message);
  }
}
