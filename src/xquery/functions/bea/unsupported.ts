import { DataspaceError } from "../../../common/errors.js";
import type { EagerFunction } from "../builtin.js";
import { bea } from "../define.js";
import { SEQUENCE } from "../parameters.js";

function unsupported(subject: string, arities: Record<string, number>): EagerFunction[] {
  return Object.entries(arities).flatMap(([local, arity]) =>
    bea(
      local,
      Array.from({ length: arity }, () => SEQUENCE),
      () => {
        throw new DataspaceError(
          "NOT_SUPPORTED",
          `fn-bea:${local} is not supported: queries cannot ${subject}.`,
        );
      },
    ),
  );
}

/** Known by name, so that the files that use them load; only a call fails. */
export const UNSUPPORTED_FUNCTIONS = [
  ...unsupported("ask about their caller", {
    userid: 0,
    "is-user-in-group": 1,
    "is-user-in-role": 1,
    "is-access-allowed": 2,
  }),
  ...unsupported("work with changed elements", {
    "changed-element": 1,
    "replace-value": 3,
    "insert-into": 3,
    delete: 2,
    "old-value": 1,
    "current-value": 1,
  }),
];
