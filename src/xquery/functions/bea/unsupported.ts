import { DataspaceError } from "../../../common/errors.js";
import { bea } from "../define.js";
import { SEQUENCE } from "../parameters.js";

const ARITIES = { userid: 0, "is-user-in-group": 1, "is-user-in-role": 1, "is-access-allowed": 2 };

/** Known by name, so that the files that use them load; only a call fails. */
export const UNSUPPORTED_FUNCTIONS = Object.entries(ARITIES).flatMap(([local, arity]) =>
  bea(
    local,
    Array.from({ length: arity }, () => SEQUENCE),
    () => {
      throw new DataspaceError(
        "NOT_SUPPORTED",
        `fn-bea:${local} is not supported: queries cannot ask about their caller.`,
      );
    },
  ),
);
