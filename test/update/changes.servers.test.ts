import { describe, expect, onTestFinished, test } from "vitest";
import { onBothServers } from "./harbour.js";
import { pragma } from "./views.js";

const STAMP = `export default function stamp(write) {
  for (const { before, after } of write.records) after.Name = \`\${before.Id}: \${before.Version} to \${after.Version}\`;
  return write.proceed();
}`;

const OWN = `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::) declare namespace o = "ld:Own";
${pragma("library")} declare procedure o:deleteTugWhere() as xs:string { return value "mine"; };`;

await onBothServers(
  (harbour) => {
    const { sql, everything } = harbour;
    const mutate = (field: string) => harbour.main.mutate(field);

    describe("mutations that return the records", () => {
      test("a create shows defaults and navigations", async () => {
        const created = await mutate(
          'createShip(input: [{ name: "Auk", portCode: "RIX" }, { name: "Gull" }]) { id record { id name version getPort { town } } }',
        );
        const [auk, gull] = (await sql("SELECT id FROM ship WHERE id > 2 ORDER BY name")).map(Number);
        expect(created).toEqual([
          { id: auk, record: { id: auk, name: "Auk", version: 0, getPort: { town: "Riga" } } },
          { id: gull, record: { id: gull, name: "Gull", version: 0, getPort: null } },
        ]);
        expect(
          await mutate(
            'createVessel(input: [{ name: "Eider", visit: [{ berth: "West" }] }]) { record { title visit { berth } } }',
          ),
        ).toEqual([{ record: { title: "MS Eider", visit: [{ berth: "West" }] } }]);
      });

      test("an update gives them in the order of its changes, under their new keys", async () => {
        expect(
          await mutate(`updateCargoReturning(changes: [
          { key: { visitId: 2, line: 1 }, set: { line: 7 } }, { key: { visitId: 1, line: 1 }, set: { bound: "OSL" } }
        ]) { __typename count records { line goods } again: records { getPort { town } } }`),
        ).toEqual({
          __typename: "CargoChanges",
          count: 2,
          records: [
            { line: 7, goods: "Rope" },
            { line: 1, goods: "Salt" },
          ],
          again: [{ getPort: { town: "Riga" } }, { getPort: { town: "Oslo" } }],
        });
        expect(
          await mutate(
            'updateVesselReturning(changes: [{ key: { id: 1 }, set: { name: "Auk" } }]) { records { title } }',
          ),
        ).toEqual({ records: [{ title: "MS Auk" }] });
        expect(await mutate("updateShipReturning(changes: []) { count records { id } }")).toEqual({
          count: 0,
          records: [],
        });
        expect(
          await mutate('updateShipReturning(changes: [{ key: { id: 9 }, set: { flag: "X" } }]) { count }'),
        ).toMatch(/^CONFLICT/);
      });
    });

    describe("writes by filter", () => {
      test("set and increment, where a missing number stays missing", async () => {
        expect(
          await mutate(`updateShipWhere(where: { getVisit: { some: { id: { gt: 0 } } } }, set: { flag: "NO" },
          increment: { tons: "0.1", version: -2 }) { count records { id tons version } }`),
        ).toEqual({
          count: 2,
          records: [
            { id: 1, tons: "1.6", version: -2 },
            { id: 2, tons: null, version: -2 },
          ],
        });
        expect(await sql("SELECT flag, tons, version FROM ship ORDER BY id")).toEqual([
          "NO 1.60 -2",
          "NO - -2",
        ]);
      });

      test("a view is filtered by its computed fields, and written through its lineage", async () => {
        expect(
          await mutate(`updateVesselWhere(where: { title: { eq: "MS Skua" } }, set: { visit: { create: [{ berth: "West" }] } })
          { count records { visit { berth } } }`),
        ).toEqual({ count: 1, records: [{ visit: [{ berth: "East" }, { berth: "West" }] }] });
        expect(
          await mutate(
            "deleteVesselWhere(where: { kilos: { gt: 1 } }) { count records { name visit { cargo { goods } } } }",
          ),
        ).toEqual({
          count: 1,
          records: [
            {
              name: "Tern",
              visit: [{ cargo: [{ goods: "Salt" }, { goods: "Tar" }] }, { cargo: [{ goods: "Rope" }] }],
            },
          ],
        });
        expect(await sql("SELECT name FROM ship")).toEqual(["Skua"]);
        expect(await sql("SELECT goods FROM cargo")).toEqual([]);
      });

      test("the old values that a locking policy asks for are those read under the lock", async () => {
        const raise =
          "updateSelectedWhere(where: { id: { eq: 1 }, version: { eq: 0 } }, increment: { version: 1 }) { count }";
        expect([await mutate(raise), await mutate(raise)]).toEqual([{ count: 1 }, { count: 0 }]);
        expect(
          await mutate('updateSelectedWhere(where: { id: { eq: 1 } }, set: { name: "Auk" }) { count }'),
        ).toEqual({ count: 1 });
        expect(await sql("SELECT name, version FROM ship WHERE id = 1")).toEqual(["Auk 1"]);
      });

      test("a filter that is empty in effect is refused", async () => {
        const before = await everything();
        for (const where of [
          "{}",
          "{ and: [] }",
          "{ goods: {} }",
          "{ and: [{}, { getPort: {} }] }",
          "{ not: { or: [] } }",
          '{ or: [{ goods: { eq: "Tar" } }, {}] }',
          "{ goods: { eq: $unset } }",
          "{ not: { goods: { eq: $unset } } }",
          "{ getVisit: { berth: { eq: $unset } } }",
        ]) {
          const head = where.includes("$") ? "mutation($unset: String)" : "mutation";
          const { errors } = await harbour.main.graphql(
            `${head} { deleteCargoWhere(where: ${where}) { count } }`,
          );
          expect(errors?.[0].message, where).toMatch(/^deleteCargoWhere\(where\): The filter is empty/);
        }
        expect(await mutate("deleteCargoWhere(where: { or: [] }) { count }")).toEqual({ count: 0 });
        expect(await everything()).toEqual(before);
      });

      test("bad values write nothing", async () => {
        const before = await everything();
        for (const [rest, message] of [
          ["", /Give a field under set or increment/],
          ["increment: { version: null }", /\(increment\).version: An amount cannot be null/],
          ["set: { version: 1 }, increment: { version: 1 }", /also under set/],
          ['increment: { tons: "0.001" }', /^BAD_USER_INPUT.*tons/],
          ['increment: { tons: "-2" }', /^BAD_USER_INPUT/],
          ['set: { name: "Same" }', /^CONFLICT/],
        ] as const)
          expect(await mutate(`updateShipWhere(where: { id: { gt: 0 } } ${rest}) { count }`)).toMatch(
            message,
          );
        expect(await everything()).toEqual(before);
      });

      test("a filter stands for no more records than a client could list", async () => {
        const limited = await harbour.openWith({
          config: { ...harbour.config(), limits: { maxListLength: 2 } },
        });
        expect(await limited.mutate("deleteCargoWhere(where: { line: { gt: 0 } }) { count }")).toMatch(
          /^LIMIT_EXCEEDED/,
        );
        expect(await sql("SELECT goods FROM cargo")).toHaveLength(3);
      });

      test("a view whose key is computed is locked through its read function", async () => {
        const { mutate } = await harbour.open({ "ld:views/Vessel.ds": { key: ["Title"] } });
        const claim =
          'updateVesselWhere(where: { flag: { isNull: true } }, set: { flag: "NO" }) { records { title } }';
        const results = await Promise.all(Array.from({ length: 6 }, () => mutate(claim)));
        expect(results.flatMap(({ records }) => records)).toEqual([{ title: "MS Tern" }]);
      });

      test("new names give way, and a procedure's federation marks pass to its new mutations", async () => {
        const marks = { "Mutation.updateShip": { inaccessible: true } };
        const { graphql, mutate } = await harbour.openWith({
          config: { ...harbour.config(), federation: { marks } },
        });
        expect(await mutate("deleteTugWhere")).toBe("mine");
        expect(await mutate('deleteTugWhere_(where: { name: { eq: "a" } }) { count }')).toEqual({ count: 0 });
        const { sdl } = (await graphql("{ _service { sdl } }")).data._service;
        expect(
          sdl.match(/^ +updateShip\w*(?=\(.*@inaccessible)/gm).map((name: string) => name.trim()),
        ).toEqual(["updateShip", "updateShipReturning", "updateShipWhere"]);
      });

      test("an override gets each record's change", async () => {
        const { mutate } = await harbour.open({
          "ld:views/Projected.ds": { updates: { override: "stamp.mjs" } },
        });
        expect(
          await mutate(
            "updateProjectedWhere(where: { id: { gt: 0 } }, increment: { version: 3 }) { records { name } }",
          ),
        ).toEqual({
          records: [{ name: "1: 0 to 3" }, { name: "2: 0 to 3" }],
        });
      });

      test("a trigger's values come back, and more rows take no more statements", async () => {
        const assign = "NEW.town := upper(NEW.town)";
        await sql(
          harbour.server === "mysql"
            ? `CREATE TRIGGER shout BEFORE UPDATE ON port FOR EACH ROW SET ${assign}`
            : `CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN ${assign}; RETURN NEW; END';
             CREATE TRIGGER shout BEFORE UPDATE ON port FOR EACH ROW EXECUTE FUNCTION shout()`,
        );
        onTestFinished(
          async () => void (await sql(`DROP TRIGGER shout${harbour.server === "mysql" ? "" : " ON port"}`)),
        );
        await sql(
          `INSERT INTO port VALUES ${Array.from({ length: 90 }, (_, index) => `('${index + 10}', 'x')`)}`,
        );
        const rename = (below: string) =>
          harbour.main.explain(
            `mutation { updatePortWhere(where: { code: { lt: "${below}" } }, set: { town: "Ely" }) { records { town } } }`,
          );
        const [few, many] = [await rename("13"), await rename("A")];
        expect(many.data.updatePortWhere.records).toEqual(Array(90).fill({ town: "ELY" }));
        expect(many.statements).toHaveLength(few.statements.length);
      });

      test("20 clients that increment overlapping rows do not deadlock", async () => {
        await sql(
          `INSERT INTO ship (id, name) VALUES ${Array.from({ length: 30 }, (_, index) => `(${index + 3}, '${index}')`)}`,
        );
        const client = async (_: unknown, index: number) => {
          for (const from of [index, 19 - index, (index * 7) % 20])
            expect(
              await mutate(
                `updateShipWhere(where: { id: { gt: ${from}, lte: ${from + 10} } }, increment: { version: 1 }) { count }`,
              ),
            ).toEqual({ count: 10 });
        };
        await Promise.all(Array.from({ length: 20 }, client));
        expect(await sql("SELECT sum(version) FROM ship")).toEqual(["600"]);
      });

      test("20 clients that increment the same rows lose nothing, and each sees its own sum", async () => {
        const add =
          'updateShipWhere(where: { id: { gt: 0 } }, increment: { version: 1, tons: "0.01" }) { records { version } }';
        const client = async () => {
          const seen = [];
          for (let round = 0; round < 3; round++) {
            const result = await mutate(add);
            seen.push(result.records?.[1].version ?? result);
          }
          return seen;
        };
        const seen = (await Promise.all(Array.from({ length: 20 }, client))).flat();
        expect(seen.sort((a, b) => a - b)).toEqual(Array.from({ length: 60 }, (_, index) => index + 1));
        expect(await sql("SELECT version, tons FROM ship ORDER BY id")).toEqual(["60 2.10", "60 -"]);
      });

      test("of 20 clients that take from a stock, only as many succeed as it allows", async () => {
        await sql("UPDATE ship SET version = 7");
        const take =
          "updateProjectedWhere(where: { id: { eq: 1 }, version: { gt: 0 } }, increment: { version: -1 }) { count }";
        const results = await Promise.all(Array.from({ length: 20 }, () => mutate(take)));
        expect(
          results
            .map(({ count }) => count)
            .sort()
            .join(""),
        ).toBe("0".repeat(13) + "1".repeat(7));
        expect(await sql("SELECT version FROM ship WHERE id = 1")).toEqual(["0"]);
      });
    });

    describe("@transaction", () => {
      const RENAME = 'updateShip(changes: [{ key: { id: 1 }, set: { name: "Auk" } }])';
      const BILL = "updateFee(changes: [{ key: { id: 1 }, set: { amount: 20 } }])";

      test("later fields see earlier ones", async () => {
        expect(
          await harbour.main.graphql(`mutation @transaction {
          createPort(input: [{ code: "BGO", town: "Bergen" }]) { record { town } }
          ${RENAME}
          updateShipWhere(where: { name: { eq: "Auk" } }, set: { portCode: "BGO" }) { records { getPort { town } } }
        }`),
        ).toEqual({
          data: {
            createPort: [{ record: { town: "Bergen" } }],
            updateShip: 1,
            updateShipWhere: { records: [{ getPort: { town: "Bergen" } }] },
          },
        });
        expect(await sql("SELECT name, port_code FROM ship WHERE id = 1")).toEqual(["Auk BGO"]);
      });

      test("a failure undoes every field, and none shows a value", async () => {
        const before = await everything();
        const { data, errors } = await harbour.main.graphql(`mutation @transaction {
        __typename a: ${RENAME}
        b: deleteCargoWhere(where: { line: { eq: 1 } }) { records { goods } }
        c: deletePort(changes: [{ key: { code: "OSL" } }])
        d: createPort(input: [{ code: "BGO", town: "Bergen" }]) { code }
      }`);
        expect(data).toEqual({ __typename: "Mutation", a: null, b: null, c: null, d: null });
        expect(errors).toMatchObject([{ path: ["c"], extensions: { code: "CONFLICT", rolledBack: true } }]);
        expect(await everything()).toEqual(before);
      });

      test("several sources need the consent of every service that writes", async () => {
        const both = `mutation @transaction { ${RENAME} ${BILL} }`;
        const across = { updates: { acrossSources: true } };
        const half = await harbour.open({ "ld:billing/fee.ds": across });
        expect((await half.graphql(both)).errors[0].message).toMatch(/acrossSources for ld:db\/ship.ds/);
        expect(await sql("SELECT name FROM ship WHERE id = 1")).toEqual(["Tern"]);
        const whole = await harbour.open({ "ld:billing/fee.ds": across, "ld:db/ship.ds": across });
        expect(await whole.graphql(both)).toEqual({ data: { updateShip: 1, updateFee: 1 } });
        expect(await harbour.billing("SELECT amount FROM fee")).toEqual(["20"]);
      });
    });
  },
  { "stamp.mjs": STAMP, "Own.ds": OWN },
);
