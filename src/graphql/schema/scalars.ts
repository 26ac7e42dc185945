import { GraphQLError, GraphQLScalarType, Kind, print } from "graphql";
import { DataspaceError } from "../../common/errors.js";
import { canonicalText } from "../../plan/filter/operands.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";

/** A double keeps every decimal number of up to this many digits apart from the others. */
const SAFE_DIGITS = 15;

function refusal(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: "BAD_USER_INPUT" } });
}

function safeNumberText(value: number): string {
  const digits = value.toExponential().replace(/e.*|\D/g, "").length;
  if (Number.isInteger(value) ? Number.isSafeInteger(value) : digits <= SAFE_DIGITS) return String(value);
  throw refusal(`The JSON number ${value} may have been rounded. Send it as a string.`);
}

function exactScalar(name: string, type: SimpleType, description: string): GraphQLScalarType {
  const isNumber = type === XS.decimal || type === XS.integer;
  const expected = `${name} takes ${isNumber ? "a string or a number" : "a string"}`;
  return new GraphQLScalarType({
    name,
    description,
    parseValue(value) {
      const text = isNumber && typeof value === "number" ? safeNumberText(value) : value;
      if (typeof text !== "string") throw refusal(`${expected}.`);
      try {
        return canonicalText(text, type);
      } catch (error) {
        throw error instanceof DataspaceError ? refusal(error.message) : error;
      }
    },
    // The text is checked where it is used, since only there can an error name its field.
    parseLiteral(node) {
      if (node.kind === Kind.STRING) return node.value;
      if (isNumber && (node.kind === Kind.INT || node.kind === Kind.FLOAT)) return node.value;
      throw new GraphQLError(`${expected}, not ${print(node)}.`, {
        nodes: node,
        extensions: { code: "BAD_USER_INPUT" },
      });
    },
  });
}

/** Their values are text on both sides, so none passes through `number` or `Date`. */
export const EXACT_SCALARS: ReadonlyMap<string, GraphQLScalarType> = new Map(
  [
    exactScalar("Decimal", XS.decimal, "An exact decimal number, as a string such as `1.5`."),
    exactScalar("BigInt", XS.integer, "An integer of any size, as a string."),
    exactScalar("Date", XS.date, "An xs:date such as `2007-01-31`, with a zone only if it has one."),
    exactScalar("Time", XS.time, "An xs:time such as `13:20:00`, with a zone only if it has one."),
    exactScalar(
      "DateTime",
      XS.dateTime,
      "An xs:dateTime such as `2007-01-31T13:20:00`, with a zone only if it has one.",
    ),
    exactScalar("Duration", XS.duration, "An xs:duration such as `P1DT2H`."),
  ].map((scalar) => [scalar.name, scalar]),
);
