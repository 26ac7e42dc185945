export type SoapVersion = "1.1" | "1.2";

export const ENVELOPE_NAMESPACE: Record<SoapVersion, string> = {
  "1.1": "http://schemas.xmlsoap.org/soap/envelope/",
  "1.2": "http://www.w3.org/2003/05/soap-envelope",
};

export const MEDIA_TYPE: Record<SoapVersion, string> = { "1.1": "text/xml", "1.2": "application/soap+xml" };

export const WSDL_NAMESPACE = "http://schemas.xmlsoap.org/wsdl/";
export const SECURITY_NAMESPACE =
  "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
export const SDO_NAMESPACE = "commonj.sdo";
export const FILTER_NAMESPACE = "urn:dataspace-gateway:filter";
export const FAULT_NAMESPACE = "urn:dataspace-gateway:fault";
