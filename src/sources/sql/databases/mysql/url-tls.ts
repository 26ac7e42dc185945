import type { SecureContextOptions, SecureVersion } from "node:tls";
import mysql, { type SslOptions } from "mysql2";
import type { TlsRequest } from "../tls-options.js";
import { flagOf, plainWord, type UrlParameters } from "./url-parameters.js";

/** From the weakest to the strictest. */
const MODES = ["DISABLED", "PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"] as const;
type Mode = (typeof MODES)[number];

export interface UrlTls {
  /** Absent if the URL says nothing of TLS. */
  readonly mode: Mode | undefined;
  readonly request: TlsRequest;
  /** Ciphers, versions, and the certificates that mysql2's `ssl` holds as text. */
  readonly context: SecureContextOptions;
}

/** With the words of MariaDB's connectors, libpq, Prisma (`sslaccept`) and Go's driver (`tls`). */
const MODE_WORDS: Readonly<Record<Mode, readonly string[]>> = {
  DISABLED: ["disabled", "disable", "none", "false"],
  PREFERRED: ["preferred", "prefer", "allow"],
  REQUIRED: ["required", "require", "trust", "noverify", "skipverify", "acceptinvalidcerts"],
  VERIFY_CA: ["verifyca"],
  VERIFY_IDENTITY: ["verifyidentity", "verifyfull", "strict"],
};

const VERSIONS: readonly SecureVersion[] = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];

const modeNamed = (word: string): Mode | undefined =>
  MODES.find((mode) => MODE_WORDS[mode].includes(plainWord(word)));

const strictest = (modes: readonly (Mode | undefined)[]): Mode | undefined =>
  MODES.findLast((mode) => modes.includes(mode));

/** mysql2's own `ssl`: a JSON object, or the name of a profile such as `Amazon RDS`. */
function optionsOfMysql2(value: string): SslOptions | undefined {
  const { ConnectionConfig } = mysql as unknown as {
    ConnectionConfig: { getSSLProfile(name: string): SslOptions };
  };
  try {
    return /^\s*\{/.test(value) ? (JSON.parse(value) as SslOptions) : ConnectionConfig.getSSLProfile(value);
  } catch {
    return undefined;
  }
}

/** `ssl` and `tls` hold a flag, a mode, or mysql2's options. */
function takeSsl(parameters: UrlParameters): { isOn: boolean; modes: Mode[]; context: SecureContextOptions } {
  const found = { isOn: false, modes: [] as Mode[], context: {} };
  for (const value of parameters.takeAll("ssl", "tls")) {
    const flag = value === "null" ? false : flagOf(value);
    const mode = flag === false ? "DISABLED" : modeNamed(value);
    if (flag) found.isOn = true;
    else if (mode) found.modes.push(mode);
    else {
      const { rejectUnauthorized, verifyIdentity, ...context } =
        optionsOfMysql2(value) ??
        parameters.refuse("ssl", "true, false, a JSON object or a profile of mysql2");
      const verifying = verifyIdentity ? "VERIFY_IDENTITY" : "VERIFY_CA";
      found.modes.push(rejectUnauthorized === false ? "REQUIRED" : verifying);
      Object.assign(found.context, context);
    }
  }
  return found;
}

function takeVersions(parameters: UrlParameters): SecureContextOptions {
  const list = parameters.takeAll("tls-version", "tls-versions", "enabledTLSProtocols").at(-1);
  if (list === undefined) return {};
  const words = list.toLowerCase().split(/[\s,[\]]+/);
  const [minVersion, ...later] = VERSIONS.filter((version) => words.includes(version.toLowerCase()));
  if (!minVersion) return parameters.refuse("tls-version", "a list such as TLSv1.2,TLSv1.3");
  return { minVersion, maxVersion: later.at(-1) ?? minVersion };
}

function takeFiles(parameters: UrlParameters): Omit<TlsRequest, "verify"> {
  const key = parameters.takePath("ssl-key");
  // Without a key, `sslcert` is Prisma's name for the authority.
  const authority = key === undefined ? parameters.takeExactly("sslcert") : undefined;
  const cert = parameters.takePath("ssl-cert");
  if (cert === undefined && key !== undefined) parameters.refuse("ssl-key", "given with ssl-cert");
  return {
    ca: parameters.takePath("ssl-ca", "sslrootcert", "serverSslCert") ?? (authority || undefined),
    cert,
    // One file may hold both.
    key: key ?? cert,
    crl: parameters.takePath("ssl-crl"),
    passphrase: parameters.takeAll("sslpassword").at(-1),
  };
}

/** Where parameters disagree, the strictest holds, so that nothing that asks for TLS is overruled by accident. */
export function takeTls(parameters: UrlParameters): UrlTls {
  const ssl = takeSsl(parameters);
  const files = takeFiles(parameters);
  const ciphers = parameters.takeAll("ssl-cipher").at(-1);
  const when = (mode: Mode, value: boolean, ...names: string[]): Mode | undefined =>
    parameters.takeFlags(...names).includes(value) ? mode : undefined;

  const stated = strictest([
    ...ssl.modes,
    ...["ssl-mode", "sslaccept"].flatMap((name) =>
      parameters.takeAll(name).map((word) => modeNamed(word) ?? parameters.refuse(name, MODES.join(" or "))),
    ),
    when("DISABLED", true, "ssl-disabled", "skip-ssl"),
    when("VERIFY_CA", true, "verifyServerCertificate", "ssl-verify-cert"),
    when("VERIFY_IDENTITY", true, "ssl-verify-server-cert", "ssl-verify-identity"),
  ]);
  const uses = parameters.takeFlags("useSSL");
  const isAsked = ssl.isOn || uses.includes(true);
  const unstated = (): Mode | undefined => {
    if (ssl.isOn) return "VERIFY_IDENTITY";
    if (files.ca !== undefined || files.crl !== undefined) return "VERIFY_CA";
    if (files.cert !== undefined || ciphers !== undefined) return "REQUIRED";
    return uses.includes(false) ? "DISABLED" : undefined;
  };
  const mode = strictest([
    stated ?? unstated(),
    isAsked ? "REQUIRED" : undefined,
    when("REQUIRED", true, "requireSSL"),
  ]);
  const verify = mode === "VERIFY_IDENTITY" ? "full" : mode === "VERIFY_CA" ? "ca" : "none";
  return {
    mode,
    request: { ...files, verify },
    context: { ...ssl.context, ...takeVersions(parameters), ...(ciphers && { ciphers }) },
  };
}
