import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createSecureContext } from "node:tls";
import { DataspaceError } from "../common/errors.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Model } from "../dataspace/model/model.js";

export interface Certificate {
  readonly cert: Buffer;
  readonly key: Buffer;
  readonly passphrase: string | undefined;
}

/** The server's certificate as its files are at this moment. Undefined without `tls`. */
export function readCertificate({ config: { tls }, directory }: Model): Certificate | undefined {
  if (!tls) return undefined;
  const read = (setting: "cert" | "key"): Buffer => {
    const path = resolve(directory, resolveVariables(tls[setting], directory, `tls.${setting}`));
    try {
      return readFileSync(path);
    } catch (error) {
      // The key itself may have been given in place of its path, so the path is not quoted.
      const { code = "" } = error as NodeJS.ErrnoException;
      throw new DataspaceError("BAD_CONFIG", `The file that tls.${setting} names cannot be read (${code}).`);
    }
  };
  const passphrase = tls.passphrase && resolveVariables(tls.passphrase, directory, "tls.passphrase");
  const [cert, key] = [read("cert"), read("key")];
  try {
    createSecureContext({ cert, key, passphrase });
    // OpenSSL takes a key of another type than the certificate's, and then fails every handshake.
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase })))
      throw new Error("the key is another certificate's");
  } catch (cause) {
    throw new DataspaceError(
      "BAD_CONFIG",
      `tls.cert and tls.key must be a PEM certificate and its key: ${(cause as Error).message}.`,
      { cause },
    );
  }
  return { cert, key, passphrase };
}

export function refuseExpired({ cert }: Certificate): void {
  const { validTo } = new X509Certificate(cert);
  if (Date.parse(validTo) < Date.now())
    throw new DataspaceError("BAD_CONFIG", `The certificate that tls.cert names expired on ${validTo}.`);
}
