import { DataspaceError } from "../common/errors.js";
import { isNCName, toXmlText } from "../xml/names.js";
import type { QName } from "../xml/qname.js";
import { escapeAttribute, escapeText } from "../xml/write.js";
import { envelope } from "./envelope.js";
import { ENVELOPE_NAMESPACE, FAULT_NAMESPACE, type SoapVersion } from "../xml/soap-namespaces.js";

export class VersionMismatch extends DataspaceError {
  constructor(
    readonly supported: SoapVersion,
    readonly found: string,
  ) {
    super(
      "VERSION_MISMATCH",
      `This service speaks SOAP ${supported}, whose envelope is in ${ENVELOPE_NAMESPACE[supported]}, not in "${found}".`,
    );
  }
}

export class NotUnderstood extends DataspaceError {
  constructor(readonly headers: readonly QName[]) {
    super(
      "MUST_UNDERSTAND",
      `The header ${headers.map(({ local }) => local).join(", ")} must be understood, and is not.`,
    );
  }
}

/** The faults that sending the same request again would not mend. */
const SENDER_CODES = new Set([
  "BAD_USER_INPUT",
  "MALFORMED_XML",
  "BAD_ENCODING",
  "UNKNOWN_OPERATION",
  "UNAUTHENTICATED",
  "FORBIDDEN",
  "CONFLICT",
  "LIMIT_EXCEEDED",
]);

/** These are answered at the HTTP level too, where clients and proxies look for them. */
const HTTP_STATUS = new Map([
  ["UNAUTHENTICATED", 401],
  ["FORBIDDEN", 403],
]);

export interface Fault {
  readonly version: SoapVersion;
  readonly status: number;
  readonly xml: string;
}

export function faultFor(error: DataspaceError, mapVersion: SoapVersion): Fault {
  // A 1.1 sender could not read a 1.2 fault (SOAP 1.2, appendix A).
  const version =
    error instanceof VersionMismatch && error.found === ENVELOPE_NAMESPACE["1.1"] ? "1.1" : mapVersion;
  const isSender = SENDER_CODES.has(error.code);
  const kinds = version === "1.1" ? ["Client", "Server"] : ["Sender", "Receiver"];
  const kind =
    error instanceof VersionMismatch
      ? "VersionMismatch"
      : error instanceof NotUnderstood
        ? "MustUnderstand"
        : kinds[isSender ? 0 : 1];

  const code = writable(error.code);
  const reason = `${code}: ${writable(error.message)}`;
  const detail = `<g:error xmlns:g="${FAULT_NAMESPACE}"><g:code>${code}</g:code><g:message>${writable(error.message)}</g:message></g:error>`;
  const subcode = isNCName(error.code)
    ? `<soap:Subcode><soap:Value xmlns:g="${FAULT_NAMESPACE}">g:${code}</soap:Value></soap:Subcode>`
    : "";
  // In 1.1, `detail` may not speak of headers.
  const content =
    version === "1.1"
      ? `<faultcode>soap:${kind}</faultcode><faultstring>${reason}</faultstring>${error instanceof NotUnderstood ? "" : `<detail>${detail}</detail>`}`
      : `<soap:Code><soap:Value>soap:${kind}</soap:Value>${subcode}</soap:Code><soap:Reason><soap:Text xml:lang="en">${reason}</soap:Text></soap:Reason><soap:Detail>${detail}</soap:Detail>`;
  return {
    version,
    status: HTTP_STATUS.get(error.code) ?? (version === "1.2" && isSender ? 400 : 500),
    xml: [...envelope(version, headerFor(error, version), [`<soap:Fault>${content}</soap:Fault>`])].join(""),
  };
}

function headerFor(error: DataspaceError, version: SoapVersion): string[] | undefined {
  if (error instanceof VersionMismatch) {
    const supported = `<u:SupportedEnvelope qname="e:Envelope" xmlns:e="${ENVELOPE_NAMESPACE[error.supported]}"/>`;
    return [`<u:Upgrade xmlns:u="${ENVELOPE_NAMESPACE["1.2"]}">${supported}</u:Upgrade>`];
  }
  if (!(error instanceof NotUnderstood) || version === "1.1") return undefined;
  return error.headers.map(({ uri, local }) =>
    uri === ""
      ? `<soap:NotUnderstood qname="${local}"/>`
      : `<soap:NotUnderstood qname="h:${local}" xmlns:h="${escapeAttribute(uri)}"/>`,
  );
}

/** A message may quote the very value that XML could not hold. */
function writable(text: string): string {
  return escapeText(toXmlText(text));
}
