import { validateHeaderName, validateHeaderValue } from "node:http";
import { DataspaceError } from "../../src/common/errors.js";
import { resolveVariables } from "../../src/dataspace/config/variables.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { basicToken, type Credentials } from "../../src/sources/web-service/http.js";

const SECRET_HEADER = /auth|cookie|token|key|secret|password/;

/** The headers that one side is sent, and those of their texts that no output may show. */
export interface Login {
  readonly headers: Readonly<Record<string, string>>;
  readonly secrets: readonly string[];
}

/** From `PREFIX_USER` and `PREFIX_PASSWORD`, in the environment or the dataspace's `.env`. */
export function credentialsIn(directory: string, prefix: string): Credentials | undefined {
  const [username, password] = ["USER", "PASSWORD"].map((name) => {
    try {
      return resolveVariables(`\${${prefix}_${name}}`, directory, "compare");
    } catch (error) {
      if (error instanceof DataspaceError && error.code === "SOURCE_UNAVAILABLE") return undefined;
      throw error;
    }
  });
  if (!username && !password) return undefined;
  if (username && password !== undefined) return { username, password };
  throw badInput(`Set both ${prefix}_USER and ${prefix}_PASSWORD, or neither.`);
}

/** Each line is `Name: value`. A later one replaces an earlier one, and `Authorization` the credentials. */
export function loginOf(
  directory: string,
  credentials: Credentials | undefined,
  lines: readonly string[],
): Login {
  const headers = new Map(lines.map((line) => readHeader(line, directory)));
  if (credentials && !headers.has("authorization"))
    headers.set("authorization", `Basic ${basicToken(credentials)}`);
  const tokens = [...headers].flatMap(([name, value]) =>
    SECRET_HEADER.test(name) ? value.replace(/^\w+ +/, "") : [],
  );
  return {
    headers: Object.fromEntries(headers),
    secrets: [...tokens, credentials?.password ?? ""].filter((secret) => secret !== ""),
  };
}

function readHeader(line: string, directory: string): [name: string, value: string] {
  const [, name = "", written = ""] = /^\s*([^:\s]*)\s*:(.*)$/s.exec(line) ?? [];
  const value = resolveVariables(written, directory, `The header ${name}`).trim();
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    // The line may hold a secret, so it is not quoted.
    throw badInput("A header must be one line of the form 'Name: value', in Latin-1 characters.");
  }
  return [name.toLowerCase(), value];
}
