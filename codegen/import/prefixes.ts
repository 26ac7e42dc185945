import { NamePool } from "./names.js";

const PREDECLARED = ["xs", "xsi", "xdt", "fn", "fn-bea", "op", "local", "err"];

/** Chooses the prefixes under which a service imports schemas. */
export class Prefixes {
  private readonly pool: NamePool;

  /** `byNamespace` starts with the imports that the file has already. */
  constructor(
    taken: Iterable<string>,
    private readonly byNamespace: Map<string, string>,
  ) {
    this.pool = new NamePool([...PREDECLARED, ...taken]);
  }

  /** Keeps a prefix that the service declares itself from its schemas. */
  reserve(prefix: string): void {
    this.pool.claim(prefix);
  }

  of(namespace: string): string {
    let prefix = this.byNamespace.get(namespace);
    if (prefix === undefined) {
      const name = namespace.slice(namespace.lastIndexOf("/") + 1).toLowerCase();
      prefix = this.pool.claim(/^(?!xml)[a-z]\w*$/.test(name) ? name : "t");
      this.byNamespace.set(namespace, prefix);
    }
    return prefix;
  }
}
