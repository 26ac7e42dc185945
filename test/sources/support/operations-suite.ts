import { describe, expect, test } from "vitest";
import type { Condition, Term } from "../../../src/plan/algebra/nodes.js";
import { SpeculationFailed, type BindValue } from "../../../src/plan/statement.js";
import type { Source } from "../../../src/sources/source.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import type { Engine } from "./samples.js";
import {
  ascending,
  bind,
  compare,
  literal,
  not,
  operation,
  read,
  readAll,
  relation,
  select,
  table,
} from "./statements.js";

export function operandsScript(engine: Engine) {
  return `
    CREATE TABLE operands (id integer PRIMARY KEY, whole bigint, amount numeric(12,3), ratio double precision,
      name varchar(40), code char(6), moment ${engine === "mysql" ? "datetime(6)" : "timestamp"});
    INSERT INTO operands VALUES
      (1, 9223372036854775807, 2.5, 0.49999999999999994, ' Straße😀\t', 'S', '2020-02-29 23:59:58.5'),
      (2, -7, -2.5, -2.5, '50%_Éİ', '50', '1999-12-31 00:00:00'),
      (3, 0, 100, 1e308, 'a\nB', 'b', '2001-01-01 12:30:00'),
      (4, NULL, NULL, NULL, NULL, NULL, NULL);`;
}

export function operationsSuite(engine: Engine, source: () => Source) {
  const { range, column, id } = table("operands");
  const [whole, amount, ratio] = [
    column("whole", XS.long),
    column("amount", XS.decimal),
    column("ratio", XS.double),
  ];
  const [name, code, moment] = [column("name"), column("code"), column("moment", XS.dateTime)];
  const text = (value: string) => literal(value, XS.string);
  const valuesOf = (term: Term, ...key: BindValue[]) =>
    read(source(), select([term], relation([range], [], [ascending(id)])), ...key);
  const idsMeeting = (where: Condition) => select([id], relation([range], [where], [ascending(id)]));

  describe("operators", () => {
    test.each<[string, Term, string[]]>([
      ["add", operation("add", XS.integer, whole, whole), ["18446744073709551614", "-14", "0"]],
      ["subtract", operation("subtract", XS.decimal, amount, literal("-1")), ["3.5", "-1.5", "101"]],
      ["multiply", operation("multiply", XS.decimal, amount, amount), ["6.25", "6.25", "10000"]],
      [
        "divide",
        operation("divide", XS.decimal, whole, literal("3")),
        ["3074457345618258602.333333333333333333", "-2.333333333333333333", "0"],
      ],
      [
        "divide, rounding",
        operation("divide", XS.decimal, amount, literal("1.5", XS.decimal)),
        ["1.666666666666666667", "-1.666666666666666667", "66.666666666666666667"],
      ],
      [
        "divide doubles",
        operation("divide", XS.double, ratio, literal("2", XS.double)),
        ["0.24999999999999997", "-1.25", "5.0E307"],
      ],
      ["idiv", operation("idiv", XS.integer, amount, literal("2")), ["1", "-1", "50"]],
      ["mod", operation("mod", XS.integer, whole, literal("4")), ["3", "-3", "0"]],
      ["negate", operation("negate", XS.integer, whole), ["-9223372036854775807", "7", "0"]],
      ["abs", operation("fn:abs", XS.decimal, amount), ["2.5", "2.5", "100"]],
      ["ceiling", operation("fn:ceiling", XS.decimal, amount), ["3", "-2", "100"]],
      ["floor", operation("fn:floor", XS.double, ratio), ["0", "-3", "1.0E308"]],
      ["round", operation("fn:round", XS.decimal, amount), ["3", "-2", "100"]],
      ["round doubles", operation("fn:round", XS.double, ratio), ["0", "-2", "1.0E308"]],
      ["decimal to integer", operation("cast", XS.integer, amount), ["2", "-2", "100"]],
      ["decimal to string", operation("cast", XS.string, amount), ["2.5", "-2.5", "100"]],
      ["integer to double", operation("cast", XS.double, whole), ["9.223372036854776E18", "-7", "0"]],
      [
        "boolean to string",
        operation("cast", XS.string, operation("cast", XS.boolean, whole)),
        ["true", "true", "false"],
      ],
      [
        "boolean to integer",
        operation("cast", XS.integer, operation("cast", XS.boolean, whole)),
        ["1", "1", "0"],
      ],
      [
        "concat",
        operation("fn:concat", XS.string, code, text("-😀"), amount),
        ["S-😀2.5", "50-😀-2.5", "b-😀100"],
      ],
      ["upper-case", operation("fn:upper-case", XS.string, name), [" STRASSE😀\t", "50%_Éİ", "A\nB"]],
      ["lower-case", operation("fn:lower-case", XS.string, name), [" straße😀\t", "50%_éi\u0307", "a\nb"]],
      ["string-length", operation("fn:string-length", XS.integer, name), ["9", "6", "3"]],
      ["length without padding", operation("fn:string-length", XS.integer, code), ["1", "2", "1"]],
      [
        "substring",
        operation("fn:substring", XS.string, name, literal("3"), literal("6")),
        ["traße😀", "%_Éİ", "B"],
      ],
      [
        "substring from before",
        operation("fn:substring", XS.string, name, literal("-1"), literal("4")),
        [" S", "50", "a\n"],
      ],
      ["substring from a column", operation("fn:substring", XS.string, name, whole), ["", "50%_Éİ", "a\nB"]],
      [
        "substring of any length",
        operation("fn:substring", XS.string, name, literal("7"), whole),
        ["e😀\t", "", ""],
      ],
      ["trim", operation("fn-bea:trim", XS.string, name), ["Straße😀", "50%_Éİ", "a\nB"]],
      ["trim-left", operation("fn-bea:trim-left", XS.string, name), ["Straße😀\t", "50%_Éİ", "a\nB"]],
      ["trim-right", operation("fn-bea:trim-right", XS.string, name), [" Straße😀", "50%_Éİ", "a\nB"]],
      ["year", operation("fn:year-from-dateTime", XS.integer, moment), ["2020", "1999", "2001"]],
      ["minutes", operation("fn:minutes-from-dateTime", XS.integer, moment), ["59", "0", "30"]],
      [
        "date",
        operation("fn-bea:date-from-dateTime", XS.date, moment),
        ["2020-02-29", "1999-12-31", "2001-01-01"],
      ],
      [
        "day",
        operation("fn:day-from-date", XS.integer, operation("cast", XS.date, moment)),
        ["29", "31", "1"],
      ],
    ])("%s, and missing for a missing operand", async (_, term, expected) => {
      expect(source().capabilities.supports(term)).not.toBe("never");
      expect(await valuesOf(term)).toEqual([...expected, "null"]);
    });

    test("case and coalesce take bound values", async () => {
      const condition = compare("gt", amount, literal("0"));
      const choice: Term = {
        kind: "case",
        type: XS.string,
        condition,
        then: code,
        otherwise: bind(0, XS.string),
      };
      expect(await valuesOf(choice, "😀 ")).toEqual(["S", "😀 ", "b", "😀 "]);
      const fallback: Term = { kind: "coalesce", type: XS.decimal, operands: [amount, bind(0, XS.decimal)] };
      expect(await valuesOf(fallback, "0.0001")).toEqual(["2.5", "-2.5", "100", "0.0001"]);
    });

    test("computed texts compare by code point, in a batch too", async () => {
      const statement = idsMeeting(
        compare("eq", operation("fn:concat", XS.string, code, bind(0, XS.string)), text("Sx")),
      );
      expect(await readAll(source(), statement, [["x"], ["X"], ["x "]])).toEqual([["1"], [], []]);
    });

    test("what SQL would get wrong ends the speculation", async () => {
      const later: Term = { kind: "coalesce", type: XS.dateTime, operands: [moment, bind(0, XS.dateTime)] };
      const odd = [
        operation("multiply", XS.double, ratio, ratio),
        operation("divide", XS.double, ratio, literal("0", XS.double)),
        operation(
          "divide",
          XS.decimal,
          literal("0.001", XS.decimal),
          operation("add", XS.integer, whole, literal("1")),
        ),
        later,
      ];
      for (const term of odd) {
        expect(source().capabilities.supports(term)).toBe("usually");
        await expect(valuesOf(term, "2020-01-01T00:00:00+02:00")).rejects.toThrow(SpeculationFailed);
      }
    });

    test("a letter is mapped as JavaScript maps it, or not at all", async () => {
      for (const letter of ["ŉ", "ɤ", "ა", "ᾳ"]) {
        const upper = operation(
          "fn:upper-case",
          XS.string,
          operation("fn:concat", XS.string, code, text(letter)),
        );
        const [first] = await valuesOf(upper).catch((error) => [error.name]);
        expect([`S${letter.toUpperCase()}`, "SpeculationFailed"]).toContain(first);
      }
    });

    test("division by zero is never a missing value", async () => {
      const quotient = operation("idiv", XS.integer, amount, whole);
      const failure = engine === "mysql" ? { name: "SpeculationFailed" } : { code: "FOAR0001" };
      await expect(valuesOf(quotient)).rejects.toMatchObject(failure);
      await expect(read(source(), idsMeeting(compare("gt", quotient, literal("0"))))).rejects.toThrow(
        SpeculationFailed,
      );
    });

    test("what cannot be exact is refused", () => {
      const refused = [
        operation("cast", XS.string, ratio),
        operation("cast", XS.integer, name),
        operation("mod", XS.double, ratio, ratio),
      ];
      expect(refused.map((term) => source().capabilities.supports(term))).toEqual([
        "never",
        "never",
        "never",
      ]);
    });
  });

  describe("text tests", () => {
    test.each<[(Condition & { kind: "text" })["operator"], string, string[]]>([
      ["contains", "%_", ["2"]],
      ["contains", "b", []],
      ["contains", "", ["1", "2", "3"]],
      ["contains", "\0", []],
      ["startsWith", " S", ["1"]],
      ["endsWith", "B ", []],
      ["like", "%ße_\t", ["1"]],
      ["like", "50\\%%", ["2"]],
      ["like", "a_b", []],
      ["sqlLike", "50\\%%", []],
      ["ilike", "A_b", ["3"]],
      ["ilike", "%é%", ["2"]],
      ["ilike", "%e", []],
      ["matches", "^\\d{2}%", ["2"]],
      ["matches", "a.B", []],
      ["matches", "^a$", []],
      ["matches", "(ß|x)e[😀-😁]\\s$", ["1"]],
      ["matches", "[\\p{Lu}-[A-Z]]+", ["2"]],
    ])("%s %j", async (operator, pattern, expected) => {
      const where: Condition = { kind: "text", operator, term: name, pattern: bind(0, XS.string) };
      expect(await read(source(), idsMeeting(where), pattern)).toEqual(expected);
      const others = ["1", "2", "3", "4"].filter((each) => !expected.includes(each));
      expect(await readAll(source(), idsMeeting(not(where)), [[pattern], [null]])).toEqual([
        others,
        ["1", "2", "3", "4"],
      ]);
    });

    test.each([
      ["contains", ["1", "2"]],
      ["startsWith", ["2"]],
      ["endsWith", []],
    ] as const)("%s a column", async (operator, expected) => {
      expect(await read(source(), idsMeeting({ kind: "text", operator, term: name, pattern: code }))).toEqual(
        expected,
      );
    });

    test("a pattern that could stall the database stays out of it", async () => {
      const statement = idsMeeting({
        kind: "text",
        operator: "matches",
        term: name,
        pattern: bind(0, XS.string),
      });
      for (const pattern of ["(a)\\1", "((a{200}){200}){200}", ...(engine === "mysql" ? ["(a+)+b"] : [])]) {
        await expect(read(source(), statement, pattern)).rejects.toThrow(SpeculationFailed);
      }
      await expect(read(source(), statement, "(")).rejects.toMatchObject({ code: "FORX0002" });
    });
  });
}
