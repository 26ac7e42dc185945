import { DataspaceError } from "../../common/errors.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import type { SoapBinding } from "../../dataspace/model/web-service-operation.js";
import { ENVELOPE_NAMESPACE, MEDIA_TYPE, SECURITY_NAMESPACE } from "../../xml/soap-namespaces.js";
import { escapeText, writeXml } from "../../xml/write.js";
import type { Sequence } from "../../xquery/item.js";
import { conform } from "../../xsd/conform.js";
import { validateElement } from "../../xsd/validate.js";
import type { Credentials } from "./http.js";

const PASSWORD_TEXT =
  "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-username-token-profile-1.0#PasswordText";

/** Each argument as XML that its schema accepts. What it does not accept never leaves the gateway. */
export function writeArguments(
  { name, parameters, service }: DataFunction,
  args: readonly Sequence[],
): string[] {
  const { schemas } = service.module;
  return parameters.map(({ name: parameter, type }, index) => {
    const declaration = elementOf(type);
    try {
      const written = (args[index] ?? []).map((item) => {
        if (item.kind !== "element") throw new DataspaceError("XPTY0004", "An operation takes elements.");
        if (!declaration) return writeXml(item);
        const element = conform(item, declaration, schemas);
        validateElement(element, declaration, { schemas });
        return writeXml(element);
      });
      return written.join("");
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      throw new DataspaceError(error.code, `$${parameter} of ${name.local}(): ${error.message}`);
    }
  });
}

export function writeEnvelope(
  { version, headers }: SoapBinding,
  parts: readonly string[],
  token: Credentials | undefined,
): string {
  const header =
    (token ? usernameToken(token) : "") + parts.filter((_, index) => headers.includes(index)).join("");
  const body = parts.filter((_, index) => !headers.includes(index)).join("");
  return [
    `<?xml version="1.0" encoding="UTF-8"?><soap:Envelope xmlns:soap="${ENVELOPE_NAMESPACE[version]}">`,
    header && `<soap:Header>${header}</soap:Header>`,
    `<soap:Body>${body}</soap:Body></soap:Envelope>`,
  ].join("");
}

export function soapHeaders({ version, action }: SoapBinding): [string, string][] {
  const type = `${MEDIA_TYPE[version]}; charset=utf-8`;
  const quoted = `"${action.replace(/[^ -~]|["\\]/gu, encodeURIComponent)}"`;
  if (version === "1.2") return [["content-type", action === "" ? type : `${type}; action=${quoted}`]];
  return [
    ["content-type", type],
    ["soapaction", quoted],
  ];
}

function usernameToken({ username, password }: Credentials): string {
  return [
    `<wsse:Security xmlns:wsse="${SECURITY_NAMESPACE}"><wsse:UsernameToken>`,
    `<wsse:Username>${escapeText(username)}</wsse:Username>`,
    `<wsse:Password Type="${PASSWORD_TEXT}">${escapeText(password)}</wsse:Password>`,
    "</wsse:UsernameToken></wsse:Security>",
  ].join("");
}
