import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { describeWith } from "../support/databases.js";
import { read, snapshot } from "./folder.js";
import { serveImport, type ServedImport } from "./serve-import.js";

const SAMPLES = {
  postgres: {
    small: -32768,
    free: "1.25",
    hundreds: "12300",
    tiny: "0.0012",
    off: "12.5",
    cash: "1234.56",
    single: 0.1,
    twice: 1e308,
    flag: true,
    padded: "abcd",
    uid: "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
    doc: '{"b": 1,  "a": 2}',
    packed: '{"a": 2, "b": 1}',
    page: "<a/>",
    bytes: "00FF",
    span: "P1Y2M3DT4H5M6.5S",
    clock: "23:59:59.999999",
    zonedClock: "23:00:00Z",
    numbers: "[1, null, 3]",
    words: '["a,b"]',
    locales: '["12h"]',
    bits: "101",
    address: "10.0.0.1",
    spot: "(1,2)",
    period: "[1,5)",
    two: "(1,x)",
  },
  mysql: {
    small: -32768,
    flag: 2,
    octet: 255,
    word: "4294967295",
    huge: "18446744073709551615",
    filled: "42",
    single: 0.1,
    twice: 1e308,
    born: 2024,
    one: true,
    bits: 5,
    wide: "18446744073709551615",
    tags: "a,b",
    doc: '{"b": 1,  "a": 2}',
    bytes: "00FF",
    lump: "C3",
    clock: "23:59:59.999999",
    mood: "😀",
    spot: "POINT(1 2)",
  },
};

const WARNINGS = {
  postgres: [
    "CASES has no key, so its rows cannot be looked up or updated.",
    "hollow is left out, because it has no column that can be read.",
    "sample.spot has the type point, which is read as a string.",
    "sample.period has the type int4range, which is read as a string.",
    "sample.two has the type pair, which is read as a string.",
  ],
  mysql: ["sample.spot has the type point, which is read as a string."],
};

const LOCALES = ["en-US", "12h", "1M", "1m", "中文", "null", "it's", ""];

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`the column types of ${server}`, () => {
    let served: ServedImport;
    const data = async (query: string) => (await served.query(query)).data;

    beforeAll(async () => {
      served = await serveImport(
        server,
        readFileSync(new URL(`fixtures/${server}-types.sql`, import.meta.url), "utf8"),
      );
    });
    afterAll(() => served?.close());

    it("import clean, with a warning for each odd one", () => {
      expect(served.warnings).toEqual(WARNINGS[server]);
      expect(served.pushed.dataspace.diagnostics).toEqual([]);
    });

    it.each(Object.entries(SAMPLES[server]))(
      "%s is read exactly, and finds its row",
      async (field, value) => {
        expect(
          await data(
            `{ sample { ${field} } found: sample(where: {${field}: {eq: ${JSON.stringify(value)}}}) { id } }`,
          ),
        ).toEqual({
          sample: [{ [field]: value }, { [field]: null }],
          found: [{ id: "1" }],
        });
      },
    );

    it("keep microseconds, and gain no time zone that they lack", async () => {
      const zoned = "2024-03-10T07:30:00.123456Z";
      expect(
        await data('{ moment(where: {zoned: {eq: "2024-03-10T13:00:00.123456+05:30"}}) { plain zoned } }'),
      ).toEqual({
        moment: [{ plain: "2024-03-10T02:30:00.000001", zoned }],
      });
    });

    it("give every label of an enum a value that leads back to it", async () => {
      const labels = await served.pushed.xquery(
        'declare namespace s = "ld:db/setting"; string-join(s:setting()/locale, "|")',
      );
      expect(labels).toBe(LOCALES.join("|"));
      const { setting } = await data("{ setting { id locale } }");
      expect(setting).toHaveLength(LOCALES.length);
      for (const { id, locale } of setting) {
        expect(await data(`{ setting(where: {locale: {eq: ${locale}}}) { id } }`)).toEqual({
          setting: [{ id }],
        });
      }
    });

    it("carry their comments into the schema", async () => {
      const { __type: type } = (
        await served.pushed.graphql('{ __type(name: "Sample") { description fields { name description } } }')
      ).data;
      expect(type.description).toMatch(/^Ends early\? ::\) \(: <no> & +never\.\sSecond line\.$/);
      expect(type.fields).toContainEqual({ name: "small", description: 'A "small" one.' });
    });

    it("are marked where the database numbers them", () => {
      expect(read(served.directory, "db/sample.ds")).toMatch(
        /nativeXpath="id"[^>]*>\s*<autoNumber type="identity"\/>/,
      );
    });

    if (server === "mysql") {
      it("are not tied to the database's name", () => {
        expect(read(served.directory, "db/sample.ds")).not.toContain(served.database.name);
      });

      it("keep the punctuation in an enum's labels", () => {
        expect(read(served.directory, "db/schemas/sample.xsd")).toMatch(
          /value="a\\b"\/>\s*<xs:enumeration value="c,d"/,
        );
      });
      return;
    }

    it("name their sequences, and keep the facets of their domains", () => {
      expect(read(served.directory, "db/sample.ds")).toContain(
        'sequenceObjectName="public.&quot;shared Counter&quot;"',
      );
      expect(read(served.directory, "db/schemas/sample.xsd")).toMatch(
        /name="off".*\s*<xs:simpleType>\s*<xs:restriction base="xs:decimal">\s*<xs:totalDigits value="5"\/>\s*<xs:fractionDigits value="2"\/>/,
      );
    });

    it("are read from partitioned tables and materialized views, but not from partitions", async () => {
      expect(Object.keys(snapshot(served.directory)).filter((path) => /reading.*\.ds/.test(path))).toEqual([
        "db/reading.ds",
      ]);
      expect(
        await data("{ alarm { getReading { year } } yearly(orderBy: [{year: ASC}]) { year readings } }"),
      ).toEqual({
        alarm: [{ getReading: { year: 2025 } }],
        yearly: [
          { year: 2024, readings: "1" },
          { year: 2025, readings: "1" },
        ],
      });
    });

    it("stay apart where their names differ only in case", async () => {
      const result = await served.pushed.xquery(
        'declare namespace c = "ld:db/CASES"; c:CASES()/(ID * 10 + id)',
      );
      expect(result).toBe("21");
    });
  });
}
