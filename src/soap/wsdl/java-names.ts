import { foldedName } from "../operations.js";

/** The Java names that JAXB and JAX-WS make of XML names. */

/** Names that must differ in more than case and punctuation. Classes are files, and some systems ignore case. */
export class JavaScope {
  private readonly taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved.map(foldedName));
  }

  has(name: string): boolean {
    return this.taken.has(foldedName(name));
  }

  add(name: string): void {
    this.taken.add(foldedName(name));
  }

  /** Takes the name or, if it is not free, takes and returns a substitute. */
  claim(name: string): string | undefined {
    const substitute = substituteFor(name, (candidate) => !this.has(candidate));
    this.add(substitute ?? name);
    return substitute;
  }
}

/** Nothing if the name is free, else a Java identifier that is. */
export function substituteFor(name: string, isFree: (name: string) => boolean): string | undefined {
  if (isFree(name)) return undefined;
  const words = name.split(/[^\p{L}\p{N}]+/u).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  const stem = words.join("").replace(/^(?!\p{L})/u, "X");
  let number = 2;
  while (!isFree(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/** Equal for namespaces that share a package (JAXB 2, D.5.1), as `ld:a/B` and `ld:a/B.ws` do. */
export function packageOf(namespace: string): string {
  const [host = "generated", ...path] = namespace.replace(/^(http|urn):/i, "").match(/[^/: ]+/g) ?? [];
  const domain = host.replace(/^www\./i, "").split(namespace.startsWith("urn:") ? /[.-]/ : ".");
  const file = path.splice(-1).map((last) => last.replace(/(?<=.)\.[^.]*$/, ""));
  return [...domain.reverse(), ...path, ...file]
    .map((part) => part.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "_"))
    .join(".");
}

/** Java's keywords, and the methods that every object has. */
export const RESERVED_METHODS =
  `abstract assert boolean break byte case catch char class const continue default do double else enum extends
  false final finally float for goto if implements import instanceof int interface long native new null package
  private protected public return short static strictfp super switch synchronized this throw throws transient
  true try void volatile while clone equals finalize getClass hashCode notify notifyAll toString wait`.split(
    /\s+/,
  );
