import { DataspaceError } from "../common/errors.js";
import type { RowTest } from "../dataspace/model/access-rule.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import { isXmlText } from "../xml/names.js";
import { atomicText, parseAtomic } from "../xsd/lexical.js";
import type { Caller } from "./caller.js";
import { claimAt } from "./claim-at.js";

/** What the rules come to for one request. */
export class CallerAccess {
  private readonly values = new Map<RowTest, readonly string[]>();

  constructor(
    readonly caller: Caller | undefined,
    /** Absent when no rule holds against the caller. */
    readonly restrictions: Restrictions | undefined,
    /** The same for callers with the same restrictions, in every process that has this configuration. */
    private readonly kind: string,
  ) {}

  /** Equal for two callers only if the rules show them the same data. */
  get scope(): string {
    if (!this.restrictions) return "";
    const tests = this.restrictions.rules.flatMap((rule) => (rule.kind === "rows" ? rule.tests : []));
    return JSON.stringify([this.kind, ...tests.map((test) => this.allowedBy(test))]);
  }

  /** Canonical texts. A claim that is absent, or no value of the field's type, allows nothing. */
  allowedBy(test: RowTest): readonly string[] {
    const { allowed } = test;
    if ("values" in allowed) return allowed.values;
    let texts = this.values.get(test);
    if (!texts) {
      const claimed = [claimAt(this.caller?.claims ?? {}, allowed.claim)].flat();
      this.values.set(test, (texts = claimed.flatMap((value) => textOf(value, test) ?? [])));
    }
    return texts;
  }
}

function textOf(value: unknown, { type }: RowTest): string | undefined {
  const isExact = typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (!isExact && typeof value !== "boolean" && !(typeof value === "string" && isXmlText(value)))
    return undefined;
  try {
    return atomicText(parseAtomic(String(value), type)) || undefined;
  } catch (error) {
    if (error instanceof DataspaceError) return undefined;
    throw error;
  }
}
