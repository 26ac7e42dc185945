import type { Report } from "../../common/diagnostic.js";
import type { Location } from "../../common/location.js";
import { compareCodePoints } from "../../xsd/compare.js";
import { pascalCase } from "./spelling.js";

export interface Claim {
  /** From the plainest to the most qualified. */
  readonly candidates: readonly string[];
  /** Orders the claimants that no candidate tells apart. */
  readonly identity: string;
  /** What the name stands for, in words that outlast changes to the dataspace. By default the identity. */
  readonly owner?: string;
  readonly pin?: { readonly name: string; readonly location: Location } | undefined;
  grant(name: string): void;
}

/** Hands out the names of one scope, so that the result does not depend on the order of the claims. */
export class NameTable {
  /** The names handed out, by what they stand for. */
  readonly granted = new Map<string, string>();
  readonly #taken: Set<string>;
  /** By owner. Nobody else gets such a name, unless the configuration pins it. */
  readonly #kept: ReadonlyMap<string, string>;
  readonly #keptNames: ReadonlySet<string>;
  readonly #report: Report;

  constructor(
    report: Report,
    reserved: Iterable<string> = [],
    kept: ReadonlyMap<string, string> = new Map(),
  ) {
    this.#kept = kept;
    this.#keptNames = new Set(kept.values());
    this.#taken = new Set(reserved);
    this.#report = report;
  }

  /** Pins come first, then kept names, then each rank in turn: a claim never loses its name to one of a later rank. */
  settle(...ranks: readonly (readonly Claim[])[]): void {
    const unpinned = ranks.map((claims) => claims.filter((claim) => !this.#honourPin(claim)));
    const kept = new Set(unpinned.flat().filter((claim) => this.#honourKept(claim)));
    for (const claims of unpinned) this.#settleRank(claims, kept);
  }

  isTaken(name: string): boolean {
    return this.#taken.has(name);
  }

  /** For generated names, which give way to every name from the dataspace. */
  takeFree(wanted: string, owner = wanted): string {
    let name = wanted;
    while (!this.#isFree(name)) name += "_";
    return this.#take(this.#keptFor(owner) ?? name, owner);
  }

  #isFree(name: string): boolean {
    return !this.#taken.has(name) && !this.#keptNames.has(name);
  }

  #keptFor(owner: string): string | undefined {
    const name = this.#kept.get(this.#distinct(owner));
    return name === undefined || this.#taken.has(name) ? undefined : name;
  }

  /** Owners that are described alike are told apart by their order. */
  #distinct(owner: string): string {
    return this.granted.has(owner) ? this.#distinct(`${owner}'`) : owner;
  }

  #take(name: string, owner: string): string {
    this.#taken.add(name);
    this.granted.set(this.#distinct(owner), name);
    return name;
  }

  #honourKept(claim: Claim): boolean {
    const name = this.#keptFor(ownerOf(claim));
    if (name !== undefined) claim.grant(this.#take(name, ownerOf(claim)));
    return name !== undefined;
  }

  #honourPin(claim: Claim): boolean {
    if (!claim.pin) return false;
    const { name, location } = claim.pin;
    if (!this.#taken.has(name)) {
      claim.grant(this.#take(name, ownerOf(claim)));
      return true;
    }
    const message = `The configuration pins the GraphQL name "${name}", which is reserved or pinned twice.`;
    this.#report({ ...location, severity: "error", code: "NAME_TAKEN", message });
    return false;
  }

  /**
   * All who want the same name move on to their next candidate, and nobody of a later rank gets it. Those with a
   * kept name still contest the qualified ones, so that a rival ends with a name that tells the two apart.
   */
  #settleRank(claims: readonly Claim[], kept: ReadonlySet<Claim>): void {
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
        const [first, second] = round === 0 ? rivals.filter((rival) => !kept.has(rival)) : rivals;
        if (!first || (!second && kept.has(first))) return [];
        if (!second && this.#isFree(name)) {
          first.grant(this.#take(name, ownerOf(first)));
          return [];
        }
        contested.push(name);
        return rivals;
      });
    }
    const counts = new Map<string, number>();
    for (const claim of exhausted
      .filter((each) => !kept.has(each))
      .sort((a, b) => compareCodePoints(a.identity, b.identity))) {
      const stem = (claim.candidates.at(-1) ?? "").replace(/^_$/, "");
      const count = (counts.get(stem) ?? 0) + 1;
      counts.set(stem, count);
      claim.grant(this.takeFree(`${stem}_${count}`, ownerOf(claim)));
    }
    for (const name of contested) if (this.#isFree(name)) this.#taken.add(name);
  }
}

function ownerOf({ owner, identity }: Claim): string {
  return owner ?? identity;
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
