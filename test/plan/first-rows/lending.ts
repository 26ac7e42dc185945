import { afterAll, beforeAll } from "vitest";
import { createDatabase, type Server, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { physicalServices } from "../../support/physical-services.js";
import { serve, type Served } from "../../support/served.js";
import { numbers, pragma, schema } from "../meaning/apiary.js";

const series = (server: Server, count: number) =>
  server === "postgres" ? `generate_series(1, ${count}) seq` : `seq_1_to_${count}`;

/** 400 readers have 20 loans each, and 10 old ones. Every 50th loan has no `due`, and the others share theirs. */
const script = (server: Server) => `
  CREATE TABLE reader (id int PRIMARY KEY, card varchar(12) NOT NULL, town int NOT NULL);
  CREATE TABLE loan (id int PRIMARY KEY, reader_id int NOT NULL, due int, fee int NOT NULL);
  CREATE TABLE old_loan (id int PRIMARY KEY, reader_id int NOT NULL, due int, fee int NOT NULL);
  INSERT INTO reader SELECT seq, CONCAT('c', seq), seq % 7 FROM ${series(server, 400)};
  INSERT INTO loan SELECT seq, 1 + seq * 7 % 400, CASE WHEN seq % 50 > 0 THEN seq * 13 % 3001 END, seq % 5
    FROM ${series(server, 8000)};
  INSERT INTO old_loan SELECT 10000 + seq, 1 + seq % 400, seq * 17 % 3001, seq % 3 FROM ${series(server, 4000)};
  CREATE INDEX loan_reader ON loan (reader_id);
  CREATE INDEX old_loan_reader ON old_loan (reader_id);`;

const NAMESPACES = `declare namespace r = "ld:db/reader"; declare namespace l = "ld:db/loan";
  declare namespace o = "ld:db/old_loan"; declare namespace fl = "ld:far/loan"; declare namespace fo = "ld:far/old_loan";`;

export const PROLOG = `${NAMESPACES} declare namespace v = "ld:View";`;

/** A record of the loan `$l`, and one more number. */
export const record = (extra: string) =>
  `<v:View><id>{data($l/id)}</id><due?>{data($l/due)}</due><fee>{data($l/fee)}</fee><extra?>{data(${extra})}</extra></v:View>`;

/** Serves each body as a function that gives such records. The source `far` has the loans again. */
export function serveLending(server: Server, views: Record<string, string>) {
  const context = {} as { served: Served; database: TestDatabase };
  beforeAll(async () => {
    const database = (context.database = await createDatabase(server));
    await database.run(script(server));
    const columns = { id: "int", reader_id: "int", due: "int?", fee: "int" };
    const loans = ["db", "far"].flatMap((source) =>
      ["loan", "old_loan"].map((name) => ({ source, name, columns, key: ["id"] })),
    );
    const functions = Object.entries(views).map(
      ([name, body]) =>
        `${pragma('kind="read"')} declare function v:${name}() as element(v:View)* { ${body} };`,
    );
    const directory = writeDataspace({
      "dataspace.yaml": `sources: { db: { url: "${database.url}" }, far: { url: "${database.url}" } }`,
      ...physicalServices([
        { source: "db", name: "reader", columns: { id: "int", card: "string", town: "int" }, key: ["id"] },
        ...loans,
      ]),
      "View.xsd": schema("View", numbers("id", "due", "fee", "extra")),
      "View.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:v="ld:View" targetType="v:View"/>::)
        import schema namespace v = "ld:View" at "ld:View.xsd"; ${NAMESPACES} ${functions.join("\n")}`,
    });
    context.served = await serve(directory);
  });
  afterAll(async () => {
    await context.served?.close();
    await context.database.drop();
  });
  return context;
}

export const rowsFetched = ({ statements }: { statements: readonly { rows: number }[] }) =>
  statements.reduce((sum, { rows }) => sum + rows, 0);

export const listed = ({ statements }: { statements: readonly { rows: number; sql: string }[] }) =>
  statements.map(({ sql, rows }) => `${rows} rows: ${sql}`).join("\n");
