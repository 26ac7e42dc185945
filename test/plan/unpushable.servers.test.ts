import { describe, test } from "vitest";
import { describeWith } from "../support/databases.js";
import { library } from "./library.js";

/** Each gives the value of its operand, an integer, in a way that no source can. */
const OPERATIONS: Record<string, (n: string) => string> = {
  "a built-in": (n) => `round-half-to-even(${n})`,
  "a cast": (n) => `xs:unsignedByte(xs:token(${n}))`,
  "a double": (n) => `number(${n})`,
  "an opaque function": (n) => `t:opaque(data(${n}))`,
  "a typeswitch": (n) => `(typeswitch (data(${n})) case $i as xs:decimal return $i default return 0)`,
  "a parent": (n) => `data(<a n="{ ${n} }"><b/></a>/b/../@n) * 1`,
  "a new value": (n) => `(${n} + string-length(fn-bea:uuid()) - 36)`,
};

const LOOP = "for $r in r:reader(), $c in c:club()";
const WHERE = 'where $c/id eq $r/club and $r/card eq lower-case(translate("X7", "X", "C"))';

/** Each gives the id of reader 7, whose club has no debt. */
const POSITIONS: Record<string, (of: (n: string) => string) => string> = {
  "a bound value": (of) => `${LOOP} ${WHERE} and $c/debt eq ${of("0")} return $r/id`,
  "the first condition": (of) => `${LOOP} where ${of("$c/id")} eq 8 ${WHERE} return $r/id`,
  "one side of an or": (of) =>
    `for $r in r:reader() where ($r/id eq 7 and ${of("$r/id")} gt 0) or $r/id eq 0 return $r/id`,
  "a subquery": (of) =>
    `for $r in r:reader() where some $l in l:loan() satisfies $l/reader_id eq $r/id and $l/id eq 6 and ${of("$l/days")} ge 0 return $r/id`,
  "a predicate": (of) => `r:reader()[${of("club")} eq 8][card eq "c7"]/id`,
  "a predicate of unknown type": (of) => `r:reader()[card eq "c7"][t:opaque(${of("club")} eq 8)]/id`,
  "a let": (of) => `${LOOP} let $n := ${of("$r/id")} ${WHERE} and $n gt 0 return $r/id`,
  "a let with a type": (of) => `${LOOP} let $n as xs:anyAtomicType := ${of("$r/id")} ${WHERE} return $r/id`,
  "a for between tables": (of) =>
    `for $r in r:reader(), $n in ${of("$r/id")}, $l in l:loan() where $l/reader_id eq $r/id and $l/id eq 6 return $r/id`,
  "the return": (of) => `${LOOP} ${WHERE} return ${of("$r/id")}`,
  "the order": (of) => `${LOOP} ${WHERE} order by ${of("$r/id")} empty greatest return $r/id`,
  "a group's key": (of) => `${LOOP} ${WHERE} group $r as $rs by ${of("$c/id")} as $key return $rs/id`,
  "an argument": (of) => `${LOOP} ${WHERE} return local:same(${of("$r/id")})`,
  "a quantifier": (of) => `7[some $r in r:reader() satisfies ${of("$r/id")} eq 7 and $r/card eq "c7"]`,
};

const item = (more: string) => `<t:Item><id>{ data($r/id) }</id>${more}</t:Item>`;

/** A client's filter on `id` must get past each. */
const VIEWS = [
  `for $r in r:reader() where number($r/club) gt 0 return ${item("")}`,
  `for $r in r:reader()[t:opaque(card)] return ${item("")}`,
  `for $r in r:reader() let $card as xs:string := t:opaque(data($r/card)) return ${item("<card>{ $card }</card>")}`,
  `for $r in r:reader() where $r/id mod 5 ne 0 let $nick as xs:string := data($r/nick) return ${item("<card>{ $nick }</card>")}`,
  `for $r in r:reader() order by t:opaque(data($r/nick)) empty greatest return ${item("")}`,
  `for $r in r:reader() order by xs:double($r/club) empty greatest return ${item("")}`,
  `for $r in r:reader() return ${item("{ reverse($r/card) }")}`,
  `for $r in r:reader() let $card := $r/card return ${item("{ typeswitch ($r) case element() return $card default return () }")}`,
  `for $r in r:reader() return ${item("{ element card { t:opaque(1) } }")}`,
];

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`what cannot be pushed leaves the rest to ${server}`, () => {
    const { graphql, xquery } = library(
      server,
      Object.fromEntries(VIEWS.map((body, index) => [`view${index}`, body])),
    );

    // What is left to a source does not depend on its kind, so one of them gets only a sample.
    describe.each(Object.entries(OPERATIONS).slice(server === "mysql" ? -1 : 0))("%s", (_name, operation) => {
      test.each(Object.entries(POSITIONS))("in %s", (_position, query) =>
        xquery(`declare function local:same($n as xs:double) { $n }; data(${query(operation)})`, "SELECT 7"),
      );
    });

    test.each(VIEWS)("in %s", (view) =>
      graphql(`view${VIEWS.indexOf(view)}(where: { id: { eq: 7 } }) { id }`, "SELECT 7"),
    );

    test("a guard that stays in memory still protects what follows it", async () => {
      const guarded =
        "where $r/id lt 9 and t:opaque($r/id ne 3) and 12 idiv ($r/id - 3) eq 3 and $r/id/.. is $r";
      await xquery(`for $r in r:reader() ${guarded} return data($r/id)`, "SELECT 7");
    });

    test("a new value is made once", () =>
      xquery(
        "for $r in r:reader() let $u := fn-bea:uuid() where $u eq $u and $r/id eq 7 return data($r/id)",
        "SELECT 7",
      ));
  });
}
