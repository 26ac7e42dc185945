import { fileURLToPath } from "node:url";
import { cpSync } from "node:fs";
import type { Server } from "../support/databases.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { physicalServices, type TableSpec } from "../support/physical-services.js";
import { seeded } from "../support/random.js";

/** Values on which databases, collations and floating point like to disagree with XQuery. */
export const VALUES: Record<string, string[]> = {
  string: [
    "a",
    "A",
    "a ",
    "ab",
    "Ab",
    "b",
    "B",
    "",
    " ",
    "é",
    "É",
    "e",
    "ß",
    "ss",
    "😀",
    "𝒳",
    "\uFFFD",
    "50%",
    "a_b",
    "a\\b",
    "O'Neil",
    "z",
  ],
  int: ["0", "1", "2", "3", "5", "7", "-1", "12", "2147483647", "-2147483648"],
  long: [
    "0",
    "1",
    "4",
    "9",
    "-5",
    "9007199254740992",
    "9007199254740993",
    "9223372036854775807",
    "-9223372036854775808",
  ],
  decimal: [
    "0",
    "1",
    "1.5",
    "2.5",
    "-2.5",
    "0.1",
    "100",
    "0.0000000001",
    "99999999999999999999.9999999999",
    "12345678901234567.89",
  ],
  double: ["0", "1", "-1.5", "0.1", "2.5", "1.0E21", "1.0E-7", "1.7976931348623157E308"],
  date: ["1000-01-01", "1969-12-31", "2000-02-29", "2024-03-10", "2024-12-31", "9999-12-31"],
  dateTime: [
    "1969-12-31T23:59:59.999999",
    "2000-02-29T00:00:00",
    "2024-03-10T02:30:00",
    "2024-03-10T02:30:00.000001",
    "2024-12-31T23:59:59.5",
  ],
};

/** What the columns named RAW hold: only some of it can be cast. */
const RAW_TEXTS = ["0", "1", "4", "-5", "12", " 7 ", "2.5", "99999999999", "2024-03-10", "n/a", "", null];

export const TABLES: TableSpec[] = [
  {
    source: "people",
    name: "OWNER",
    columns: {
      ID: "int",
      NAME: "string",
      NICK: "string?",
      BORN: "date?",
      SCORE: "double?",
      BIG: "long?",
      BOSS_ID: "int?",
      RAW: "string?",
    },
    key: ["ID"],
    navigations: {
      getTags: ["people/TAG", "$to/OWNER_ID eq $from/ID", true],
      getBoss: ["people/OWNER", "$to/ID eq $from/BOSS_ID", false],
      getDeals: ["sales/DEAL", "$to/OWNER_ID eq $from/ID", true],
      getNamesakeDeals: ["sales/DEAL", "$to/TITLE eq $from/NICK and $to/AMOUNT gt 0", true],
    },
  },
  {
    source: "people",
    name: "TAG",
    columns: { OWNER_ID: "int", CODE: "string", WEIGHT: "int?" },
    key: ["OWNER_ID", "CODE"],
    navigations: {
      getOwner: ["people/OWNER", "$to/ID eq $from/OWNER_ID", false],
      getItems: ["sales/ITEM", "$to/CODE eq $from/CODE and $to/NO eq $from/OWNER_ID", true],
    },
  },
  {
    source: "sales",
    name: "DEAL",
    columns: { ID: "long", OWNER_ID: "int?", TITLE: "string?", AMOUNT: "decimal?", AT: "dateTime?" },
    key: ["ID"],
    navigations: {
      getOwner: ["people/OWNER", "$to/ID eq $from/OWNER_ID", false],
      getItems: ["sales/ITEM", "$to/DEAL_ID eq $from/ID", true],
      getNotes: ["sales/NOTE", "$to/DEAL_ID eq $from/ID", true],
    },
  },
  {
    source: "sales",
    name: "ITEM",
    columns: { DEAL_ID: "long", NO: "int", CODE: "string?", QTY: "int", PRICE: "decimal", RAW: "string?" },
    key: ["DEAL_ID", "NO"],
    navigations: { getDeal: ["sales/DEAL", "$to/ID eq $from/DEAL_ID", false] },
  },
  { source: "sales", name: "NOTE", columns: { DEAL_ID: "long?", BODY: "string?" }, key: [] },
];

type Row = Record<string, string | null>;

function makeRows(): Record<string, Row[]> {
  const random = seeded(7);
  const fill = (name: string, given: Row): Row => {
    const { columns } = TABLES.find((table) => table.name === name)!;
    const value = (type: string) =>
      type.endsWith("?") && random.chance(0.25) ? null : random.pick(VALUES[type.replace("?", "")]!);
    return Object.fromEntries(
      Object.entries(columns).map(([column, type]) => [
        column,
        column in given ? given[column]! : column === "RAW" ? random.pick(RAW_TEXTS) : value(type),
      ]),
    );
  };
  const ownerId = () => (random.chance(0.15) ? null : String(1 + random.below(14)));
  const OWNER = random.times(12, 12, (index) => fill("OWNER", { ID: String(index + 1), BOSS_ID: ownerId() }));
  const DEAL = random.times(24, 24, (index) =>
    fill("DEAL", {
      ID: String(index < 22 ? index + 1 : 2n ** 53n + BigInt(index - 22)),
      OWNER_ID: ownerId(),
    }),
  );
  const codes = () => [...new Set(random.times(0, 5, () => random.pick(VALUES.string!)))];
  return {
    OWNER,
    DEAL,
    TAG: OWNER.flatMap(({ ID }) => codes().map((CODE) => fill("TAG", { OWNER_ID: ID!, CODE }))),
    ITEM: DEAL.flatMap(({ ID }) =>
      random.times(0, 4, (index) => fill("ITEM", { DEAL_ID: ID!, NO: String(index + 1) })),
    ),
    NOTE: random.times(20, 20, () =>
      fill("NOTE", { DEAL_ID: ownerId(), BODY: random.pick(["a", "A", "a ", null]) }),
    ),
  };
}

export const ROWS = makeRows();

const SQL_TYPES: Record<string, [postgres: string, mysql: string]> = {
  string: ["varchar(40)", "varchar(40)"],
  int: ["integer", "int"],
  long: ["bigint", "bigint"],
  decimal: ["numeric(30,10)", "decimal(30,10)"],
  double: ["double precision", "double"],
  date: ["date", "date"],
  dateTime: ["timestamp(6)", "datetime(6)"],
};

/** How the data is kept in another database than the servers. */
export interface Keeping {
  /** SQL types by XSD type, where they differ from PostgreSQL's. */
  readonly types?: Record<string, string>;
  /** Replaces what the database cannot hold. */
  readonly kept?: (value: string) => string;
}

/** Keys are plain indexes, since a case-blind collation would take some of them for duplicates. */
export function script(source: string, server: Server, { types, kept = (value) => value }: Keeping = {}) {
  const quote = (name: string) => (server === "mysql" ? `\`${name}\`` : `"${name}"`);
  const sqlType = (type: string) => types?.[type] ?? SQL_TYPES[type]![server === "mysql" ? 1 : 0];
  const text = (value: string | null) =>
    value === null
      ? "NULL"
      : `'${kept(value)
          .replaceAll("'", "''")
          .replaceAll("\\", server === "mysql" ? "\\\\" : "\\")}'`;
  return TABLES.filter((table) => table.source === source)
    .map(({ name, columns, key }) => {
      const definitions = Object.entries(columns).map(
        ([column, type]) =>
          `${quote(column)} ${sqlType(type.replace("?", ""))}${type.endsWith("?") ? "" : " NOT NULL"}`,
      );
      // Backwards, so that no result is right by the order of insertion.
      const rows = ROWS[name]!.toReversed().map((row) => `(${Object.values(row).map(text).join(", ")})`);
      const index =
        key.length > 0 ? `CREATE INDEX ${name}_key ON ${quote(name)} (${key.map(quote).join(", ")});` : "";
      return `CREATE TABLE ${quote(name)} (${definitions.join(", ")}); ${index} INSERT INTO ${quote(name)} VALUES ${rows.join(", ")};`;
    })
    .join("\n");
}

/** Its own configuration puts both sources on the embedded database. */
export function writeTestDataspace(more: Files = {}): string {
  const directory = writeDataspace({
    ...physicalServices(TABLES),
    ...more,
    "people.sql": script("people", "postgres"),
    "sales.sql": script("sales", "postgres"),
    "dataspace.yaml":
      "sources:\n  people: { embedded: true, init: people.sql }\n  sales: { embedded: true, init: sales.sql }\n",
  });
  cpSync(fileURLToPath(new URL("fixtures", import.meta.url)), directory, { recursive: true });
  return directory;
}
