import type { Config } from "../dataspace/config/config.js";
import { switchesOf } from "../dataspace/config/edition.js";
import type { DataType } from "../dataspace/model/data-type.js";
import type { MapOperation, WebServiceMap } from "../dataspace/model/web-service-map.js";

/** An operation as it is on the wire. The WSDL, the request reader and the response writer all follow this. */
export interface SoapOperation {
  readonly name: string;
  readonly mapped: MapOperation;
  readonly parameters: readonly SoapParameter[];
  readonly returns: DataType;
  /** The element that holds each atomic value of the result. */
  readonly resultElement: string;
  /** The header element that holds the result, when the body does not. */
  readonly returnHeader: string | undefined;
  /** The body element that holds a FilterXQuery, in a `…WithFilter` operation. */
  readonly filter: string | undefined;
}

export interface SoapParameter {
  readonly name: string;
  readonly type: DataType;
  /** The header element that holds it, when the body does not. */
  readonly header: string | undefined;
}

/** The element that holds each atomic value of a sequence parameter. */
export const VALUE_ELEMENT = "value";

/** Client generators drop case and punctuation, so names that differ only in those collide. */
export function foldedName(name: string): string {
  return name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();
}

export function soapOperations(map: WebServiceMap, config: Config): SoapOperation[] {
  const taken = new Set(map.operations.flatMap(({ name }) => [name, `${name}Response`]).map(foldedName));
  const claim = (wanted: string, suffixes: readonly string[] = [""]): string => {
    let name = wanted;
    for (let number = 2; suffixes.some((suffix) => taken.has(foldedName(name + suffix))); number++)
      name = `${wanted}${number}`;
    for (const suffix of suffixes) taken.add(foldedName(name + suffix));
    return name;
  };

  const resultElement = switchesOf(config).atomicResultElement;
  const originals = map.operations.map((mapped): SoapOperation => {
    const { name, function: callee, headerParameters } = mapped;
    const parameters = callee.parameters.map(({ name: own, type }) => {
      const header = headerParameters.has(own)
        ? claim(taken.has(foldedName(own)) ? `${name}_${own}` : own)
        : undefined;
      return { name: own, type, header };
    });
    // The signature decides, even where a relationship says that a navigation gives one.
    const occurrence = callee.declaration.returnType?.occurrence ?? "*";
    const returns = {
      item: callee.returns.item,
      optional: occurrence === "?" || occurrence === "*",
      many: occurrence === "*" || occurrence === "+",
    };
    const returnHeader =
      mapped.returnInHeader && returns.item.kind !== "empty" ? claim(`${name}Return`) : undefined;
    return { name, mapped, parameters, returns, resultElement, returnHeader, filter: undefined };
  });

  const filterable = originals.filter(
    ({ mapped, returns }) => !mapped.function.hasSideEffects && returns.item.kind === "element",
  );
  const withFilter = (operation: SoapOperation): SoapOperation => {
    let filter = "filter";
    while (operation.parameters.some(({ name }) => foldedName(name) === foldedName(filter)))
      filter += "XQuery";
    const returns = { ...operation.returns, optional: true };
    return { ...operation, name: claim(`${operation.name}WithFilter`, ["", "Response"]), returns, filter };
  };
  return config.soap.filterOperations ? [...originals, ...filterable.map(withFilter)] : originals;
}
