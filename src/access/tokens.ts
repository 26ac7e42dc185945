import { errors, jwtVerify, type JWTPayload, type JWTVerifyOptions } from "jose";
import { LRUCache } from "lru-cache";
import { DataspaceError } from "../common/errors.js";
import { MIN_SECRET_BYTES, SCOPE_CLAIMS, type JwtConfig } from "../dataspace/config/settings/security.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Caller } from "./caller.js";
import { claimAt } from "./claim-at.js";
import { PublishedKeys } from "./published-keys.js";

const MAX_ACCEPTED_TOKENS = 10_000;
const MAX_ACCEPTED_CHARACTERS = 10_000_000;

type Keys = Pick<PublishedKeys, "keyFor" | "version">;

interface Accepted {
  readonly caller: Caller;
  /** In seconds, as `exp` is, with the clock's tolerance added. */
  readonly expires: number;
  readonly keysVersion: number;
}

/** Checks bearer tokens against `auth.jwt`. */
export class TokenChecker {
  private readonly keys: Keys;
  private readonly options: JWTVerifyOptions;
  /** A client sends one token many times, and checking its signature costs about as much as a small query. */
  private readonly accepted = new LRUCache<string, Accepted>({
    max: MAX_ACCEPTED_TOKENS,
    maxSize: MAX_ACCEPTED_CHARACTERS,
    sizeCalculation: (_accepted, token) => token.length,
  });

  constructor(
    private readonly config: JwtConfig,
    directory: string,
    private readonly splitsClaims: boolean,
  ) {
    const resolve = (text: string): string => {
      const value = resolveVariables(text, directory, "auth.jwt");
      if (value === "") throw new DataspaceError("BAD_CONFIG", `In auth.jwt, ${text} is empty.`);
      return value;
    };
    const { secret, jwksUrl = "", issuer, audience, algorithms, clockToleranceSeconds } = config;
    this.keys = secret === undefined ? new PublishedKeys(resolve(jwksUrl)) : sharedKey(resolve(secret));
    this.options = {
      algorithms,
      requiredClaims: ["exp"],
      clockTolerance: clockToleranceSeconds,
      ...(issuer && { issuer: issuer.map(resolve) }),
      ...(audience && { audience: audience.map(resolve) }),
    };
  }

  async callerOf(token: string): Promise<Caller> {
    const keysVersion = this.keys.version;
    const known = this.accepted.get(token);
    if (known && known.keysVersion === keysVersion && Date.now() / 1000 < known.expires) return known.caller;
    const caller = await this.check(token);
    const expires = Number(caller.claims.exp) + this.config.clockToleranceSeconds;
    if (keysVersion !== undefined) this.accepted.set(token, { caller, expires, keysVersion });
    return caller;
  }

  private async check(token: string): Promise<Caller> {
    let claims: JWTPayload;
    try {
      claims = await this.verify(token);
    } catch (error) {
      if (error instanceof DataspaceError) throw error;
      throw new DataspaceError("UNAUTHENTICATED", reasonFor(error), { cause: error });
    }
    return {
      id: typeof claims.sub === "string" ? claims.sub : undefined,
      isAnonymous: false,
      roles: this.namesIn(claims, this.config.rolesClaim),
      groups: this.namesIn(claims, this.config.groupsClaim),
      claims,
    };
  }

  private namesIn(claims: JWTPayload, claim: string): string[] {
    const given = claimAt(claims, claim);
    if (typeof given !== "string")
      return Array.isArray(given) ? given.filter((name) => typeof name === "string") : [];
    const isSplit = this.splitsClaims || SCOPE_CLAIMS.includes(claim);
    return (isSplit ? given.split(" ") : [given]).filter((name) => name !== "");
  }

  private async verify(token: string): Promise<JWTPayload> {
    try {
      return (await jwtVerify(token, this.keys.keyFor, this.options)).payload;
    } catch (error) {
      if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
      // A token without `kid`, while its issuer publishes several keys.
      for await (const key of error) {
        try {
          return (await jwtVerify(token, key, this.options)).payload;
        } catch (failure) {
          if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
        }
      }
      throw error;
    }
  }
}

function sharedKey(secret: string): Keys {
  const key = new TextEncoder().encode(secret);
  if (key.length < MIN_SECRET_BYTES)
    throw new DataspaceError(
      "BAD_CONFIG",
      `auth.jwt.secret must be at least ${MIN_SECRET_BYTES} bytes long.`,
    );
  return { keyFor: () => key, version: 0 };
}

function reasonFor(error: unknown): string {
  if (error instanceof errors.JWTExpired) return "The token has expired.";
  if (error instanceof errors.JOSEAlgNotAllowed) return "The token's algorithm is not accepted.";
  if (error instanceof errors.JWTClaimValidationFailed)
    return `The token's "${error.claim}" claim is ${error.reason === "missing" ? "missing" : "not accepted"}.`;
  return "The token is malformed, or its signature is wrong.";
}
