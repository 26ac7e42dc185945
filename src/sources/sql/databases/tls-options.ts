import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { resolve } from "node:path";
import { checkServerIdentity, type ConnectionOptions } from "node:tls";
import { DataspaceError } from "../../../common/errors.js";
import type { SourceTls } from "../../../dataspace/config/settings/source-tls.js";
import { resolveVariables } from "../../../dataspace/config/variables.js";

/** How to encrypt a connection, as a URL or a source's `tls` asks. `ca`, `cert`, `key` and `crl` are paths. */
export interface TlsRequest extends SourceTls {
  readonly crl?: string | undefined;
}

/** What the source's `tls` gives takes the place of what its URL gives. `verify` always does. */
export function withTlsSetting(
  fromUrl: Partial<TlsRequest> | undefined,
  setting: SourceTls,
  directory: string,
  source: string,
): TlsRequest {
  const value = (given: string | undefined): string | undefined =>
    given && resolveVariables(given, directory, `Source "${source}"`);
  const path = (given: string | undefined): string | undefined =>
    given && resolve(directory, value(given) ?? "");
  return {
    verify: setting.verify,
    ca: path(setting.ca) ?? fromUrl?.ca,
    cert: path(setting.cert) ?? fromUrl?.cert,
    key: path(setting.key) ?? fromUrl?.key,
    crl: fromUrl?.crl,
    passphrase: value(setting.passphrase) ?? fromUrl?.passphrase,
    servername: value(setting.servername) ?? fromUrl?.servername,
  };
}

/** For `tls.connect`. It reads the files, so a call for each connection picks up a renewed certificate. */
export function tlsOptions(request: TlsRequest, host: string, source: string): ConnectionOptions {
  const { verify, passphrase, servername: name = host } = request;
  const options: ConnectionOptions = {
    rejectUnauthorized: verify !== "none",
    checkServerIdentity: (_, certificate) =>
      verify === "full" ? checkServerIdentity(name, certificate) : undefined,
    // The handshake may name a host, but not an address.
    ...(isIP(name) === 0 && { servername: name }),
    ...(passphrase !== undefined && { passphrase }),
  };
  for (const part of ["ca", "cert", "key", "crl"] as const) {
    const path = verify === "none" && (part === "ca" || part === "crl") ? undefined : request[part];
    try {
      if (path !== undefined) options[part] = readFileSync(path);
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      const message = `Source "${source}" cannot read its TLS ${part} file (${code}).`;
      throw new DataspaceError("SOURCE_UNAVAILABLE", message, { cause });
    }
  }
  return options;
}

/** What to do about a server's certificate that Node has refused. Undefined for any other error. */
export function certificateRemedy(error: unknown): string | undefined {
  const code = String((error as NodeJS.ErrnoException | undefined)?.code);
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return "Give the name in the certificate as the source's `tls.servername`.";
  if (/SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_UNTRUSTED/.test(code))
    return "Give the authority that signed it as the source's `tls.ca`, or encrypt without checking by `tls: { verify: none }`.";
  return undefined;
}
