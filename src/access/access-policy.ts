import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { ANONYMOUS_ROLE, type AccessRule } from "../dataspace/model/access-rule.js";
import type { Model } from "../dataspace/model/model.js";
import { Restrictions } from "../plan/restrictions/restrictions.js";
import { CallerAccess } from "./caller-access.js";
import { rolesOf, type Caller } from "./caller.js";

/** Each keeps plans and compiled functions of its own. */
const MAX_KINDS_OF_CALLER = 200;

/** Sorts callers by the rules that hold against them. */
export class AccessPolicy {
  /** Whether an anonymous caller can get anything from a gateway with `auth`. */
  readonly admitsAnonymous: boolean;
  readonly grantsXQuery: boolean;
  private readonly kinds = new LRUCache<string, Restrictions>({ max: MAX_KINDS_OF_CALLER });
  private readonly digest: string;

  constructor(private readonly model: Model) {
    const rules = model.accessRules;
    this.admitsAnonymous = rules.some(
      ({ kind, roles }) => (kind === "service" || kind === "function") && roles.includes(ANONYMOUS_ROLE),
    );
    this.grantsXQuery = rules.some(({ kind }) => kind === "xquery");
    const written = JSON.stringify(model.config.access.map((rule) => ({ ...rule, rows: [...rule.rows] })));
    this.digest = createHash("sha256").update(written).digest("base64url");
  }

  mayRunXQuery(caller: Caller): boolean {
    return this.model.accessRules.some((rule) => rule.kind === "xquery" && meets(caller, rule));
  }

  /** Without a caller, nothing is restricted. */
  of(caller: Caller | undefined): CallerAccess {
    const { accessRules, config } = this.model;
    const holds = accessRules.map(
      (rule) => caller !== undefined && rule.kind !== "xquery" && !meets(caller, rule),
    );
    const isStranger = caller?.isAnonymous === true && config.auth.enabled;
    if (!isStranger && !holds.includes(true)) return new CallerAccess(caller, undefined, "");
    const kind = `${this.digest} ${[isStranger, ...holds].map(Number).join("")}`;
    let restrictions = this.kinds.get(kind);
    if (!restrictions) {
      const rules = accessRules.filter((_rule, index) => holds[index]);
      this.kinds.set(kind, (restrictions = new Restrictions(this.model, rules, isStranger)));
    }
    return new CallerAccess(caller, restrictions, kind);
  }
}

function meets(caller: Caller, { roles }: AccessRule): boolean {
  return rolesOf(caller).some((role) => roles.includes(role));
}
