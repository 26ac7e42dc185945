import { describe, expect, it } from "vitest";
import { BANK, DIE_KEY, MINT, start } from "./dataspaces.js";
import { codesOf, composeBothWays, post } from "./subgraphs.js";

const ENTITIES = `query ($keys: [_Any!]!) { _entities(representations: $keys) {
  ... on Coin { name } ... on Rate { note } ... on Die { maker } } }`;

const coin = (id: unknown) => ({ __typename: "Coin", id });
const rate = (size: unknown, day: string, grade: string) => ({ __typename: "Rate", size, day, grade });
const die = (no: number) => ({ __typename: "Die", stamp: { town: "York", no } });

describe("_entities", () => {
  it("finds records by long, decimal, date, enum and nested keys, in the order asked", async () => {
    const { ask, sdl } = await start(MINT, { services: DIE_KEY });
    expect(await sdl()).toContain('type Die @key(fields: "stamp { town no }")');
    expect(await sdl()).toContain('type Rate @key(fields: "size day grade")');
    const cases = [
      [die(2), { maker: "Bo" }],
      [coin("9007199254740993"), { name: "noble" }],
      [rate("1.500", "2007-01-31", "poor"), { note: "b" }],
      [coin("1"), null],
      [rate(1.5, "2007-01-31", "very_fine"), { note: "a" }],
      [rate("1.50000000000000000001", "2007-01-31", "poor"), { note: "c" }],
      [rate("1.5", "2007-02-01", "poor"), null],
      [die(3), null],
      [coin(null), null],
      [coin("9007199254740992"), { name: "groat" }],
      [die(2), { maker: "Bo" }],
    ];
    expect(await ask(ENTITIES, { keys: cases.map(([key]) => key) })).toEqual({
      data: { _entities: cases.map(([, found]) => found) },
    });
  });

  it("fails only the representations that are wrong", async () => {
    const { ask, log } = await start(MINT);
    const keys = [coin("x"), { __typename: "Coin" }, { __typename: "Nope" }, 7, coin("9007199254740992")];
    const result = await ask(ENTITIES.replace(/\.\.\. on Die.*?}/, ""), { keys });
    expect(result.data._entities).toEqual([null, null, null, null, { name: "groat" }]);
    expect(result.errors.map(({ path }: { path: unknown[] }) => path[1])).toEqual([0, 1, 2, 3]);
    expect([codesOf(result), log]).toEqual([["BAD_USER_INPUT"], []]);
  });

  it("never rounds a key", async () => {
    const { ask, url } = await start(MINT, { services: DIE_KEY });
    const literal = `{ _entities(representations: [{ __typename: "Rate", size: 1.50000000000000000001, day: "2007-01-31", grade: poor }]) { ... on Rate { note } } }`;
    expect(await ask(literal)).toEqual({ data: { _entities: [{ note: "c" }] } });
    const body = JSON.stringify({ query: ENTITIES, variables: { keys: [rate(0.25, "2007-01-31", "poor")] } });
    const { errors } = await post(url, body.replace("0.25", "1.50000000000000000001"));
    expect(errors[0].message).toMatch(/\$keys\.0 has too many digits/);
  });
});

describe("the subgraph's SDL", () => {
  it("composes with another dataspace's", async () => {
    const mint = await start(MINT, { services: DIE_KEY });
    const bank = await start(BANK, {
      federation: { references: { "Vault.coin": { type: "Coin", key: { id: "coinId" } } } },
    });
    const supergraphs = composeBothWays({ mint: { sdl: await mint.sdl() }, bank: { sdl: await bank.sdl() } });
    for (const sdl of Object.values(supergraphs)) expect(sdl).toMatch(/type Vault\b[^]*coin: Coin/);
  });

  it("carries the configured marks", async () => {
    const marks = {
      "Coin.name": { shareable: true, tags: ["a", 'b"'] },
      "Coin.worth": { override: "old" },
      Rate: { tags: ["c"] },
    };
    const sdl = await (await start(MINT, { federation: { marks } })).sdl();
    expect(sdl).toContain('name: String! @shareable @tag(name: "a") @tag(name: "b\\"")');
    expect(sdl).toContain('worth: Decimal! @override(from: "old")');
    expect(composeBothWays({ mint: { sdl } }).apollo).toContain('@tag(name: "c")');
  });

  it.each(["Rate.size", "Rate.grade", "Rate", "Grade", "Die.stamp", "Die.maker", "Coin.id", "Query.coin"])(
    "still composes when %s is inaccessible",
    async (coordinate) => {
      const { sdl } = await start(MINT, {
        services: DIE_KEY,
        federation: { marks: { [coordinate]: { inaccessible: true } } },
      });
      expect(composeBothWays({ mint: { sdl: await sdl() } }).guild).toContain("@inaccessible");
    },
  );

  it.each([
    [{ marks: { "Coin.nam": { shareable: true } } }, /no "Coin.nam". Did you mean "Coin.name"/],
    [{ references: { "Coin.name": { type: "Vault", key: { no: "vaultNo" } } } }, /a new field/],
    [{ references: { "Coin.vault": { type: "Vault", key: { no: "vault" } } } }, /no single value "vault"/],
    [{ references: { "Coin.vault": { type: "Rate", key: { no: "vaultNo" } } } }, /type of this dataspace/],
    [{ references: { "Coin.vault": { type: "Vault" } } }, /key/],
  ])("refuses %j", async (federation, message) => {
    await expect(start(MINT, { federation })).rejects.toThrow(message);
  });
});
