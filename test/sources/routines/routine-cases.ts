import { expect, it } from "vitest";
import type { Served } from "../../support/served.js";

const PROLOG = 'declare namespace s = "ld:SHIP"; declare namespace p = "ld:PORT";';
const joined = (expression: string) =>
  `${PROLOG} string-join(for $x in (${expression}) return string($x), "|")`;

const RESULTS = [
  ["s:at(1)/NAME", "Tern|auk|Auk"],
  ["s:at(())/NAME", ""],
  ["s:at(1)[NAME eq 'auk']/TONS", "12345678901234567890.25"],
  ["s:at(2)/BUILT", "1999-12-31T00:00:00"],
  ["for $s in s:at(1) order by $s/NAME return $s/ID", "4|1|2"],
  ["s:heaviest(1)/ID", "2|1|4"],
  ["s:heaviest(1)[TONS lt 100][1]/ID", "1"],
  ["s:lightest(2)/ID", "3|4"],
  ["for $n in (1, 3) return s:lightest($n)/ID", "3|3|4|1"],
  ["s:over(20.000000000000001, \"x' OR ''='\")/ID", "1|2"],
  ["for $p in p:PORT() return count(s:over($p/ID * 10, 'Tern'))", "2|1|1"],
  ["for $p in p:PORT(), $s in s:heaviest($p/ID) return concat($p/NAME, $s/ID)", "Oslo2|Oslo1|Oslo4|Riga3"],
  ["for $p in p:PORT() return subsequence(s:heaviest($p/ID), 2, 1)/ID", "1"],
  ["for $p in p:PORT() where exists(s:at($p/ID)) return $p/NAME", "Oslo|Riga"],
  ["for $p in p:PORT(), $s in s:at(1) where $s/ID eq $p/ID return $s/NAME", "Tern|auk"],
  ["for $p in p:PORT() return sum(s:at($p/ID)/ID)", "7|3|0"],
  ["s:migrated(xs:int(3))/NAME", "Gull?"],
  ["s:plain(1)/(ID, BUILT)", "4|1|2001-02-03T00:00:00|2"],
  ["s:names()", "Oslo|Riga|Cork"],
  ["for $p in p:PORT() return s:count($p/ID)", "3|1|0"],
  ["s:fleet(1)/TONS", "20|12345678901234567890.25|30.5"],
  ["s:flip(xs:hexBinary('80FE'))", "gP7/"],
  [
    "let $s := s:survey(2, 0.25) return ($s/NEWEST, $s/TALLY, $s/SHIPS/*/NAME, $s/PORTS/NAME)",
    "1999-12-31|7.25|Gull?|Cork|Riga|Oslo",
  ],
  ["let $s := s:survey(3, 1) return (count($s/TALLY), count($s/SHIPS/*), count($s/PORTS))", "0|0|3"],
];

export function resultCases(served: () => Served) {
  it.each(RESULTS)("gives %s", async (expression, expected) => {
    expect(await served().xquery(joined(expression))).toBe(expected);
  });

  it.each([
    ["s:sink()", "sink() tried to write"],
    ["s:sinking()", "sinking() tried to write"],
    ["s:at('1')", /xs:integer/],
    ["s:absent()", /no routine "SINKK".*Did you mean "sink"/],
    ["s:narrow()", 'no column "NAME"'],
    ["s:half()", /"30.50" in "tons", which xs:integer cannot hold/],
    ["s:addPort(9, 'x')", /side effects|procedure/],
  ])("refuses %s", async (expression, message) => {
    await expect(served().xquery(joined(expression))).rejects.toThrow(message);
    expect(await served().xquery(joined("s:count(1), s:ports()"))).toBe("3|3");
  });
}

export function pushdownCases(served: () => Served) {
  it("filters and limits around a subquery", async () => {
    const { xml, statements } = await served().explainXQuery(
      joined("subsequence(s:heaviest(1)[TONS lt 100], 1, 1)/ID"),
    );
    expect([xml, statements.map(({ rows }) => rows)]).toEqual(["1", [1]]);
  });

  it("reads a subquery for all parents at once", async () => {
    const { data, errors, statements } = await served().explain(
      "{ port { ships: getShips(limit: 2) { id } } }",
    );
    expect(errors).toBeUndefined();
    expect(data.port).toEqual([{ ships: [{ id: 2 }, { id: 1 }] }, { ships: [{ id: 3 }] }, { ships: [] }]);
    expect(statements.map(({ rows }) => rows)).toEqual([3, 3]);
  });

  it("keeps many keys apart", async () => {
    const { xml, statements } = await served().explainXQuery(
      joined("for $n in 1 to 250 return s:heaviest(xs:int(251 - $n))/ID"),
    );
    expect(xml).toBe("3|2|1|4");
    expect(statements.length).toBeLessThanOrEqual(4);
  });

  it("makes equal calls once", async () => {
    const { xml, statements } = await served().explainXQuery(
      joined("for $n in 1 to 20 return s:count(xs:int($n mod 2))"),
    );
    expect([xml.slice(0, 7), statements.length]).toEqual(["3|0|3|0", 2]);
  });
}

/** These add ports, so they come last. */
export function writeCases(served: () => Served) {
  const counts = () => served().xquery(joined("count(p:PORT()), count(s:at(1))"));

  it("undoes a procedure's work when the mutation fails", async () => {
    const { errors } = await served().graphql('mutation { addTwo(id: 10, name: "") }');
    expect(errors[0].message).toContain("addPort() failed: A port needs a name");
    const duplicate = await served().graphql('mutation { addPort(id: 1, name: "x") }');
    expect(duplicate.errors[0].extensions.code).toBe("CONFLICT");
    expect(await counts()).toBe("3|3");
  });

  it("commits a procedure's work, which a function in the mutation sees", async () => {
    expect(
      await served().graphql('mutation { addPort(id: 4, name: "Bari") addTwo(id: 5, name: "Split") }'),
    ).toEqual({
      data: { addPort: 4, addTwo: 6 },
    });
    expect(await counts()).toBe("6|3");
  });

  it("keeps a function from writing in a mutation", async () => {
    await served().graphql("mutation { addAndSink(id: 20) }");
    expect(await served().xquery(joined("count(s:at(1))"))).toBe("3");
  });
}
