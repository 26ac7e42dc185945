import { isUtf8 } from "node:buffer";
import { createHmac, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { LRUCache } from "lru-cache";
import { DataspaceError } from "../common/errors.js";
import { PASSWORD_HASH } from "../dataspace/config/settings/security.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Model } from "../dataspace/model/model.js";

interface Cost {
  readonly logN: number;
  readonly r: number;
  readonly p: number;
}

/** 32 MB, in one of the settings that OWASP counts as equal to its minimum. */
const COST: Cost = { logN: 15, r: 8, p: 3 };
const KEY_BYTES = 32;
const MAX_WAITING_CHECKS = 32;

function derive(password: string, salt: Buffer, { logN, r, p }: Cost): Promise<Buffer> {
  const options = { N: 2 ** logN, r, p, maxmem: 2 ** 30 };
  return new Promise((resolve, reject) =>
    scrypt(password.normalize("NFC"), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

/** Gives `scrypt:logN:r:p:salt:key`, which needs no quoting in YAML or a shell. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, COST);
  return ["scrypt", COST.logN, COST.r, COST.p, salt.toString("base64url"), key.toString("base64url")].join(
    ":",
  );
}

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

/** Checks passwords against `auth.users`. */
export class PasswordChecker {
  /** Clients send their password with every call, and scrypt is slow on purpose. Only keyed digests are held. */
  private readonly accepted = new Set<string>();
  /** Apart from the accepted, so that guesses cannot push those out. */
  private readonly recent = new LRUCache<string, Promise<boolean>>({ max: 1000 });
  private readonly secret = randomBytes(32);
  private lastCheck: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(private readonly model: Model) {}

  async accepts(credentials: Credentials): Promise<boolean> {
    const digest = createHmac("sha256", this.secret)
      .update(JSON.stringify([credentials.user, credentials.password.normalize("NFC")]))
      .digest("base64");
    if (this.accepted.has(digest)) return true;
    let check = this.recent.get(digest);
    if (!check) this.recent.set(digest, (check = this.verifyInTurn(credentials)));
    try {
      if (!(await check)) return false;
    } catch (error) {
      this.recent.delete(digest);
      throw error;
    }
    this.accepted.add(digest);
    return true;
  }

  /** Throws if a hash's variable is unset or holds something else. */
  checkSettings(): void {
    for (const { passwordHash } of this.model.config.auth.users.values()) this.partsOf(passwordHash);
  }

  /** One at a time, since scrypt shares its few threads with file reads and name look-ups. */
  private verifyInTurn(credentials: Credentials): Promise<boolean> {
    if (this.waiting >= MAX_WAITING_CHECKS)
      throw new DataspaceError("LIMIT_EXCEEDED", "Too many passwords are being checked. Try again shortly.");
    this.waiting++;
    const check = this.lastCheck.then(() => this.verify(credentials)).finally(() => this.waiting--);
    this.lastCheck = check.catch(() => undefined);
    return check;
  }

  private partsOf(configured: string): readonly string[] {
    const parts = PASSWORD_HASH.exec(resolveVariables(configured, this.model.directory, "A password hash"));
    if (parts) return parts;
    throw new DataspaceError(
      "BAD_CONFIG",
      "A password hash in the configuration was not made by `dataspace hash-password`.",
    );
  }

  private async verify({ user, password }: Credentials): Promise<boolean> {
    const configured = this.model.config.auth.users.get(user)?.passwordHash;
    if (configured === undefined) {
      // Takes as long as a wrong password, so that timing does not show which users exist.
      await derive(password, this.secret, COST);
      return false;
    }
    const [, logN, r, p, salt = "", key = ""] = this.partsOf(configured);
    const derived = await derive(password, Buffer.from(salt, "base64url"), {
      logN: Number(logN),
      r: Number(r),
      p: Number(p),
    });
    return timingSafeEqual(derived, Buffer.from(key, "base64url"));
  }
}

/** Reads an `Authorization: Basic` header. Older clients send Latin-1, newer ones UTF-8. */
export function basicCredentials(header: string | undefined): Credentials | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(header ?? "")?.[1];
  if (encoded === undefined) return undefined;
  const bytes = Buffer.from(encoded, "base64");
  const text = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  const colon = text.indexOf(":");
  return colon < 0 ? undefined : { user: text.slice(0, colon), password: text.slice(colon + 1) };
}
