import type { Report } from "../../common/diagnostic.js";
import type { Location } from "../../common/location.js";
import { compareCodePoints } from "../../xsd/compare.js";
import { pascalCase } from "./spelling.js";

export interface Claim {
  /** From the plainest to the most qualified. */
  readonly candidates: readonly string[];
  /** Orders the claimants that no candidate tells apart. */
  readonly identity: string;
  readonly pin?: { readonly name: string; readonly location: Location } | undefined;
  grant(name: string): void;
}

/** Hands out the names of one scope, so that the result does not depend on the order of the claims. */
export class NameTable {
  readonly #taken: Set<string>;
  readonly #report: Report;

  constructor(report: Report, reserved: Iterable<string> = []) {
    this.#taken = new Set(reserved);
    this.#report = report;
  }

  /** Pins come first, then each rank in turn: a claim never loses its name to one of a later rank. */
  settle(...ranks: readonly (readonly Claim[])[]): void {
    const unpinned = ranks.map((claims) => claims.filter((claim) => !this.#honourPin(claim)));
    for (const claims of unpinned) this.#settleRank(claims);
  }

  isTaken(name: string): boolean {
    return this.#taken.has(name);
  }

  /** For generated names, which give way to every name from the dataspace. */
  takeFree(wanted: string): string {
    let name = wanted;
    while (this.#taken.has(name)) name += "_";
    this.#taken.add(name);
    return name;
  }

  #honourPin(claim: Claim): boolean {
    if (!claim.pin) return false;
    const { name, location } = claim.pin;
    if (!this.#taken.has(name)) {
      claim.grant(this.takeFree(name));
      return true;
    }
    const message = `The configuration pins the GraphQL name "${name}", which is reserved or pinned twice.`;
    this.#report({ ...location, severity: "error", code: "NAME_TAKEN", message });
    return false;
  }

  /** All who want the same name move on to their next candidate, and nobody of a later rank gets it. */
  #settleRank(claims: readonly Claim[]): void {
    const contested: string[] = [];
    const exhausted: Claim[] = [];
    for (let round = 0, open = claims; open.length > 0; round++) {
      const claimants = new Map<string, Claim[]>();
      for (const claim of open) {
        const name = claim.candidates[round];
        if (name === undefined) exhausted.push(claim);
        else if (!claimants.get(name)?.push(claim)) claimants.set(name, [claim]);
      }
      open = [...claimants].flatMap(([name, rivals]) => {
        if (rivals.length === 1 && !this.#taken.has(name)) {
          rivals[0]?.grant(this.takeFree(name));
          return [];
        }
        contested.push(name);
        return rivals;
      });
    }
    const counts = new Map<string, number>();
    for (const claim of exhausted.sort((a, b) => compareCodePoints(a.identity, b.identity))) {
      const stem = (claim.candidates.at(-1) ?? "").replace(/^_$/, "");
      const count = (counts.get(stem) ?? 0) + 1;
      counts.set(stem, count);
      claim.grant(this.takeFree(`${stem}_${count}`));
    }
    for (const name of contested) this.#taken.add(name);
  }
}

/**
 * The words to put before a name that collides: the file's name unless it says the same, then its folders from
 * the innermost outwards. `path` is a service's id or a schema's path.
 */
export function qualifiers(path: string, name: string): string[][] {
  const folders = path.replace(/^ld:/, "").split("/");
  const file = (folders.pop() ?? "").replace(/\.\w+$/, "");
  const own = pascalCase(file) === pascalCase(name) ? [] : [file];
  const telling = folders.filter((folder) => folder !== "schemas");
  const byFolder = telling.map((_folder, index) => [...telling.slice(-1 - index), ...own]);
  return own.length > 0 ? [own, ...byFolder] : byFolder;
}
