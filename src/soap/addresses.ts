import type { Model } from "../dataspace/model/model.js";
import type { WebServiceMap } from "../dataspace/model/web-service-map.js";

/** The path that the old server put in a WSDL's address, and so the one that its clients call. */
export function addressOf(model: Model, map: WebServiceMap): string {
  const auth = map.needsPassword ? "BasicAuth" : "";
  const servlet = `ALDSPWebService${map.soapVersion === "1.2" ? "SOAP12" : ""}${auth}`;
  return pathOf([model.name + auth, servlet, ...map.path.split("/")]);
}

/** The short path, at which people fetch the WSDL. */
export function shortAddressOf(model: Model, map: WebServiceMap): string {
  return pathOf([model.name, ...map.path.split("/")]);
}

function pathOf(segments: readonly string[]): string {
  return segments.map((segment) => `/${encodeURIComponent(segment)}`).join("");
}

const SERVLET = /^ALDSPWebService(SOAP12)?(BasicAuth)?\//i;

/** The map at a decoded path. Every form of address leads to it, whatever version or authentication the form names. */
export function findMap(model: Model, path: string): WebServiceMap | undefined {
  const [, dataspace = "", rest = ""] = /^\/+([^/]+)\/+(.+)$/s.exec(path.normalize("NFC")) ?? [];
  if (![model.name, `${model.name}BasicAuth`].some((name) => name.toLowerCase() === dataspace.toLowerCase()))
    return undefined;
  return mapNamed(model, rest) ?? mapNamed(model, rest.replace(SERVLET, ""));
}

export function mapNamed({ maps }: Model, path: string): WebServiceMap | undefined {
  return (
    maps.find((map) => map.path === path) ?? maps.find((map) => map.path.toLowerCase() === path.toLowerCase())
  );
}
