import type { SoapVersion } from "../../xml/soap-namespaces.js";

/** What a caller has to know of an operation, beyond the elements in the function's signature. */
export interface SoapBinding {
  readonly version: SoapVersion;
  readonly action: string;
  /** The places of the parameters that go into the SOAP header. */
  readonly headers: readonly number[];
}

export interface WebServiceOperation {
  /** The key under `webServices` in the configuration. */
  readonly source: string;
  readonly name: string;
  readonly service: string | undefined;
  readonly port: string | undefined;
  /** From the function's pragma. Without one there, the WSDL says. */
  readonly binding: SoapBinding | undefined;
  readonly wsdl: string | undefined;
}
