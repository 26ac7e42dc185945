import type { SourceFile } from "../../../src/common/location.js";
import { hash, pieceHash } from "../merge/fingerprint.js";
import { prefixesFor, serviceOutline } from "../merge/service-outline.js";
import { xmlName } from "../names.js";
import type { Prefixes } from "../prefixes.js";
import type { RecordedService } from "../project/import-record.js";
import { stepsOf, type Direction, type Route } from "./routes.js";
import { namespaceOf, type TableOrigin, type TableService } from "./table-service.js";

const NAVIGATION_PART = /^get(.+)#1$/;

/** How the record knows a route again: by its columns, or by its constraints' names if a column was renamed. */
export function marksOf(route: Route): [byColumns: string, byConstraints: string] {
  const mark = (detail: (step: Direction) => unknown): string =>
    hash(
      JSON.stringify(
        stepsOf(route).map((step) => [step.to.origin.files.service, step.isInverse, detail(step)]),
      ),
    );
  return [mark(({ pairs }) => pairs.toSorted()), mark(({ foreignKey }) => foreignKey.name)];
}

/** The names that a service's navigations had before this import. */
export class EarlierRoles {
  /** Those of the functions that people added. */
  readonly addedByHand: readonly string[];
  /** By one of a route's marks, or by the hash of a function's text where the record has no marks. */
  readonly #roles = new Map<string, string>();
  /** By role, the pragma of each function that is in the file. */
  readonly #pragmas = new Map<string, string>();
  readonly #unmarked: { readonly prefixes: Prefixes; readonly roles: ReadonlySet<string> } | undefined;

  constructor(file: SourceFile | undefined, recorded: RecordedService<TableOrigin> | undefined) {
    this.addedByHand = [];
    if (!file) return;
    const marked = recorded?.origin.navigations;
    const written = recorded?.files.get(file.path)?.parts;
    for (const { id, pieces } of serviceOutline(file).flatMap(({ parts }) => parts)) {
      const role = NAVIGATION_PART.exec(id)?.[1];
      if (role === undefined) continue;
      const texts = pieces.map(({ start, end }) => file.text.slice(start, end));
      this.#pragmas.set(role, texts[0] ?? "");
      if (!written) this.#roles.set(pieceHash(texts.at(-1) ?? ""), role);
    }
    if (written) this.addedByHand = [...this.#pragmas.keys()].filter((role) => !written.has(`get${role}#1`));
    for (const [role, marks] of Object.entries(marked ?? {}))
      for (const mark of marks.split(" ")) this.#roles.set(mark, role);
    if (marked) return;
    for (const [id, hashes] of written ?? []) {
      const role = NAVIGATION_PART.exec(id)?.[1];
      if (role !== undefined) this.#roles.set(hashes.at(-1) ?? "", role);
    }
    this.#unmarked = { prefixes: prefixesFor(file), roles: new Set(this.#roles.values()) };
  }

  roleOf(route: Route): string | undefined {
    return this.assign([route]).get(route);
  }

  /** The routes that have a name, each with a different one. */
  assign(routes: readonly Route[]): Map<Route, string> {
    const assigned = new Map<Route, string>();
    const marked = routes.map((route) => ({ route, marks: this.#marksOf(route) }));
    for (const index of [0, 1]) {
      for (const { route, marks } of marked) {
        const role = this.#roles.get(marks[index] ?? "");
        if (role !== undefined && !assigned.has(route) && ![...assigned.values()].includes(role))
          assigned.set(route, role);
      }
    }
    return assigned;
  }

  /** Whether people deleted the direction's function, or took it out of the public ones. */
  hides(direction: Direction): boolean {
    const role = this.roleOf(direction);
    return role !== undefined && !/visibility\s*=\s*["']public["']/.test(this.#pragmas.get(role) ?? "");
  }

  #marksOf(route: Route): readonly string[] {
    if (!this.#unmarked) return marksOf(route);
    if ("steps" in route) return [];
    const { prefixes, roles } = this.#unmarked;
    return [...roles]
      .map((role) => pieceHash(unmarkedText(route, role, prefixes)))
      .filter((mark) => this.#roles.has(mark));
  }
}

/** A navigation function as imports wrote it before their records had marks. This text must not change. */
function unmarkedText({ from, to, pairs }: Direction, role: string, prefixes: Prefixes): string {
  const row = (service: TableService): string =>
    `${prefixes.of(namespaceOf(service))}:${xmlName(service.table.name)}`;
  const conditions = pairs.map(([own, other]) => `$to/${xmlName(other)} eq $from/${xmlName(own)}`);
  return `declare function ${prefixes.of(namespaceOf(from))}:get${role}($from as element(${row(from)})) as element(${row(to)})* {
    for $to in ${row(to)}() where ${conditions.join(" and ")} return $to };`;
}
