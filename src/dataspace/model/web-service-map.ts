import type { Location } from "../../common/location.js";
import type { DataFunction } from "./data-service.js";

/** A `.ws` file: functions offered as the operations of one SOAP service. */
export interface WebServiceMap {
  readonly path: string;
  /** The file's name without its extension, from which the WSDL's names are made. */
  readonly name: string;
  readonly targetNamespace: string;
  readonly soapVersion: "1.1" | "1.2";
  readonly needsHttps: boolean;
  readonly needsPassword: boolean;
  readonly operations: readonly MapOperation[];
}

export interface MapOperation {
  readonly name: string;
  readonly function: DataFunction;
  readonly location: Location;
  readonly headerParameters: ReadonlySet<string>;
  readonly returnInHeader: boolean;
  /** The policies over it that the configuration has not waived. While there is one, it is refused. */
  readonly unmetPolicies: readonly string[];
}
