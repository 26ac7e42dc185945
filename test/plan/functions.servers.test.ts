import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type Server, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";

/** Clocks in Oslo went forward on 2024-03-31, and back on 2024-10-27. */
const tables = (server: Server) => `
CREATE TABLE item (id int PRIMARY KEY, day date, at ${server === "mysql" ? "datetime(6)" : "timestamp"},
  instant ${server === "mysql" ? "timestamp(6) NULL" : "timestamptz"}, n int, text varchar(20), part varchar(5));
${server === "mysql" ? "SET time_zone = '+00:00'" : "SET TIME ZONE 'UTC'"};
INSERT INTO item VALUES
  (1, '2024-01-31', '2024-01-31 23:59:59.999999', '2024-01-31 23:30:00', 1, ' a \t\n b😀c ', '😀'),
  (2, '2024-02-29', '2024-03-30 02:30:00', '2024-03-30 01:30:00.25', -13, '00a0-A-á', 'A'),
  (3, '1582-10-04', '2024-10-26 02:30:00.5', '2024-10-27 00:30:00', 0, '', ''),
  (4, NULL, NULL, NULL, NULL, NULL, NULL),
  (5, '2024-03-31', '1969-12-31 00:00:00', '2024-03-31 01:00:00', 400, 'a.b\u00a0ab ', 'b ');
CREATE TABLE edge (id int PRIMARY KEY, day date NOT NULL, n bigint NOT NULL);
INSERT INTO edge VALUES (1, '9999-12-31', 1), (2, '0001-01-01', 4294967297), (3, '2024-01-01', 0);
CREATE TABLE loan (id int PRIMARY KEY, due date NOT NULL);
CREATE INDEX by_due ON loan (due);
INSERT INTO loan VALUES (1, '2024-01-29'), (2, '2024-01-31'), (3, '2024-02-01'), (4, '2999-01-01')`;

const days = (text: string) => `xs:dayTimeDuration("${text}")`;
const months = (text: string) => `xs:yearMonthDuration("${text}")`;

/** Each with its value on the first row. */
const DATES: Record<string, string> = {
  [`$r/day + ${days("P14D")}`]: "2024-02-14",
  [`$r/day - xdt:dayTimeDuration("PT1S")`]: "2024-01-30",
  [`${months("P1M")} + $r/day`]: "2024-02-29",
  [`$r/day - ${months("P1Y2M")} + ${days("PT47H")}`]: "2022-12-01",
  [`$r/day + $r/n * ${days("P1D")}`]: "2024-02-01",
  [`$r/day - ${months("P2M")} * $r/n`]: "2023-11-30",
  [`xs:dateTime($r/day) + ${days("PT36H")}`]: "2024-02-01T12:00:00",
  [`days-from-duration($r/day - xs:date("2024-03-01"))`]: "-30",
  [`(xs:date("2024-10-28") - $r/day) div ${days("P1D")}`]: "271",
  [`days-from-duration(subtract-dates-yielding-dayTimeDuration($r/day + ${months("P1M")}, $r/day))`]: "29",
};

const TIMES: Record<string, string> = {
  [`$r/at + ${days("P1DT0.000001S")}`]: "2024-02-02T00:00:00",
  [`$r/at - ${days("PT0.25S")} * $r/n`]: "2024-01-31T23:59:59.749999",
  [`$r/at + ${months("P1M")}`]: "2024-02-29T23:59:59.999999",
  [`xs:date($r/at) + ${days("P1D")}`]: "2024-02-01",
  [`hours-from-duration($r/at - xs:dateTime($r/day))`]: "23",
  [`minutes-from-duration(xs:dateTime("2024-01-01T00:00:00") - $r/at)`]: "-59",
  [`seconds-from-duration($r/at - xs:dateTime($r/day) + ${days("PT1S")})`]: "0.999999",
  ["seconds-from-dateTime($r/at)"]: "59.999999",
  ["minutes-from-time(fn-bea:time-from-dateTime($r/at))"]: "59",
};

const INSTANTS: Record<string, string> = {
  [`$r/instant + ${days("P1D")}`]: "2024-02-01T23:30:00Z",
  [`$r/instant + ${months("P2M")}`]: "2024-03-31T23:30:00Z",
  [`($r/instant - xs:dateTime("2024-02-01T00:00:00+01:00")) div ${days("PT1M")}`]: "30",
  ["fn-bea:remove-timezone-from-dateTime($r/instant)"]: "2024-01-31T23:30:00",
};

const TEXTS: Record<string, string> = {
  "normalize-space($r/text)": "a b😀c",
  "substring-after($r/text, $r/part)": "c ",
  "normalize-space(substring-before($r/text, $r/part))": "a b",
  'substring-after($r/text, "B")': "",
  'substring-before(concat($r/part, "x "), " ")': "😀x",
  'translate($r/text, "ab😀a &#9;&#10;", "b😁-z")': "b😁-c",
  'replace($r/text, "[^a-z]+", "_")': "_a_b_c_",
  'replace($r/part, "^.", "é")': "é",
  'replace(concat("00", $r/part, "0."), "^0", "")': "0😀0.",
  'replace(concat($r/part, "."), "\\.", "!")': "😀!",
  'fn-bea:pad-left($r/part, 4, "😁x")': "😁x😁😀",
  "fn-bea:pad-right($r/text, 2)": " a",
  "fn-bea:pad-right($r/part, 3)": "😀  ",
  'string-join(($r/part, "", $r/part), "😁")': "😀😁😁😀",
  'string-join(("a", $r/part), ", ")': "a, 😀",
};

/** A source may give these up, and must not get them wrong. */
const HARD = [
  `$r/at + ${days("PT0.0000001S")}`,
  `$r/day - ${months("P3000Y")}`,
  `$r/day + ${days("P200000000D")}`,
  `($r/at - $r/instant) div ${days("PT1H")}`,
  `($r/at - xs:dateTime("2024-06-01T00:00:00Z")) div ${days("PT1H")}`,
  `($r/day - xs:date("2024-06-01+02:00")) div ${days("PT1H")}`,
  `($r/day - xs:date("2024-06-01-05:00")) div ${days("PT1H")}`,
  `($r/instant - xs:dateTime("2024-03-31T02:30:00")) div ${days("PT1H")}`,
  `(xs:date($r/instant) - xs:date("2024-06-01")) div ${days("PT1H")}`,
  'translate($r/text, "ab", "ba")',
  'replace($r/text, "a|ab", "$0!")',
];

const ZONES = {
  "no time zone": [undefined, undefined],
  "one time zone": ["Europe/Oslo", "Europe/Oslo"],
  "two time zones": ["Europe/Oslo", undefined],
};

const PROLOG = ["item", "edge", "loan"]
  .map((name) => `declare namespace ${name} = "ld:db/${name}";`)
  .join(" ");

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`functions on ${server}`, () => {
    let database: TestDatabase, directory: string;
    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(tables(server));
      directory = writeDataspace({});
      for (const source of ["db", "far"]) await importSource(database.url, { into: directory, source });
    });
    afterAll(() => database.drop());

    describe.each(Object.entries(ZONES))("with %s", (_name, [zone, farZone]) => {
      let pushed: Served, scanned: Served;
      beforeAll(async () => {
        const file = join(directory, "dataspace.yaml");
        const config = parse(readFileSync(file, "utf8"));
        config.sources = {
          db: { url: database.url, timeZone: zone },
          far: { url: database.url, timeZone: farZone },
        };
        writeFileSync(file, stringify(config));
        [pushed, scanned] = [await serve(directory), await serve(directory, { pushdown: false })];
      });
      afterAll(() => Promise.all([pushed?.close(), scanned?.close()]));

      async function agreed(body: string) {
        const explained = await pushed.explainXQuery(`${PROLOG} ${body}`);
        expect(explained.xml, body).toBe(await scanned.xquery(`${PROLOG} ${body}`));
        const fetched = explained.statements.reduce((sum, { rows }) => sum + rows, 0);
        return { ...explained, fetched, sql: explained.statements.map(({ sql }) => sql).join("\n") };
      }

      /** A group's key is computed by the source. */
      const everyValue = (value: string, table = "item") =>
        agreed(`for $r in ${table}:${table}() group $r as $rs by ${value} as $key order by $key
          return <v n="{ count($rs) }">{ $key }</v>`);

      const exact = { ...DATES, ...INSTANTS, ...(zone === farZone && TIMES), ...(!zone && TEXTS) };
      test.each(Object.entries(exact))("%s is computed by the database", async (value, first) => {
        expect((await everyValue(value)).inMemory).toEqual([]);
        expect((await agreed(`for $r in item:item()[id eq 1] return ${value}`)).xml).toBe(first);
        const type = /^\d{4}-/.test(first) ? (first.includes("T") ? "dateTime" : "date") : "decimal";
        const constant = value in TEXTS ? `"${first}"` : `xs:${type}("${first}")`;
        for (const operator of zone ? ["eq"] : ["eq", "lt"]) {
          const { xml, fetched } = await agreed(
            `for $r in item:item() where (${value}) ${operator} ${constant} return data($r/id)`,
          );
          expect(fetched).toBe(xml.split(" ").filter(Boolean).length);
        }
      });

      test("what SQL would get wrong is still right", async () => {
        for (const value of [...HARD, ...(zone === farZone ? [] : Object.keys(TIMES))])
          await everyValue(value);
        for (const shift of [days("P1D"), days("-P1D"), months("-P1M"), `$r/n * ${months("P1M")}`])
          await everyValue(`$r/day + ${shift}`, "edge");
      });

      test("a shifted column is also compared as it is, for its index", async () => {
        const { xml, sql } = await agreed(
          `data(loan:loan()[due + ${months("P1M")} eq xs:date("2024-02-29")]/id)`,
        );
        expect(xml).toBe("1 2");
        expect(sql).toMatch(/t1..due. >= .* AND t1..due. <= /);
      });

      test.each([
        [`due + ${days("P14D")} gt current-date()`, "4"],
        [`due gt current-date() - ${months("P1M")}`, "4"],
        [`current-date() - due lt ${days("P30D")}`, "4"],
        ["days-from-duration(due - xs:date(current-dateTime())) gt 30", "4"],
      ])("%s fetches only its rows", async (condition, ids) => {
        expect(await agreed(`data(loan:loan()[${condition}]/id)`)).toMatchObject({ xml: ids, fetched: 1 });
      });

      test("a difference is sorted by in the database", async () => {
        const sorted = 'for $r in loan:loan() order by xs:date("2024-01-01") - $r/due return data($r/id)';
        expect(await agreed(`subsequence(${sorted}, 1, 2)`)).toMatchObject({ xml: "4 3", fetched: 2 });
      });
    });
  });
}
