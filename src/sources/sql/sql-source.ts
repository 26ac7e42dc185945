import { Lazy } from "../../common/lazy.js";
import { zoneOf } from "../../dataspace/config/settings/conventions.js";
import type { Table } from "../../dataspace/model/table.js";
import { forEachNode } from "../../plan/algebra/walk.js";
import { rootsOf, SpeculationFailed, type Capabilities, type Statement } from "../../plan/statement.js";
import type {
  CallerSession,
  ReadContext,
  RoutineCall,
  RoutineOutcome,
  Source,
  SourceRow,
} from "../source.js";
import { DatabaseError } from "./connections/database-error.js";
import type { Database } from "./connections/database.js";
import { propertyOf, type Fault, type RunQuery } from "./connections/driver.js";
import { capabilitiesOf } from "./print/capabilities.js";
import type { CatalogColumn, DialectKind } from "./print/dialect.js";
import { distrusting } from "./print/inexact.js";
import { guessingZones, refuseTimesInText } from "./print/local-time.js";
import type { Key, Keys } from "./print/parameters.js";
import { StatementTexts } from "./print/statement-texts.js";
import { readReply } from "./reply.js";
import { callRoutine } from "./routines/call-routine.js";
import { describeSubquery } from "./routines/describe-subquery.js";
import { failureOf } from "./routines/failures.js";
import { TableFinder, type TableFinderOptions, type CatalogTable } from "./table-finder.js";

export interface SqlSourceOptions extends TableFinderOptions {
  readonly dialect: DialectKind;
  readonly trustsCollations: boolean;
  open(): Promise<Database>;
}

/**
 * With more keys or list items than this, the database is asked to plan for the very values. The plan of a prepared
 * statement assumes a handful of them, and may scan a table once for each.
 */
const MAX_VALUES_OF_SHARED_PLAN = 100;

const ARITHMETIC_FAULTS: ReadonlySet<Fault> = new Set(["divisionByZero", "overflow", "invalidPattern"]);

/** A statement whose tables have been found. */
interface Prepared {
  readonly texts: StatementTexts;
  /** The functions whose own SQL is in it. That SQL may call anything, so it is kept from writing. */
  readonly subqueries: readonly string[];
}

/** Reads one database: prints each statement as its SQL, runs that for a batch of keys, and decodes the rows. */
export class SqlSource implements Source {
  readonly capabilities: Capabilities;
  readonly database: Lazy<Database>;
  private readonly finder: Lazy<TableFinder>;
  private readonly shared: { prepared: WeakMap<Statement, Prepared> };

  /** A source that reads through one transaction has the pooled one as `twin`, and shares its printed statements. */
  constructor(
    readonly options: SqlSourceOptions,
    twin?: SqlSource,
  ) {
    this.shared = twin?.shared ?? { prepared: new WeakMap() };
    const { traits } = options.dialect;
    const exact = capabilitiesOf(traits);
    const capabilities = traits.inexact
      ? distrusting(exact, traits.inexact, options.trustsCollations)
      : exact;
    this.capabilities = zoneOf(options.conventions) ? guessingZones(capabilities) : capabilities;
    this.database = new Lazy(() => options.open());
    this.finder = new Lazy(
      async () =>
        new TableFinder(
          await options.dialect.inspect(await this.database.get(), options.trustsCollations),
          options,
        ),
    );
  }

  async connect(): Promise<void> {
    const database = await this.database.get();
    await database.query(database.commands.ping);
    await this.finder.get();
  }

  async read(statement: Statement, keys: Keys, context: ReadContext): Promise<SourceRow[][]> {
    if (keys.length === 0) return [];
    try {
      return await this.readChunks(statement, keys, context);
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.fault !== "schemaChanged") throw error;
      this.finder.forget();
      this.shared.prepared = new WeakMap();
      return this.readChunks(statement, keys, context);
    }
  }

  async readRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    const database = await this.database.get();
    try {
      return await this.runRoutine(call, context, (work) => database.readOnly(work, context.signal));
    } catch (error) {
      throw failureOf(call.routine.label, error, this.options.routines);
    }
  }

  /** `hold` runs the work on one connection: a read-only one, or that of a transaction. */
  async runRoutine(
    call: RoutineCall,
    context: ReadContext,
    hold: (work: (run: RunQuery) => Promise<RoutineOutcome>) => Promise<RoutineOutcome>,
  ): Promise<RoutineOutcome> {
    const finder = await this.finder.get();
    try {
      return await hold((run) => callRoutine(call, finder, run, context));
    } catch (error) {
      // What is missing now may be there next time.
      if (!(error instanceof DatabaseError) && !context.signal?.aborted) this.finder.forget();
      throw error;
    }
  }

  async close(): Promise<void> {
    await (await this.database.settled())?.close();
  }

  private async readChunks(statement: Statement, keys: Keys, context: ReadContext): Promise<SourceRow[][]> {
    const prepared =
      this.shared.prepared.get(statement) ?? (await this.prepare(statement, keys, context.session));
    const chunks = keys.length === 1 ? [keys] : this.chunks(keys, prepared);
    if (chunks.length === 1) return this.run(prepared, keys, context);
    const results: SourceRow[][][] = [];
    let { maxRows } = context;
    for (const chunk of chunks) {
      const groups = await this.run(prepared, chunk, {
        signal: context.signal,
        record: context.record,
        session: context.session,
        maxRows,
      });
      for (const rows of groups) maxRows -= rows.length;
      results.push(groups);
    }
    return results.flat();
  }

  private async prepare(
    statement: Statement,
    keys: Keys,
    session: CallerSession | undefined,
  ): Promise<Prepared> {
    const finder = await this.finder.get();
    const wanted = new Set<Table>();
    for (const root of rootsOf(statement)) {
      forEachNode(root, (node) => node.kind === "table" && wanted.add(node.table));
    }
    const tables = new Map<Table, CatalogTable>();
    const { dialect } = finder;
    const texts = new StatementTexts(statement, dialect, tables);
    const subqueries = [...wanted].flatMap((table) => (table.statement ? table.name : []));
    const prepared: Prepared = { texts, subqueries };
    try {
      for (const table of wanted) tables.set(table, await this.find(table, finder, session));
      refuseTimesInText(statement, tables, dialect);
      texts.print(texts.maxKeys(keys), keys[0] ?? [], false);
    } catch (error) {
      // What is missing now may be there next time.
      if (!(error instanceof SpeculationFailed) && propertyOf(error, "code") !== "FORBIDDEN")
        this.finder.forget();
      throw error;
    }
    this.shared.prepared.set(statement, prepared);
    return prepared;
  }

  private async find(
    table: Table,
    finder: TableFinder,
    session: CallerSession | undefined,
  ): Promise<CatalogTable> {
    if (!table.statement) return finder.find(table);
    const database = await this.database.get();
    const describe = (): Promise<CatalogColumn[]> =>
      describeSubquery(table, finder.dialect, database, this.options.routines, session);
    if (!session) return finder.derived(table, describe);
    // One caller's refusal must not reach another, so only a finished description is shared.
    const columns = await describe();
    return finder.derived(table, () => Promise.resolve(columns));
  }

  private chunks(keys: Keys, { texts }: Prepared): Keys[] {
    const maxKeys = texts.maxKeys(keys);
    const { maxKeyCharacters } = this.options.dialect.traits;
    const chunks: Keys[] = [];
    let start = 0;
    let characters = 0;
    keys.forEach((key, index) => {
      if (index - start >= maxKeys || characters > maxKeyCharacters) {
        chunks.push(keys.slice(start, index));
        [start, characters] = [index, 0];
      }
      for (const value of key) if (typeof value === "string") characters += value.length;
    });
    return [...chunks, keys.slice(start)];
  }

  private async run(prepared: Prepared, keys: Keys, context: ReadContext): Promise<SourceRow[][]> {
    const { maxRows, record, session } = context;
    const { printed, values } = prepared.texts.bind(keys);
    const { sql } = printed;
    const { subqueries } = prepared;
    const planAfresh = keys.length > MAX_VALUES_OF_SHARED_PLAN || hasLongList(keys[0] ?? []);
    const database = await this.database.get();
    const started = record ? performance.now() : 0;
    let rows: SourceRow[];
    try {
      const query = { sql, values, planAfresh, maxRows, session };
      rows = await (subqueries.length > 0
        ? database.readOnly((run) => run(query), context.signal)
        : database.read(query, printed, context));
    } catch (cause) {
      const guessedWrong =
        printed.guesses && cause instanceof DatabaseError && ARITHMETIC_FAULTS.has(cause.fault);
      if (guessedWrong) throw new SpeculationFailed(cause.message, { cause });
      const isRetried = cause instanceof DatabaseError && cause.fault === "schemaChanged";
      throw subqueries.length > 0 && !isRetried
        ? failureOf(subqueries.join(" or "), cause, this.options.routines)
        : cause;
    }
    record?.({ source: this.options.source, sql, rows: rows.length, ms: performance.now() - started });
    return readReply(rows, keys.length, prepared.texts.statement, printed);
  }
}

function hasLongList(key: Key): boolean {
  return key.some(
    (value) => typeof value === "object" && value !== null && value.length > MAX_VALUES_OF_SHARED_PLAN,
  );
}
