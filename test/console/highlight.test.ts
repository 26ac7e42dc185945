import { describe, expect, it } from "vitest";
import { highlightXQuery } from "../../src/console/highlight-xquery.js";
import { parseModule } from "../../src/xquery/syntax/parser.js";

const highlight = (text: string) => highlightXQuery(parseModule({ path: "q", text }, () => undefined));
const marked = (text: string) =>
  highlight(text)
    .map(([kind, part]) => (kind === "plain" ? part : `«${kind} ${part}»`))
    .join("");

describe("highlighting", () => {
  it.each([
    ["$a/return <b", "«variable $a»/return <b"],
    [
      "for $for in @in return 1.5e3",
      "«keyword for» «variable $for» «keyword in» @in «keyword return» «number 1.5e3»",
    ],
    [
      'fn:data("(: a "" b") (: c (: d :) :)',
      '«function fn:data»(«string "(: a "" b"») «comment (: c (: d :) :)»',
    ],
    ["<a?>if it's (: {{ {1}<b/></a>", "«tag <a?>»if it's (: {{ {«number 1»}«tag <b/></a>»"],
    [
      `<a b="x{ "}" }>"><![CDATA[<{]]></a>`,
      '«tag <a» «attribute b»=«string "x»{ «string "}"» }«string >"»«tag >»«comment <![CDATA[<{]]>»«tag </a>»',
    ],
    [
      '(::pragma x <p q="r"/>::)1',
      '«comment (::pragma x »«tag <p» «attribute q»=«string "r"»«tag />»«comment ::)»«number 1»',
    ],
  ])("reads %s", (text, expected) => expect(marked(text)).toBe(expected));

  it("loses no character of a text that is cut short anywhere", () => {
    const text =
      '\uFEFF(::pragma x <p q="r"/>::)\r\ndeclare function local:f($é) { <a b="{$é}"><!-- c -->😀{ "d" }</a> }; } (: e :)';
    for (let end = 0; end <= text.length; end++) {
      const start = text.slice(0, end);
      expect(
        highlight(start)
          .map(([, part]) => part)
          .join(""),
      ).toBe(start);
    }
  });
});
