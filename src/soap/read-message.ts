import type { Credentials } from "../access/passwords.js";
import { DataspaceError } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import { decodeText } from "../xml/decode.js";
import { stringValue, type ElementNode } from "../xml/node.js";
import { parseXml } from "../xml/parse.js";
import { attributeValue, childElements } from "../xml/tree.js";
import { checkLists, checkMarkup } from "./check-size.js";
import { NotUnderstood, VersionMismatch } from "./fault.js";
import { ENVELOPE_NAMESPACE, SECURITY_NAMESPACE, type SoapVersion } from "../xml/soap-namespaces.js";

const MAX_DEPTH = 200;

/** The roles that the last receiver of a message plays. */
const OWN_ROLES = new Set([
  "",
  "http://schemas.xmlsoap.org/soap/actor/next",
  `${ENVELOPE_NAMESPACE["1.2"]}/role/next`,
  `${ENVELOPE_NAMESPACE["1.2"]}/role/ultimateReceiver`,
]);

export interface SoapMessage {
  readonly version: SoapVersion;
  /** Only those that are meant for us. */
  readonly headers: readonly ElementNode[];
  /** The operation's wrapper. */
  readonly payload: ElementNode;
}

export function readMessage(
  bytes: Uint8Array,
  charset: string | undefined,
  version: SoapVersion,
  limits: Limits,
): SoapMessage {
  checkMarkup(bytes, limits);
  const root = parse(bytes, charset);
  const namespace = ENVELOPE_NAMESPACE[version];
  if (root?.name.local !== "Envelope")
    throw new DataspaceError("BAD_USER_INPUT", "The request is not a SOAP envelope.");
  if (root.name.uri !== namespace) throw new VersionMismatch(version, root.name.uri);
  checkLists(root, limits);

  const contentOf = (part: string): ElementNode[] =>
    childElements(root, part)
      .filter(({ name }) => name.uri === namespace)
      .flatMap((element) => childElements(element));
  const [payload, another] = contentOf("Body");
  if (!payload || another)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      "The envelope's Body must hold exactly one element, the operation.",
    );
  const role = (header: ElementNode): string =>
    attributeValue(header, version === "1.1" ? "actor" : "role", namespace)?.trim() ?? "";
  return { version, payload, headers: contentOf("Header").filter((header) => OWN_ROLES.has(role(header))) };
}

function parse(bytes: Uint8Array, encoding: string | undefined): ElementNode | undefined {
  try {
    return childElements(
      parseXml(decodeText(bytes, "request", { encoding }), { refuseDoctype: true, maxDepth: MAX_DEPTH }),
    )[0];
  } catch (error) {
    throw error instanceof DataspaceError ? new DataspaceError(error.code, error.describe()) : error;
  }
}

function isSecurity({ name }: ElementNode): boolean {
  return name.local === "Security" && name.uri === SECURITY_NAMESPACE;
}

/** Refuses the message if it insists on a header that is neither a parameter nor a plain username token. */
export function checkUnderstood(
  { version, headers }: SoapMessage,
  isParameter: (header: ElementNode) => boolean,
): void {
  const insists = (header: ElementNode): boolean =>
    /^\s*(1|true)\s*$/.test(attributeValue(header, "mustUnderstand", ENVELOPE_NAMESPACE[version]) ?? "");
  const isToken = (header: ElementNode): boolean =>
    isSecurity(header) &&
    childElements(header).every(({ name }) => name.local === "UsernameToken" || name.local === "Timestamp");
  const unknown = headers.filter((header) => insists(header) && !isParameter(header) && !isToken(header));
  if (unknown.length > 0) throw new NotUnderstood(unknown.map(({ name }) => name));
}

/** The credentials of a WS-Security UsernameToken. */
export function tokenCredentials({ headers }: SoapMessage): Credentials | undefined {
  const [token] = headers.filter(isSecurity).flatMap((header) => childElements(header, "UsernameToken"));
  const [user] = token ? childElements(token, "Username") : [];
  const [password] = token ? childElements(token, "Password") : [];
  if (!user || !password) return undefined;
  if (attributeValue(password, "Type")?.endsWith("PasswordDigest")) {
    throw new DataspaceError(
      "UNAUTHENTICATED",
      "A password digest cannot be checked, because only hashes are kept. Send PasswordText.",
    );
  }
  return { user: stringValue(user), password: stringValue(password) };
}
