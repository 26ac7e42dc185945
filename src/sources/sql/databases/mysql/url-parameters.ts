import { DataspaceError } from "../../../../common/errors.js";

/** `ssl-mode`, `ssl_mode`, `sslMode` and `SSLMODE` are one name. Values such as `verify-ca` are compared likewise. */
export const plainWord = (word: string): string => word.toLowerCase().replace(/[-_]/g, "");

/** A parameter without a value, as in `?ssl`, is on. */
const FLAGS: ReadonlyMap<string, boolean> = new Map([
  ...["", "true", "1", "yes", "on"].map((word) => [word, true] as const),
  ...["false", "0", "no", "off"].map((word) => [word, false] as const),
]);

export const flagOf = (value: string): boolean | undefined => FLAGS.get(value.toLowerCase());

/** The parameters of a URL. It knows which of them nobody has taken. */
export class UrlParameters {
  private left: [name: string, value: string][];

  constructor(
    parameters: URLSearchParams,
    private readonly source: string,
  ) {
    this.left = [...parameters];
  }

  get untaken(): string[] {
    return this.left.map(([name]) => name);
  }

  /** The values of all parameters that have one of the names, in any spelling. */
  takeAll(...names: string[]): string[] {
    const isWanted = ([name]: [string, string]): boolean => names.map(plainWord).includes(plainWord(name));
    const taken = this.left.filter(isWanted);
    this.left = this.left.filter((parameter) => !isWanted(parameter));
    return taken.map(([, value]) => value);
  }

  /** The last value. MySQL's own URLs put a path in parentheses, as in `ssl-ca=(/etc/ca.pem)`. */
  takePath(...names: string[]): string | undefined {
    return (
      this.takeAll(...names)
        .at(-1)
        ?.replace(/^\((.*)\)$/s, "$1") || undefined
    );
  }

  takeFlags(...names: string[]): boolean[] {
    return names.flatMap((name) =>
      this.takeAll(name).map((value) => flagOf(value) ?? this.refuse(name, "true or false")),
    );
  }

  takeNumber(name: string): number | undefined {
    const value = this.takeAll(name).at(-1);
    if (value === undefined) return undefined;
    return /^\d{1,5}$/.test(value) ? Number(value) : this.refuse(name, "a whole number below 100000");
  }

  /** Takes the parameter only if it is spelled in just this way. */
  takeExactly(name: string): string | undefined {
    const value = this.left.findLast(([own]) => own === name)?.[1];
    this.left = this.left.filter(([own]) => own !== name);
    return value;
  }

  /** The value may be a secret, so the error does not quote it. */
  refuse(name: string, expected: string): never {
    const message = `In the URL of source "${this.source}", ${name} must be ${expected}.`;
    throw new DataspaceError("SOURCE_UNAVAILABLE", message);
  }
}
