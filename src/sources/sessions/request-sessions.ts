import type { Caller } from "../../access/caller.js";
import { claimAt } from "../../access/claim-at.js";
import { DataspaceError } from "../../common/errors.js";
import type { SourceConfig } from "../../dataspace/config/config.js";
import { isRoleName, isSendable } from "../../dataspace/config/settings/source-session.js";
import type { Model } from "../../dataspace/model/model.js";
import type { CallerSession } from "../source.js";

type SessionConfig = NonNullable<SourceConfig["session"]>;

/** Who one request is to each source with `session`. A request without a caller has no claims. */
export class RequestSessions {
  private readonly made = new Map<string, CallerSession>();

  constructor(
    private readonly config: Model["config"],
    private readonly caller: Caller | undefined,
  ) {}

  /** Undefined for a source without `session`. Throws if the caller may not use the source. */
  of(source: string): CallerSession | undefined {
    const wanted = this.config.sources.get(source)?.session;
    if (!wanted) return undefined;
    let session = this.made.get(source);
    if (!session) {
      session = {
        role: wanted.role && this.roleIn(source, wanted.role),
        settings: Array.from(wanted.settings, ([name, { claim }]) => [name, this.valueIn(source, claim)]),
      };
      this.made.set(source, session);
    }
    return session;
  }

  /** The sessions in all of these sources, or undefined if one of them refuses the caller. */
  ofAll(sources: readonly string[]): (CallerSession | undefined)[] | undefined {
    try {
      return sources.map((source) => this.of(source));
    } catch (error) {
      if (error instanceof DataspaceError) return undefined;
      throw error;
    }
  }

  private roleIn(source: string, { claim, default: fallback }: NonNullable<SessionConfig["role"]>): string {
    const role = (claim === undefined ? undefined : claimAt(this.caller?.claims, claim)) ?? fallback;
    if (isRoleName(role)) return role;
    throw this.refusal(source, `needs a caller whose claim "${claim}" names one database role`);
  }

  private valueIn(source: string, claim: string): string {
    const value = claimAt(this.caller?.claims, claim) ?? "";
    const text = typeof value === "string" ? value : JSON.stringify(value);
    if (isSendable(text) && isExact(value)) return text;
    throw this.refusal(source, `cannot be given the caller's claim "${claim}" exactly`);
  }

  private refusal(source: string, what: string): DataspaceError {
    const code = this.caller?.isAnonymous && this.config.auth.enabled ? "UNAUTHENTICATED" : "FORBIDDEN";
    return new DataspaceError(code, `Source "${source}" ${what}.`);
  }
}

/** A larger number was rounded when its token was read, perhaps to another caller's id. */
function isExact(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return typeof value !== "object" || value === null || Object.values(value).every(isExact);
}
