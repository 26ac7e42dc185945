import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { ConnectionOptions } from "node:tls";
import type { DriverSettings } from "../../database-kind.js";
import { withTlsSetting, type TlsRequest } from "../../tls-options.js";
import type { UrlParameters } from "./url-parameters.js";

export interface Encryption {
  /** Whether each try at a host uses TLS, in order. `sslmode=prefer` is `[true, false]`. */
  readonly tries: readonly boolean[];
  readonly request: TlsRequest;
  /** Further options of the handshake. */
  readonly handshake: ConnectionOptions;
  /** Starts the handshake without first asking the server whether it has TLS. */
  readonly isDirect: boolean;
  readonly channelBinding: "disable" | "prefer" | "require";
  /** What to add when a certificate is refused that psql would not have checked. */
  readonly hint: string | undefined;
}

/** libpq's, and pg's own `no-verify`. */
const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"] as const;
type Mode = (typeof MODES)[number];

const TRIES: Partial<Record<Mode, readonly boolean[]>> = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
};
const VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"] as const;

/** The mode that the URL or the environment asks for in any of the ways that libpq and pg know. */
function askedMode(
  parameters: UrlParameters,
  verifiesEvery: boolean,
  log: DriverSettings["log"],
): Mode | undefined {
  const ssl = parameters.inUrl("ssl");
  const isRequired = parameters.get("requiressl") === "1";
  const hasFiles = ["sslrootcert", "sslcert", "sslkey"].some((name) => parameters.inUrl(name));
  const mode = parameters.get("sslmode");
  if (parameters.inUrl("sslmode") === undefined) {
    if (ssl === "no-verify" && !hasFiles) return ssl;
    const isOff = ssl === "0" || ssl === "false";
    if (hasFiles || isRequired || (ssl !== undefined && !isOff))
      return mode === "verify-ca" || mode === "verify-full" ? mode : "require";
    if (isOff) return "disable";
    // pg takes `allow` in the variable for no mode at all.
    if (mode === "allow") return undefined;
  }
  if (!verifiesEvery && ssl === "true" && /^(disable|allow|prefer)$/.test(mode ?? "")) return "require";
  if (!verifiesEvery || mode === undefined || MODES.some((known) => known === mode))
    return parameters.oneOf("sslmode", MODES);
  log(`Source "${parameters.source}" has an unknown sslmode, which is taken for verify-full.`);
  return "verify-full";
}

function defaultFile(name: string): string | undefined {
  const path = join(homedir(), ".postgresql", name);
  return existsSync(path) ? path : undefined;
}

/** As in libpq, to have a root certificate is to ask for a check against it. */
function verifyOf(mode: Mode, ca: string | undefined): TlsRequest["verify"] {
  if (mode === "no-verify") return "none";
  // Anyone can have a certificate from a public authority, so with those the name has to count.
  if (mode === "verify-full" || (mode === "verify-ca" && ca === undefined)) return "full";
  return ca === undefined ? "none" : "ca";
}

export function encryptionOf(parameters: UrlParameters, settings: DriverSettings): Encryption {
  // pg's own way to ask for libpq's meanings, which it gives to these modes alone.
  const optsOut =
    parameters.inUrl("uselibpqcompat") === "true" &&
    /^(prefer|require|verify-ca)$/.test(parameters.inUrl("sslmode") ?? "");
  const verifiesEvery = settings.switches.verifiesEverySslMode && !optsOut;
  const file = (name: string, usual: string): string | undefined =>
    parameters.get(name) ?? (verifiesEvery ? undefined : defaultFile(usual));
  const root = file("sslrootcert", "root.crt");
  const isDirect = parameters.oneOf("sslnegotiation", ["postgres", "direct"]) === "direct";
  const channelBinding = parameters.oneOf("channel_binding", ["disable", "prefer", "require"]) ?? "disable";
  if (parameters.oneOf("gssencmode", ["disable", "prefer", "require"]) === "require")
    throw parameters.refusal("gssencmode=require is not supported. Encrypt with sslmode");

  const needsTls = isDirect || channelBinding === "require";
  const asked = askedMode(parameters, verifiesEvery, settings.log) ?? (needsTls ? "require" : undefined);
  const isRaised = verifiesEvery && asked !== undefined && !/^(disable|no-verify|verify-full)$/.test(asked);
  const mode = isRaised || root === "system" ? "verify-full" : (asked ?? "allow");
  const ca = root === "system" ? process.env.SSL_CERT_FILE || undefined : root;
  const cert = file("sslcert", "postgresql.crt");
  const fromUrl: TlsRequest = {
    verify: verifyOf(mode, ca),
    ca,
    cert,
    key: parameters.get("sslkey") ?? (cert && defaultFile("postgresql.key")),
    crl: file("sslcrl", "root.crl"),
    passphrase: parameters.inUrl("sslpassword"),
  };
  const minVersion = parameters.oneOf("ssl_min_protocol_version", VERSIONS);
  const maxVersion = parameters.oneOf("ssl_max_protocol_version", VERSIONS);
  const { tls, directory, source } = settings;
  return {
    tries: tls || (isDirect && mode !== "disable") ? [true] : (TRIES[mode] ?? [true]),
    request: tls ? withTlsSetting(fromUrl, tls, directory, source) : fromUrl,
    handshake: {
      ...(minVersion && { minVersion }),
      ...(maxVersion && { maxVersion }),
      ...(parameters.get("sslsni") === "0" && { servername: "" }),
      ...(isDirect && { ALPNProtocols: ["postgresql"] }),
    },
    isDirect,
    channelBinding,
    hint:
      isRaised && !tls
        ? `In edition 1, sslmode=${asked} checks the certificate in full. With sslmode=no-verify it is not checked, and with \`edition: 2\` the mode means what it does to psql.`
        : undefined,
  };
}
