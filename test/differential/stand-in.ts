import { afterAll } from "vitest";
import { createDatabase } from "../support/databases.js";
import { CLASSPATH, createJdbcDatabase, type Engine } from "../support/jdbc.js";
import { testAgreement } from "./agreement.js";
import { script, type Keeping } from "./data.js";

interface StandIn extends Keeping {
  readonly engine: Engine;
  /** Turns PostgreSQL's spelling of the hand-written statements into the dialect's. */
  readonly spell: (sql: string) => string;
}

/** A database inside Java must agree with PostgreSQL, which has the same data and is read with pushdown off. */
export function testStandIn(standIn: StandIn, counts: Parameters<typeof testAgreement>[1]) {
  const databases: { drop(): Promise<void> }[] = [];
  afterAll(() => Promise.all(databases.map((database) => database.drop())));
  const tables = (keeping: Keeping) =>
    script("people", "postgres", keeping) + script("sales", "postgres", keeping);
  const on = (source: object) => ({
    sources: { people: source, sales: source },
    java: { classpath: CLASSPATH },
  });

  testAgreement(async (write) => {
    const [reference, database] = [
      await createDatabase("postgres"),
      await createJdbcDatabase(standIn.engine),
    ];
    databases.push(reference, database);
    await reference.run(tables({ kept: standIn.kept }));
    for (const statement of tables(standIn).split(";"))
      if (statement.trim() !== "") await database.run(statement);
    return {
      "pushdown off": [write("postgres"), { config: on({ url: reference.url }), pushdown: false }],
      [standIn.engine]: [write(standIn.spell), { config: on(database.source) }],
    };
  }, counts);
}
