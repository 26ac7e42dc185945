import {
  createRemoteJWKSet,
  errors,
  jwtVerify,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from "jose";
import { DataspaceError } from "../common/errors.js";
import { MIN_SECRET_BYTES, type JwtConfig } from "../dataspace/config/settings/security.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Caller } from "./caller.js";
import { claimAt } from "./claim-at.js";

/** Checks bearer tokens against `auth.jwt`. */
export class TokenChecker {
  private readonly keyFor: JWTVerifyGetKey;
  private readonly options: JWTVerifyOptions;

  constructor(
    private readonly config: JwtConfig,
    directory: string,
  ) {
    const resolve = (text: string): string => {
      const value = resolveVariables(text, directory, "auth.jwt");
      if (value === "") throw new DataspaceError("BAD_CONFIG", `In auth.jwt, ${text} is empty.`);
      return value;
    };
    const { secret, jwksUrl = "", issuer, audience, algorithms, clockToleranceSeconds } = config;
    this.keyFor = secret === undefined ? publishedKeys(resolve(jwksUrl)) : sharedKey(resolve(secret));
    this.options = {
      algorithms,
      requiredClaims: ["exp"],
      clockTolerance: clockToleranceSeconds,
      ...(issuer && { issuer: issuer.map(resolve) }),
      ...(audience && { audience: audience.map(resolve) }),
    };
  }

  async callerOf(token: string): Promise<Caller> {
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
      roles: namesIn(claimAt(claims, this.config.rolesClaim)),
      groups: namesIn(claimAt(claims, this.config.groupsClaim)),
      claims,
    };
  }

  private async verify(token: string): Promise<JWTPayload> {
    try {
      return (await jwtVerify(token, this.keyFor, this.options)).payload;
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

function sharedKey(secret: string): JWTVerifyGetKey {
  const key = new TextEncoder().encode(secret);
  if (key.length < MIN_SECRET_BYTES)
    throw new DataspaceError(
      "BAD_CONFIG",
      `auth.jwt.secret must be at least ${MIN_SECRET_BYTES} bytes long.`,
    );
  return () => key;
}

function publishedKeys(url: string): JWTVerifyGetKey {
  if (!/^https?:/i.test(url) || !URL.canParse(url))
    throw new DataspaceError("BAD_CONFIG", "auth.jwt.jwksUrl must be an http or https URL.");
  const keys = createRemoteJWKSet(new URL(url));
  return async (header, token) => {
    try {
      return await keys(header, token);
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys)
        throw cause;
      // Not the caller's fault: a 401 would have it throw a good token away.
      throw new DataspaceError("SOURCE_UNAVAILABLE", "The keys at auth.jwt.jwksUrl cannot be read.", {
        cause,
      });
    }
  };
}

function reasonFor(error: unknown): string {
  if (error instanceof errors.JWTExpired) return "The token has expired.";
  if (error instanceof errors.JOSEAlgNotAllowed) return "The token's algorithm is not accepted.";
  if (error instanceof errors.JWTClaimValidationFailed)
    return `The token's "${error.claim}" claim is ${error.reason === "missing" ? "missing" : "not accepted"}.`;
  return "The token is malformed, or its signature is wrong.";
}

/** A list, or one string of names with spaces between them, as OAuth writes `scope`. */
function namesIn(claim: unknown): string[] {
  if (typeof claim === "string") return claim.split(" ").filter((name) => name !== "");
  return Array.isArray(claim) ? claim.filter((name) => typeof name === "string") : [];
}
