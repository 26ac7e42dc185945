import { DECLINABLE, type Declinable } from "../../src/dataspace/config/settings/decline.js";
import { isCondition, isRange, isTerm, someNode, type Node } from "../../src/plan/algebra/walk.js";
import type { Statement } from "../../src/plan/statement.js";
import { isDeclined } from "../../src/sources/sql/print/declined.js";
import type { Connection } from "./connection.js";
import { judge, type Outcome } from "./judge.js";
import type { Probe, Subject } from "./probe.js";
import type { Difference, SourceResults, Verdict } from "./verification.js";

/** What `collation: database` hands to the database's own rules. */
const COLLATED: readonly Declinable[] = ["textEquality", "textOrder", "like"];

type Probes = (subject: Subject) => Iterable<Probe>;

function hasNode({ relation, outputs }: Statement, test: (node: Node) => boolean): boolean {
  return [relation, ...outputs].some((root) => someNode(root, test));
}

/**
 * The probes of one source, and what came of them. An operation is declined at its first difference, so later
 * probes run as they will once the user has declined it, and it is not blamed on those that build on it.
 */
export class Trial {
  private readonly agreements = new Map<Declinable, number>();
  private readonly differences = new Map<Declinable, Difference>();
  /** Those with a probe that the planner would not send, or that the printer took back. */
  private readonly kept = new Set<Declinable>();
  private readonly collated = new Set<Declinable>();

  constructor(private readonly connection: Connection) {}

  get hasRun(): boolean {
    return this.agreements.size + this.differences.size > 0;
  }

  /** `reread` throws if the subject itself has become unreadable, which is no operation's fault. */
  async run(subject: Subject, probesOf: Probes, reread?: () => Promise<Subject>): Promise<void> {
    const probesOfPart = new Map<Subject, Probe[]>();
    for (const [index, probe] of [...probesOf(subject)].entries()) {
      const isBatch = probe.statement.binds.some(({ perKey }) => perKey);
      for (const keys of isBatch ? [probe.keys] : probe.keys.map((key) => [key])) {
        let outcome = await this.attempt(probe, subject, keys);
        // It may have met a deadlock, or a row that has come since.
        if (reread && typeof outcome === "object" && outcome.failed)
          outcome = await this.attempt(probe, await reread(), keys);
        this.note(probe, outcome);
        // One odd row has ended the statement. The others would be answered without it.
        for (const part of outcome === "ended" ? await subject.split() : []) {
          if (!probesOfPart.has(part)) probesOfPart.set(part, [...probesOf(part)]);
          const own = probesOfPart.get(part)?.[index];
          if (own) this.note(own, await this.attempt(own, part, keys));
        }
      }
    }
  }

  blame(operation: Declinable, difference: Difference): void {
    this.differences.set(operation, difference);
    this.connection.decline(operation);
  }

  results(): SourceResults["operations"] {
    return DECLINABLE.map((operation) => ({ operation, ...this.verdictOn(operation) }));
  }

  private async attempt(probe: Probe, subject: Subject, keys: Probe["keys"]): Promise<Outcome> {
    if (!this.isPushed(probe, subject)) return "unsent";
    const { statement, condition } = probe;
    const onlyNarrows =
      condition !== undefined && this.connection.capabilities.supports(condition) === "never";
    return judge(this.connection, subject, statement, keys, onlyNarrows);
  }

  private note({ operation, statement }: Probe, outcome: Outcome): void {
    if (outcome === "unsent" || outcome === "ended") return void this.kept.add(operation);
    if (outcome === "same")
      return void this.agreements.set(operation, (this.agreements.get(operation) ?? 0) + 1);
    const { failed, ...difference } = outcome;
    const isCollated =
      operation !== "emptyStrings" && hasNode(statement, (node) => isDeclined(node, COLLATED));
    if (!failed && isCollated && this.connection.trustsCollations) this.collated.add(operation);
    else this.blame(operation, difference);
  }

  /** Whether the planner could send it. A sample's own limit, and the `case` that shows a condition, do not count. */
  private isPushed({ operation, statement, condition }: Probe, { isSample }: Subject): boolean {
    const { capabilities } = this.connection;
    const isScaffold = (node: Node): boolean =>
      isSample && (node.kind === "slice" || (node.kind === "case" && operation !== "conditionals"));
    const isRefused = (node: Node): boolean =>
      (isTerm(node) || isCondition(node) || isRange(node) || node.kind === "orderKey") &&
      !isScaffold(node) &&
      ((node === condition ? capabilities.narrowsBy?.(condition) : undefined) ??
        capabilities.supports(node)) === "never";
    const isLimited = (statement.offset ?? statement.limit) !== undefined;
    return (
      !this.connection.declines(operation) &&
      !(isLimited && capabilities.refusesLimits) &&
      !hasNode(statement, isRefused)
    );
  }

  private verdictOn(operation: Declinable): Verdict {
    const difference = this.differences.get(operation);
    if (difference) return { status: "different", ...difference };
    if (this.collated.has(operation) && COLLATED.includes(operation))
      return { status: "untried", reason: "the database's rules differ, as `collation: database` allows" };
    const queries = this.agreements.get(operation);
    if (queries) return { status: "same", queries };
    if (this.connection.declines(operation) || this.kept.has(operation)) return { status: "inMemory" };
    return { status: "untried", reason: "no values to try them on" };
  }
}
