import type { Model } from "../../src/dataspace/model/model.js";
import type { WebServiceMap } from "../../src/dataspace/model/web-service-map.js";
import { writeWsdl } from "../../src/soap/wsdl/write-wsdl.js";

/** A WSDL for a file, where no request says what the server's address is. */
export function publishedWsdl(model: Model, map: WebServiceMap, url: string | undefined): string {
  return writeWsdl(model, map, url ?? model.config.publicUrl ?? "http://127.0.0.1:4000");
}
