import { afterAll, beforeAll, expect, test } from "vitest";
import { onBothServers } from "../update/harbour.js";
import { secured, type Secured } from "./rules-support.js";

const SHIP = "ld:db/ship.ds";

/** By the role that frees a caller from the rule. */
const RULES = {
  create: { service: SHIP, function: "createShip" },
  update: { service: SHIP, function: "updateShip" },
  name: { service: SHIP, element: "name", otherwise: "Hidden" },
  flag: { service: SHIP, rows: { flag: { values: ["LV"] } } },
  visits: { service: "ld:db/visit.ds", function: "createVisit" },
  ports: { service: "ld:db/port.ds", rows: { code: { values: ["BGO"] } } },
};
type Rule = keyof typeof RULES;

await onBothServers((harbour) => {
  let gateway: Secured;
  beforeAll(async () => {
    const access = Object.entries(RULES).map(([role, rule]) => ({
      ...rule,
      ["rows" in rule ? "except" : "roles"]: [role],
    }));
    gateway = await secured(harbour.directory, { ...harbour.config(), access });
  });
  afterAll(() => gateway.close());

  const under = (rule: Rule) => gateway.as({ roles: Object.keys(RULES).filter((role) => role !== rule) });
  const mutate = async (rule: Rule, field: string) => (await under(rule)).field(field, "mutation");

  test("the rules on each procedure bind upserts and nested creates", async () => {
    const before = await harbour.everything();
    for (const [rule, field] of [
      ["create", "upsertShip(input: [{ id: 2, version: 1 }]) { count }"],
      ["update", 'upsertShip(input: [{ id: 9, name: "Auk" }]) { count }'],
      ["update", 'upsertVessel(input: [{ id: 2, name: "Auk" }]) { count }'],
      ...["Hidden", "Tern", "Auk"].map((name) => [
        "name",
        `upsertShip(on: [name], input: [{ name: "${name}", version: 1 }]) { count }`,
      ]),
      ["flag", 'upsertShip(input: [{ id: 2, flag: "NO" }]) { count }'],
      ["visits", 'createShip(input: [{ name: "Auk", getVisit: [{ berth: "West" }] }]) { id }'],
      ["create", 'createVisit(input: [{ berth: "West", getShip: { name: "Auk" } }]) { id }'],
      ["flag", 'createVisit(input: [{ berth: "West", getShip: { name: "Auk", flag: "NO" } }]) { id }'],
    ] as [Rule, string][])
      expect.soft(await mutate(rule, field), field).toBe("FORBIDDEN");
    expect(await harbour.everything()).toEqual(before);
  });

  test("an upsert says no more of a hidden row than a create does, and leaves it alone", async () => {
    const client = await under("flag");
    const message = async (verb: string) =>
      (await client.graphql(`mutation { ${verb}Ship(input: [{ id: 1, name: "Auk" }]) { __typename } }`))
        .errors[0].message;
    expect(await message("upsert")).toBe(await message("create"));
    expect(
      await mutate(
        "flag",
        'upsertShip(on: [name], input: [{ name: "Skua", version: 1 }, { name: "Auk" }]) { count }',
      ),
    ).toEqual({ count: 2 });
    expect(await harbour.sql("SELECT name, flag, version FROM ship ORDER BY id")).toEqual([
      "Tern - 0",
      "Skua LV 1",
      "Auk LV 0",
    ]);
  });

  test("a linking value that a row rule fills in is passed on", async () => {
    await mutate("ports", 'createPort(input: [{ town: "Bergen", getShip: [{ name: "Auk" }] }]) { code }');
    expect(await harbour.sql("SELECT port_code FROM ship WHERE name = 'Auk'")).toEqual(["BGO"]);
  });
});
