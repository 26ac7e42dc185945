import { stringifyJson, unquoted, type Json } from "../../../../common/exact-json.js";
import {
  partsOfTest,
  type ArrayTest,
  type DocumentTest,
  type JsonOperand,
} from "../../../../plan/json-test.js";
import { SpeculationFailed } from "../../../../plan/statement.js";
import { ANY_JSON, itemTypeNamed } from "../../../../xsd/json-content.js";
import { atomicText, parseStored } from "../../../../xsd/lexical.js";
import type { BindJson, TestJson } from "../../print/dialect.js";
import { formOf, isExact, type JsonColumn } from "../../print/scalar.js";
import { arrayText } from "./array-text.js";

const OPERATORS = {
  eq: "=",
  ne: "<>",
  lt: "<",
  le: "<=",
  gt: ">",
  ge: ">=",
  contains: "@>",
  containedIn: "<@",
  overlaps: "&&",
};

function testDocument(test: DocumentTest, found: string, bind: BindJson): string {
  const text = (json: string): string => `(${json} #>> '{}')`;
  if (test === "hasValue") return `${text(found)} IS NOT NULL`;
  if (test === "hasKey") return `${found} ? ${bind("key", ({ value }) => unquoted(value))}`;
  const given = `${bind("value", ({ value }) => stringifyJson(value))}::jsonb`;
  const plain = `${found} ${OPERATORS[test]} ${given}`;
  if (!/^[lg][te]$/.test(test)) return plain;
  const byCodePoint = `convert_to(${text(found)}, 'UTF8') ${OPERATORS[test]} convert_to(${text(given)}, 'UTF8')`;
  return `CASE jsonb_typeof(${found}) || jsonb_typeof(${given}) WHEN 'numbernumber' THEN ${plain} WHEN 'stringstring' THEN ${byCodePoint} END`;
}

/** Undefined for each item that the column cannot hold, and so does not. */
function encodeItems(
  { value, item = ANY_JSON }: JsonOperand,
  items: NonNullable<JsonColumn["items"]>,
): (string | null | undefined)[] {
  const type = itemTypeNamed(item);
  if (!type || (formOf(type) !== items.form && !(isExact(formOf(type)) && isExact(items.form))))
    throw new SpeculationFailed("The items are declared with another type than they have.");
  return (value as Json[]).map((each) =>
    each === null
      ? null
      : (items.codec.encode(atomicText(parseStored(unquoted(each), type)), "exact", type) ?? undefined),
  );
}

function testArray(test: ArrayTest, { sql, items }: JsonColumn, bind: BindJson): string | undefined {
  if (!items) return undefined;
  const needsAll = test !== "containedIn" && test !== "overlaps";
  const write = (operand: JsonOperand): string | null => {
    const encoded = encodeItems(operand, items);
    const held = encoded.filter((item) => item !== undefined);
    return needsAll && held.length < encoded.length ? null : arrayText(held);
  };
  const given = `${bind("items", write)}::${items.arrayType}`;
  // The slice starts at 1, whatever the array's own bounds, which a read does not show.
  if (test === "ne") return `(${sql} IS NOT NULL AND (${sql})[:] IS DISTINCT FROM ${given})`;
  return test === "eq" ? `(${sql})[:] = ${given}` : `${sql} ${OPERATORS[test]} ${given}`;
}

export const testJson: TestJson = (test, column, bind, { localTime }) => {
  const [family, name] = partsOfTest(test);
  if (family === "array") {
    const dependsOnZone = localTime && column.items?.form.startsWith("date");
    return dependsOnZone ? undefined : testArray(name, column, bind);
  }
  if (!column.isDocument) return undefined;
  if (family === "json") return testDocument(name, column.sql, bind);
  return testDocument(
    name,
    `(${column.sql} #> ${bind("path", ({ path }) => arrayText(path))}::text[])`,
    bind,
  );
};
