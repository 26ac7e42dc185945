import { locatedError, responsePathAsArray, type GraphQLError, type GraphQLResolveInfo } from "graphql";
import { DataspaceError } from "../common/errors.js";
import type { Row } from "../plan/row.js";
import type { Output } from "./compile/output.js";
import { cellOf, readOutput } from "./read-output.js";

const SOURCE_FAILURES = new Set(["SOURCE_UNAVAILABLE", "TIMEOUT", "SOAP_FAULT", "FUNCTION_FAILED"]);

/**
 * Like `readOutput`, but a list that its source fails is empty, and its error goes to `lost`. Lists are never
 * null, so graphql-js would take away the parent, and from a root field the whole response.
 */
export function readKeepingParent(
  output: Output,
  row: Row,
  info: GraphQLResolveInfo,
  lost: GraphQLError[] | undefined,
): unknown {
  // A page with no rows would still claim to be complete, so its failure is the connection's.
  const failure = lost && output.list && !output.part ? failureIn(output, row) : undefined;
  if (!(failure instanceof DataspaceError) || !SOURCE_FAILURES.has(failure.code))
    return readOutput(output, row);
  lost?.push(locatedError(failure, info.fieldNodes, responsePathAsArray(info.path)));
  return [];
}

/** The first error that would make this field null: its own, or that of a value that it cannot be without. */
function failureIn(output: Output, row: Row): unknown {
  try {
    const { value, list } = output;
    const cell = cellOf(output, row);
    for (const item of list ? ((cell ?? []) as Row) : [cell]) {
      if (item instanceof Error && list !== "withNulls") return item;
      if (value.kind !== "object" || !Array.isArray(item)) continue;
      for (const field of value.fields.values()) {
        const failure = field.required && !field.list && failureIn(field, item);
        if (failure) return failure;
      }
    }
    return undefined;
  } catch (error) {
    return error;
  }
}
