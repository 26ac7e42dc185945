import { randomUUID } from "node:crypto";
import type { TimeZone } from "../../../../common/time-zone.js";
import { zoneOf } from "../../../../dataspace/config/settings/conventions.js";
import { offsetText } from "../../../../xsd/values/moment-text.js";
import type { Query, TextRow } from "../../connections/driver.js";
import { defaultSchemaOf, named } from "../../connections/session-conventions.js";
import type { DriverSettings } from "../database-kind.js";
import { faultOf } from "./faults.js";

export interface SessionRules {
  readonly zone: TimeZone | undefined;
  readonly defaultSchema: string | undefined;
  /** Soon after this long the server ends a statement by itself, in case no request to cancel it gets through. */
  readonly longestRequestMs: (() => number) | undefined;
}

export function rulesOf(settings: DriverSettings): SessionRules {
  const { longestRequestMs } = settings;
  return { zone: zoneOf(settings), defaultSchema: defaultSchemaOf(settings), longestRequestMs };
}

/**
 * Fixes every setting that changes a result, and makes room for long sort keys and many bound keys. Refused writes
 * are explained from the server's English messages. MariaDB alone reads the comment: its cache of subquery results
 * would take `a` and `A` for one value, and it would prefer hash joins to indexes that are far quicker.
 */
const SETTINGS = `SET NAMES utf8mb4,
  sql_mode = 'STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO',
  sql_select_limit = 18446744073709551615,
  sql_big_selects = 1,
  sql_safe_updates = 0,
  sql_auto_is_null = 0,
  completion_type = 'NO_CHAIN',
  foreign_key_checks = 1,
  unique_checks = 1,
  timestamp = DEFAULT,
  lc_messages = 'en_US',
  div_precision_increment = 30,
  max_sort_length = 65540,
  sort_buffer_size = GREATEST(@@sort_buffer_size, 16777216),
  tmp_table_size = GREATEST(@@tmp_table_size, 134217728),
  max_heap_table_size = GREATEST(@@max_heap_table_size, 134217728)
  /*M! , optimizer_switch = 'subquery_cache=off', join_cache_level = 2, default_regex_flags = '',
    check_constraint_checks = 1, system_versioning_asof = DEFAULT */`;

/** The server's own limit on a statement, in ms. MariaDB reads the first comment, and MySQL the second. */
const OWN_TIME_LIMIT =
  "SELECT /*M! @@max_statement_time * 1000 + */ /*!80000 @@max_execution_time + */ 0 LIMIT 1";
/** The request's own timeout, and the cancel that follows it, come first. */
const GRACE_MS = 1000;
const MAX_TIME_LIMIT_MS = 2 ** 31;

/** Zero is no limit. MySQL limits only reads. */
const timeLimit = (ms: number): string =>
  `/*M! , max_statement_time = ${ms / 1000} */ /*!80000 , max_execution_time = ${ms} */`;

/** What the gateway has set on a connection, whichever driver has it. */
export class SessionState {
  /** The session holds a lock of this name, by which another finds it. A thread's id could be anyone's by then. */
  private readonly lockName = `dataspace:${randomUUID()}`;
  private hasLock = false;
  /** What `SETTINGS` were last sent with. Absent if a routine may have changed them since. */
  private sent: { readonly offset: number; readonly limitMs: number } | undefined;
  private ownLimitMs = 0;

  constructor(
    private readonly command: (sql: string) => Promise<TextRow[]>,
    private readonly rules: SessionRules,
  ) {}

  async setUp(): Promise<void> {
    this.ownLimitMs = Math.ceil(Number((await this.command(OWN_TIME_LIMIT))[0]?.[0] ?? 0));
    await this.settle();
    await this.takeLock();
    await this.useDefaultSchema();
  }

  /** Calls `send` once the settings are those that the query needs. */
  async run(query: Query, send: () => Promise<TextRow[]>): Promise<TextRow[]> {
    // The catalog is read once for all requests, and may take longer than any one of them.
    const limitMs = query.session === "login" ? this.ownLimitMs : this.requestLimitMs();
    const isSettled = this.sent?.offset === this.currentOffset() && this.sent.limitMs === limitMs;
    if (!isSettled && !query.isCommand) await this.sendSettings(limitMs);
    // Only routines and hand-written SQL have `onResult`.
    if (query.onResult) this.sent = undefined;
    return send();
  }

  /** Undefined if there is no telling. */
  async isAtWork(asker: SessionState): Promise<boolean | undefined> {
    if (this.threadSql === undefined) return undefined;
    const sql = `SELECT 1 FROM information_schema.processlist WHERE id = ${this.threadSql} AND command <> 'Sleep'`;
    return (await asker.command(sql)).length > 0;
  }

  /** SQL for the id of its thread, which is null on any other server, and once the session has ended. */
  get threadSql(): string | undefined {
    return this.hasLock ? `IS_USED_LOCK('${this.lockName}')` : undefined;
  }

  /** A server need not have the rules of zones, so the session is given the offset, and the next when it changes. */
  private currentOffset(): number {
    return this.rules.zone?.currentOffset() ?? 0;
  }

  /** A lower limit of the server's own stays. */
  private requestLimitMs(): number {
    const wanted = Math.ceil(this.rules.longestRequestMs?.() ?? Infinity) + GRACE_MS;
    return wanted < (this.ownLimitMs || MAX_TIME_LIMIT_MS) ? wanted : this.ownLimitMs;
  }

  /** Without `more`, it is safe inside a transaction. */
  private async sendSettings(limitMs: number, more = ""): Promise<void> {
    const offset = this.currentOffset();
    const zone = offset === 0 ? "+00:00" : offsetText(offset);
    await this.command(`${SETTINGS}, time_zone = '${zone}' ${timeLimit(limitMs)} ${more}`);
    this.sent = { offset, limitMs };
  }

  settle(): Promise<void> {
    return this.sendSettings(this.requestLimitMs(), ", autocommit = 1");
  }

  get lockSql(): string {
    return `GET_LOCK('${this.lockName}', 0)`;
  }

  /** Some clusters refuse named locks. Their statements cannot be cancelled, and end by the time limit. */
  private async takeLock(): Promise<void> {
    this.hasLock = await this.command(`SELECT ${this.lockSql}`).then(
      (rows) => rows[0]?.[0] === "1",
      (error: unknown) => {
        if (faultOf(error) === "unavailable") throw error;
        return false;
      },
    );
  }

  /** A default schema that is missing is left for `TableFinder` to report. */
  private async useDefaultSchema(): Promise<void> {
    const { defaultSchema } = this.rules;
    if (defaultSchema === undefined) return;
    const schemas = await this.command("SHOW DATABASES");
    const found = named(defaultSchema, schemas, ([name]) => name)[0]?.[0];
    if (found) await this.command(`USE \`${found.replaceAll("`", "``")}\``);
  }
}
