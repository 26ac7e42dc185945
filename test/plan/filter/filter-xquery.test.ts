import { describe, expect, test } from "vitest";
import { FilterXQuery } from "../../../src/index.js";
import { LIBRARY } from "../../graphql/library.js";
import { serveBothWays } from "../../graphql/serve.js";
import { writeDataspace } from "../../support/dataspace.js";

const { data, refusal, dataspace } = await serveBothWays(writeDataspace(LIBRARY));

const LOAN = "READER/LOANS/LOAN";
const FINE = `${LOAN}/FINE`;
const QUERY = "query ($filter: FilterXQuery) { reader(filter: $filter) { id loans { loan { title } } } }";

/** Each reader as `id:titles`, from GraphQL and from the library, which must agree. */
async function readers(filter: FilterXQuery) {
  const { reader } = await data(QUERY, { filter });
  const found = reader.map(
    ({ id, loans }: { id: number; loans?: { loan: { title: string }[] } }) =>
      `${id}:${loans?.loan.map(({ title }) => title).join() ?? ""}`,
  );
  const xml = (await dataspace.call("ld:town/READER", "READER", [], { filter })).toXml();
  const called = xml.split("<ID>").slice(1);
  expect(called.map((text) => `${text[0]}:${text.match(/(?<=<TITLE>)\w+/g)?.join() ?? ""}`)).toEqual(found);
  return found.join(" ");
}

const ids = async (filter: FilterXQuery) => (await readers(filter)).replace(/:\S*/g, "");
const where = (field: string, operator: string, value: string) =>
  new FilterXQuery().addFilter("READER", `READER/${field}`, operator, value);

describe("nested conditions", () => {
  test("all parents, with only the matching children", async () => {
    expect(await readers(new FilterXQuery().addFilter(LOAN, FINE, ">", "1000"))).toBe(
      "1:Emma,Ulysses 2:Dune 3: 4:Emma",
    );
  });

  test("parents with a matching child, with all their children", async () => {
    expect(await readers(new FilterXQuery().addFilter("READER", FINE, ">", 1500))).toBe(
      "1:Emma,Kim,Ulysses 4:Emma,Beloved",
    );
  });

  test("both", async () => {
    const filter = new FilterXQuery().addFilter("READER", FINE, ">", 1500).addFilter(LOAN, FINE, ">", 1500);
    expect(await readers(filter)).toBe("1:Emma,Ulysses 4:Emma");
  });

  test("everyChild holds without children, and fails on a missing value", async () => {
    expect(await ids(new FilterXQuery().addFilter("READER", FINE, ">", "1000", true))).toBe("2 3");
  });

  test("conditions see unfiltered children", async () => {
    const filter = new FilterXQuery().addFilter(LOAN, FINE, ">", 1900).addFilter("READER", FINE, "<", 100);
    expect(await readers(filter)).toBe("1:Ulysses");
  });

  test("and, or and not", async () => {
    const filter = new FilterXQuery();
    const french = filter.createFilter("READER/LANG", FilterXQuery.EQUAL, '"fr"');
    const housed = filter.createFilter("READER/HOME/CITY", FilterXQuery.NOT_EQUAL, '""');
    const both = filter.createFilter(french, housed, FilterXQuery.AND);
    filter.addFilter("READER", both, filter.createFilter(french, null, FilterXQuery.NOT), FilterXQuery.OR);
    expect(await ids(filter)).toBe("1 2 3");
  });
});

describe("order and limits", () => {
  test("apply at any level, after the conditions", async () => {
    const filter = new FilterXQuery()
      .addFilter(LOAN, FINE, "<", 2500)
      .addOrderBy(LOAN, "FINE", FilterXQuery.DESCENDING)
      .addOrderBy("READER", "HOME/CITY", FilterXQuery.DESCENDING)
      .setLimit("READER", 9)
      .setLimit("READER", 2)
      .setLimit(LOAN, "$n")
      .setExternalVariables({ n: 2 });
    expect(await readers(filter)).toBe("1:Ulysses,Emma 2:Dune");
  });

  test("the any-type limit covers the lists without one", async () => {
    const filter = new FilterXQuery().setLimit(FilterXQuery.ANY_TYPE_LIMIT, 1);
    expect(await readers(filter)).toBe("1:Emma");
    expect(await readers(filter.setLimit("READER", 4))).toBe("1:Emma 2:Dune 3: 4:Emma");
  });

  test("combine with a field's own arguments", async () => {
    const query = `{ reader(where: {id: {gt: 1}}, offset: 1, filter: {
      orderBy: [{appliesTo: "READER", field: "ID", sort: "descending"}], limits: [{appliesTo: "READER", max: "2"}]}) { id } }`;
    expect(await data(query)).toEqual({ reader: [{ id: 3 }] });
  });
});

describe("values", () => {
  test.each([
    ["NAME", "=", "Ada", "1"],
    ["NAME", "eq", "'&#x41;da'", "1"],
    ["NAME", "EQUAL", '"C\\y ""50%"""', "3"],
    ["NAME", "=", '"x" or true() or "y"', ""],
    ["NAME", "=", "fn:error()", ""],
    ["NAME", "sql-like", "C\\y%", "3"],
    ["NAME", "matches", '"^[a-z]+$"', "2"],
    ["@card", ">=", "C3", "3 4"],
    ["TAG", "=", "new", "1"],
    ["ID", "<=", '"2"', "1 2"],
    ["POINTS", "=", "9007199254740993", "1"],
    ["JOINED", ">", 'xs:date("2008-01-01")', "2"],
    ["JOINED", "=", 'xs:dateTime("2007-01-31T10:00:00")', "1"],
    ["LOANS/LOAN/FINE", "=", "1.2e3", "2"],
  ])("%s %s %s", async (field, operator, value, expected) => {
    expect(await ids(where(field, operator, value))).toBe(expected);
  });

  test("a variable's value is plain text", async () => {
    expect(await ids(where("NAME", "=", "$v").setExternalVariables(new Map([["v", "Di"]])))).toBe("4");
    expect(await ids(where("NAME", "=", "$v").setExternalVariables({ v: '"Di"' }))).toBe("");
  });
});

test.each([
  [where("HOME/TOWN", "=", "x"), /filters\[0\]: There is no path "READER\/HOME\/TOWN".* READER\/HOME\/CITY/],
  [new FilterXQuery().setLimit("READERS", 1), /limits\[0\]: .*start at READER/],
  [
    new FilterXQuery().addFilter(LOAN, "READER/NAME", "=", "x"),
    /READER\/NAME is not inside READER\/LOANS\/LOAN/,
  ],
  [where("HOME", "=", "x"), /READER\/HOME has no simple value/],
  [where("ID", "~", "1"), /no operator "~"/],
  [where("ID", "=", "1.5"), /READER\/ID: "1.5" is not a valid xs:int/],
  [where("ID", "=", "1 + 1"), /READER\/ID: /],
  [where("ID", "matches", "1"), /does not apply to xs:int/],
  [where("NAME", "matches", "["), /READER\/NAME: /],
  [where("NAME", "=", "$who"), /\$who/],
  [new FilterXQuery().setLimit(LOAN, -1), /negative/],
  [new FilterXQuery().addOrderBy("READER", "TAG"), /several times/],
  [new FilterXQuery().addOrderBy("READER", "ID", "upwards"), /no sort "upwards"/],
  [{ filters: [{ appliesTo: "READER", field: "READER/ID", and: [] }] }, /exactly one/],
  [
    { filters: [{ appliesTo: "READER", field: "READER/ID", operator: "=" }] },
    /needs a field, an operator and a value/,
  ],
])("a bad filter is refused: %#", async (filter, message) => {
  const error = await refusal(QUERY, { filter });
  expect(error).toMatch(/^BAD_USER_INPUT: reader: filter\./);
  expect(error).toMatch(message);
});
