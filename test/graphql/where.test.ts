import { describe, expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { LIBRARY } from "./library.js";
import { serveBothWays } from "./serve.js";

const { data, refusal } = await serveBothWays(writeDataspace(LIBRARY));

const ids = async (criteria: string, declared = "", variables?: object) =>
  (await data(`query ${declared} { reader(${criteria}) { id } }`, variables)).reader.map(
    ({ id }: { id: number }) => id,
  );

describe("where", () => {
  test.each([
    ["{}", [1, 2, 3, 4]],
    ["null", [1, 2, 3, 4]],
    ["{id: {gt: 1, lte: 3}}", [2, 3]],
    ["{branchId: {neq: 10}}", [2]],
    ["{not: {branchId: {eq: 10}}}", [2, 3]],
    ["{branchId: {not: {eq: 10}}}", [2, 3]],
    ["{branchId: {or: [{isNull: true}, {gt: 10}]}}", [2, 3]],
    ["{branchId: {isNull: false}}", [1, 2, 4]],
    ["{branchId: {in: []}}", []],
    ["{branchId: {notIn: []}}", [1, 2, 4]],
    ["{branchId: {notIn: [10]}}", [2]],
    ["{or: []}", []],
    ["{and: []}", [1, 2, 3, 4]],
    ["{not: {}}", []],
    ["{points: {eq: 9007199254740993}}", [1]],
    ['{points: {in: ["9007199254740992"]}}', [2]],
    ['{joined: {lt: "2008-01-01"}}', [1]],
    ["{lang: {eq: en_US}}", [1]],
    ["{lang: {in: [fr]}}", [2, 4]],
    ['{name: {gte: "a"}}', [2]],
    ['{name: {like: "_d%"}}', [1]],
    ['{name: {like: "%\\\\%_"}}', [3]],
    ['{name: {ilike: "B_"}}', [2]],
    ['{name: {contains: "%"}}', [3]],
    ['{name: {startsWith: "D", endsWith: "i"}}', [4]],
    ['{name: {matches: "^[A-D-[C]]"}}', [1, 4]],
    ['{card: {eq: "B2"}}', [2]],
    ['{tag: {some: {eq: "new"}}}', [1]],
    ['{tag: {every: {eq: "keen"}}}', [2, 3, 4]],
    ["{tag: {none: {}}}", [3, 4]],
    ['{home: {city: {neq: "York"}}}', [2]],
    ["{home: {isNull: true}}", [3, 4]],
    ["{loans: {loan: {every: {fine: {gt: 1000}}}}}", [2]],
    ["{loans: {loan: {some: {fine: {eq: 1500.5}}}}}", [1]],
    ["{getBranch: {}}", [1, 2, 3, 4]],
    ["{getBranch: {isNull: false}}", [1, 2, 4]],
    ['{getBranch: {getReaders: {some: {name: {eq: "Di"}}}}}', [1, 4]],
  ])("%s", async (where, expected) => {
    expect(await ids(`where: ${where}`)).toEqual(expected);
  });

  test.each([
    ["{name: {eq: $v}}", [1, 2, 3, 4]],
    ["{not: {name: {eq: $v}}}", [1, 2, 3, 4]],
    ["{getBranch: {name: {eq: $v}}}", [1, 2, 3, 4]],
    ["{tag: {some: {eq: $v}}}", [1, 2, 3, 4]],
    ["{tag: {none: {eq: $v}}}", [1, 2, 3, 4]],
    ["{or: [{name: {eq: $v}}, {id: {eq: 2}}]}", [2]],
  ])("an unset variable is as if not written: %s", async (where, expected) => {
    expect(await ids(`where: ${where}`, "($v: String)")).toEqual(expected);
  });

  test("a whole filter, or a part of one, may be a variable", async () => {
    const whole = (w: object) => ids("where: $w", "($w: ReaderFilter)", { w });
    expect(
      await whole({ or: [{ id: { eq: 1 } }, { lang: { in: ["fr"] }, home: { isNull: true } }] }),
    ).toEqual([1, 4]);
    expect(await whole({ or: [] })).toEqual([]);
    expect(await ids("where: {id: {in: [$a, 4]}}", "($a: Int!)", { a: 2 })).toEqual([2, 4]);
  });

  test.each([
    ["where: {name: {eq: null}}", /reader\(where\)\.name\.eq: .*isNull/],
    ["where: {getBranch: null}", /reader\(where\)\.getBranch: .*isNull/],
    ["where: {or: [{isNull: true}]}", /or\[0\]\.isNull: isNull belongs/],
    ['where: {name: {in: ["a\\u0000"]}}', /name\.in: .*NUL/],
    ['where: {name: {matches: "("}}', /name\.matches: /],
    ['where: {name: {like: "a\\\\"}}', /name\.like: .*backslash/],
    ['where: {joined: {eq: "2007-02-30"}}', /joined\.eq: "2007-02-30" is not a valid xs:date/],
    ['where: {points: {eq: "1.5"}}', /points\.eq: /],
    ["limit: -1", /reader\(limit\): -1 is negative/],
    ["offset: -2", /reader\(offset\): -2 is negative/],
    ["orderBy: [{name: ASC, id: DESC}]", /reader\(orderBy\)\[0\]: /],
  ])("refuses %s", async (criteria, message) => {
    const error = await refusal(`{ reader(${criteria}) { id } }`);
    expect(error).toMatch(/^BAD_USER_INPUT: /);
    expect(error).toMatch(message);
  });

  test("too many conditions are refused before planning", async () => {
    const where = `{or: [${"{id: {eq: 1}}".repeat(1001)}]}`;
    expect(await refusal(`{ reader(where: ${where}) { id } }`)).toMatch(/^LIMIT_EXCEEDED: .*1000 conditions/);
    const filters = Array(1001).fill({ appliesTo: "READER", field: "READER/ID", operator: "=", value: "1" });
    const query = "query ($f: FilterXQuery) { reader(filter: $f) { id } }";
    expect(await refusal(query, { f: { filters } })).toMatch(/^LIMIT_EXCEEDED/);
  });

  test("a null variable is an explicit null", async () => {
    const query = "query ($v: Int) { reader(where: {id: {eq: $v}}) { id } }";
    expect(await refusal(query, { v: null })).toMatch(/^BAD_USER_INPUT: .*id\.eq: .*isNull/);
  });
});

describe("order and limits", () => {
  test.each([
    ["orderBy: [{name: ASC}]", [1, 3, 4, 2]],
    ["orderBy: [{branchId: ASC}]", [3, 1, 4, 2]],
    ["orderBy: [{branchId: DESC}, {id: DESC}]", [2, 4, 1, 3]],
    ["orderBy: {home: {city: DESC}}", [1, 2, 3, 4]],
    ["orderBy: [{getBranch: {name: ASC}}]", [3, 2, 1, 4]],
    ["limit: 2, offset: 1", [2, 3]],
    ["limit: 0", []],
    ["limit: null", [1, 2, 3, 4]],
  ])("%s", async (criteria, expected) => {
    expect(await ids(criteria)).toEqual(expected);
  });

  test("apply per parent, to navigations and nested elements alike", async () => {
    expect(
      await data(`{ branch { getReaders(orderBy: [{id: DESC}], limit: 1) {
        loans { loan(orderBy: [{title: ASC}], limit: 1) { title } } } } }`),
    ).toEqual({
      branch: [
        { getReaders: [{ loans: { loan: [{ title: "Beloved" }] } }] },
        { getReaders: [{ loans: { loan: [{ title: "Dune" }] } }] },
        { getReaders: [] },
      ],
    });
  });
});
