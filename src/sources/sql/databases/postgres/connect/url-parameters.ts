import { DataspaceError } from "../../../../../common/errors.js";

/** The variable that libpq reads where the URL does not give the parameter. */
const VARIABLES: Readonly<Record<string, string | undefined>> = {
  dbname: "PGDATABASE",
  application_name: "PGAPPNAME",
  connect_timeout: "PGCONNECT_TIMEOUT",
};

/** A `%` that starts no escape stands for itself. */
function decoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** The parts of a URL under libpq's names for them. The URL class cannot read a list of hosts. */
function partsOf(url: string): Map<string, string> {
  const [, login = "", hosts = "", path = "", query = ""] =
    /^\w+:\/\/(?:([^/?#]*)@)?([^/?#]*)\/?([^?#]*)\??([^#]*)/.exec(url.replace(/[\t\r\n]/g, "")) ?? [];
  const [user = "", ...password] = login.split(":");
  const addresses = hosts.split(",").map((each) => /^(?:\[(.*)\]|([^:]*)):?(.*)$/.exec(each) ?? []);
  const parts = new Map([
    ["user", decoded(user)],
    ["password", decoded(password.join(":"))],
    ["host", addresses.map(([, bracketed, plain]) => decoded(bracketed ?? plain ?? "")).join(",")],
    ["port", addresses.map(([, , , port]) => port).join(",")],
    ["dbname", decoded(path)],
  ]);
  for (const pair of query.split("&").filter(Boolean)) {
    const [, name = "", value = ""] = /^([^=]*)=(.*)$/.exec(pair) ?? [];
    // URLs written for pg have `+` for a space. pg never read `sslpassword`.
    const text = decoded(name === "sslpassword" ? value : value.replaceAll("+", " "));
    // To ignore `sslMode=REQUIRED` as unknown would be to connect in the clear.
    if (name !== "sslmode" && /^ssl[-_]?mode$/i.test(name))
      parts.set("sslmode", text.toLowerCase().replace(/(?<=^disable|^require)d$/, ""));
    else if (text !== "" || !parts.has(name)) parts.set(decoded(name), text);
  }
  return parts;
}

/** A PostgreSQL URL's parameters. It notes which have been asked for, so that the rest can be warned of. */
export class UrlParameters {
  private readonly given: ReadonlyMap<string, string>;
  private readonly asked = new Set<string>();

  constructor(
    url: string,
    readonly source: string,
  ) {
    this.given = partsOf(url);
  }

  get unused(): string[] {
    return [...this.given.keys()].filter((name) => !this.asked.has(name));
  }

  inUrl(name: string): string | undefined {
    this.asked.add(name);
    return this.given.get(name) || undefined;
  }

  /** From the URL, or else from its variable: `PGSSLMODE` for `sslmode`. */
  get(name: string): string | undefined {
    const variable = VARIABLES[name] ?? `PG${name.replaceAll("_", "").toUpperCase()}`;
    return this.inUrl(name) ?? (process.env[variable] || undefined);
  }

  oneOf<Value extends string>(name: string, values: readonly Value[]): Value | undefined {
    const given = this.get(name);
    const value = values.find((each) => each === given);
    if (given !== value) throw this.refusal(`${name} must be one of ${values.join(", ")}`);
    return value;
  }

  integer(name: string): number | undefined {
    const given = this.get(name);
    if (given === undefined) return undefined;
    if (!/^\s*[-+]?\d+\s*$/.test(given)) throw this.refusal(`${name} must be a whole number`);
    return Number(given);
  }

  /** `problem` must quote no value, as any may be part of a password. */
  refusal(problem: string): DataspaceError {
    const message = `The URL of source "${this.source}", or a PG variable, cannot be used: ${problem}.`;
    return new DataspaceError("SOURCE_UNAVAILABLE", message);
  }
}
