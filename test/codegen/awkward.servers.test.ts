import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { describeWith } from "../support/databases.js";
import { snapshot } from "./folder.js";
import { serveImport, type ServedImport } from "./serve-import.js";

const SCRIPT = readFileSync(new URL("fixtures/awkward.sql", import.meta.url), "utf8");

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`an awkward database on ${server}`, () => {
    let served: ServedImport;
    const data = async (query: string, variables?: object) => (await served.query(query, variables)).data;
    const ids = async (field: string, variables = "") => {
      const { rows } = await data(`query ${variables} { rows: ${field} { id } }`);
      return rows.map((row: { id: unknown }) => row.id);
    };

    beforeAll(async () => {
      served = await serveImport(
        server,
        (server === "mysql" ? "SET sql_mode = 'ANSI_QUOTES';" : "") + SCRIPT,
      );
    });
    afterAll(() => served?.close());

    it("imports clean, and the same way twice", async () => {
      expect(served.warnings).toEqual(["event log has no key, so its rows cannot be looked up or updated."]);
      expect(served.pushed.dataspace.diagnostics).toEqual([]);
      const before = snapshot(served.directory);
      const paths = Object.keys(before).map((path) => path.toLowerCase());
      expect(new Set(paths).size).toBe(paths.length);
      await importSource(served.database.url, { into: served.directory, source: "db" });
      expect(snapshot(served.directory)).toEqual(before);
    });

    describe("numbers and dates", () => {
      const ROW = {
        id: "9007199254740993",
        amount: "123456789012345678901234567890123456",
        rate: "12345678901234567890.123456789012345678",
        day: "2024-01-01",
      };

      it("come back digit for digit", async () => {
        expect((await data("{ ledger { id amount rate day } }")).ledger).toEqual([
          { id: "9007199254740992", amount: "1", rate: "0.5", day: "2024-03-10" },
          ROW,
          { id: "9223372036854775807", amount: null, rate: "-0.000000000000000001", day: null },
        ]);
      });

      it.each(Object.entries(ROW))("find their row by %s", async (field, value) => {
        expect(await ids(`ledger(where: {${field}: {in: ["${value}"]}})`)).toEqual([ROW.id]);
      });

      it("are the same by key and in XQuery", async () => {
        expect(await data(`{ ledgerByKey(id: ${ROW.id}) { id amount rate day } }`)).toEqual({
          ledgerByKey: ROW,
        });
        const result = await served.pushed.xquery(
          `declare namespace l = "ld:db/ledger"; data(l:ledger()[id eq ${ROW.id}]/*)`,
        );
        expect(result).toBe(Object.values(ROW).join(" "));
      });

      it("are refused as JSON numbers that may have been rounded", async () => {
        const result = await served.pushed.graphql(
          "query ($ids: [BigInt!]) { ledger(where: {id: {in: $ids}}) { id } }",
          { ids: [Number(ROW.id)] },
        );
        expect(result.data).toBeUndefined();
        expect(result.errors[0].message).toContain("$ids");
      });
    });

    describe("filters", () => {
      it.each([
        ["player(where: {})", [1, 2, 3, 4, 5, 6, 7, 8]],
        ["player(where: {score: {isNull: true}})", [2, 6]],
        ["player(where: {score: {neq: 5}})", [4, 7, 8]],
        ["player(where: {not: {score: {eq: 5}}})", [2, 4, 6, 7, 8]],
        ["team(where: {getPlayer: {every: {score: {gte: 5}}}})", [2, 3]],
        ["team(where: {getPlayer: {none: {score: {neq: 5}}}})", [1, 3]],
        ["player(where: {score: {in: []}})", []],
        ["player(where: {score: {notIn: []}})", [1, 3, 4, 5, 7, 8]],
        ['player(where: {name: {eq: "ann"}})', [1]],
        ['player(where: {name: {like: "a%"}})', [1, 3]],
        ['player(where: {name: {gt: "ann"}})', [3, 5, 7, 8]],
        ["player(orderBy: [{name: ASC}])", [6, 2, 4, 1, 3, 5, 8, 7]],
      ])("%s", async (field, expected) => expect(await ids(field)).toEqual(expected));

      it("refuse a null operand", async () => {
        const { errors } = await served.pushed.graphql("{ player(where: {score: {eq: null}}) { id } }");
        expect(errors).toMatchObject([
          { message: expect.stringContaining("isNull"), extensions: { code: "BAD_USER_INPUT" } },
        ]);
      });

      it("ignore an unset variable, and then do not ask for the related row", async () => {
        expect(await ids("player(where: {score: {eq: $n}})", "($n: Int)")).toHaveLength(8);
        expect(await ids("player(where: {getTeam: {name: {eq: $name}}})", "($name: String)")).toHaveLength(8);
      });
    });

    describe("paging", () => {
      it("limits each parent's children by themselves", async () => {
        expect(
          (await data("{ team { getPlayer(orderBy: [{score: DESC}], limit: 1, offset: 1) { id } } }")).team,
        ).toEqual([{ getPlayer: [{ id: 3 }] }, { getPlayer: [{ id: 4 }] }, { getPlayer: [] }]);
      });

      it.each([
        ["player", "{score: ASC}", [2, 6, 8, 1, 3, 5, 4, 7]],
        ["player", "{score: DESC}", [7, 4, 1, 3, 5, 8, 2, 6]],
        ["ledger", "{id: ASC}", ["9007199254740992", "9007199254740993", "9223372036854775807"]],
      ])("walks %s by %s without losing a row", async (field, order, expected) => {
        const query = `query ($after: String) {
          page: ${field}Connection(orderBy: [${order}], first: 1, after: $after) { nodes { id } pageInfo { endCursor hasNextPage } } }`;
        const seen = [];
        for (let variables = {}, more = true; more && seen.length <= expected.length;) {
          const { nodes, pageInfo } = (await data(query, variables)).page;
          seen.push(nodes[0].id);
          [variables, more] = [{ after: pageInfo.endCursor }, pageInfo.hasNextPage];
        }
        expect(seen).toEqual(expected);
      });

      it("finds the children of 33,000 parents with two-column keys", async () => {
        const { parcel } = await data("{ parcel { x y getStamp { id } } }");
        expect(parcel).toHaveLength(33_000);
        type Parcel = { x: number; y: number; getStamp: { id: number }[] };
        expect(
          parcel.filter(
            ({ x, y, getStamp }: Parcel) => getStamp.length !== 1 || getStamp[0]?.id !== x * 1000 + y,
          ),
        ).toEqual([]);
      });
    });

    describe("keys and navigation", () => {
      it("pair composite keys as declared", async () => {
        expect(
          await data(
            "{ ticket { getSeat { label } } seat { getTicket { id } } seatByKey(line: 1, place: 2) { label } }",
          ),
        ).toEqual({
          ticket: [{ getSeat: { label: "line 2" } }, { getSeat: { label: "line 1" } }, { getSeat: null }],
          seat: [{ getTicket: [{ id: 2 }] }, { getTicket: [{ id: 1 }] }],
          seatByKey: { label: "line 1" },
        });
      });

      it("tell several foreign keys apart, and know which lead to one row", async () => {
        expect(
          await data(`{
            airportByKey(code: "LIS") { getFlightListByOrigin { id } getFlightListByDestination { id } }
            flight {
              getAirportByOrigin { code } getAirportByDestination { code } getManifest { seats }
              getFlightByFollows { id } getFlightByFollowsInverse { id } } }`),
        ).toEqual({
          airportByKey: { getFlightListByOrigin: [{ id: 2 }], getFlightListByDestination: [{ id: 1 }] },
          flight: [
            {
              getAirportByOrigin: { code: "OSL" },
              getAirportByDestination: { code: "LIS" },
              getManifest: { seats: 180 },
              getFlightByFollows: null,
              getFlightByFollowsInverse: { id: 2 },
            },
            {
              getAirportByOrigin: { code: "LIS" },
              getAirportByDestination: null,
              getManifest: null,
              getFlightByFollows: { id: 1 },
              getFlightByFollowsInverse: null,
            },
          ],
        });
      });

      it("are not needed to read a table or a view", async () => {
        expect(await data("{ eventLog { message } teamSize(orderBy: [{teamId: ASC}]) { players } }")).toEqual(
          {
            eventLog: [{ message: "same" }, { message: "same" }],
            teamSize: [{ players: "2" }, { players: "3" }, { players: "3" }],
          },
        );
      });
    });

    describe("names", () => {
      it("that need quoting become plain fields", async () => {
        expect(
          await data(
            "{ orderItems(where: {itemId: {eq: 1}}) { itemId _2ndPrice grosse } if { return getIfByText { return } } }",
          ),
        ).toEqual({
          orderItems: [{ itemId: 1, _2ndPrice: 2, grosse: 3 }],
          if: [
            { return: 18, getIfByText: null },
            { return: 19, getIfByText: { return: 18 } },
          ],
        });
      });

      it("all lead to their values, whatever they became", async () => {
        type Field = {
          name: string;
          args: { name: string }[];
          type: { name: string | null; ofType: Field["type"] | null };
        };
        const { __schema: schema } = (
          await served.pushed.graphql(`{ __schema { queryType { name } types { name kind
          fields { name args { name } type { name ofType { name ofType { name ofType { name } } } } } } } }`)
        ).data;
        const named = (type: Field["type"]): string => type.name ?? named(type.ofType!);
        const fieldsOf = (name: string): Field[] =>
          schema.types.find((type: Field) => type.name === name).fields ?? [];
        const leaves = (name: string) =>
          fieldsOf(name)
            .filter((field) => fieldsOf(named(field.type)).length === 0)
            .map((field) => field.name)
            .join(" ");
        const roots = fieldsOf(schema.queryType.name).filter(({ args }) =>
          args.some(({ name }) => name === "offset"),
        );
        expect(roots).toHaveLength(SCRIPT.match(/^CREATE /gm)!.length);

        const withNeighbours = (type: string) =>
          [
            leaves(type),
            ...fieldsOf(type)
              .filter(({ name }) => /^get(?!.*(Connection|Aggregate)$)/.test(name))
              .map((field) => `${field.name} { ${leaves(named(field.type))} }`),
          ].join(" ");
        const firstRows = [];
        for (const { name, type } of roots) {
          const [row] = (await data(`{ rows: ${name}(limit: 1) { ${withNeighbours(named(type))} } }`)).rows;
          firstRows.push(
            JSON.stringify(row, (_, value) =>
              value && typeof value === "object" ? Object.values(value) : value,
            ),
          );
        }
        expect(firstRows).toEqual(
          expect.arrayContaining([
            "[11]",
            "[12]",
            "[13]",
            "[14,1,2,3,4,5]",
            "[15]",
            "[16]",
            "[17]",
            '[1,2,3,4,20,[20,"<&>",21]]',
            '[20,"<&>",21,[[1,2,3,4,20]]]',
            "[1,null,null,[[2,1]]]",
          ]),
        );
      });
    });
  });
}
