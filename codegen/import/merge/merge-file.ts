import { DataspaceError, required } from "../../../src/common/errors.js";
import { formatLocation, locate, type SourceFile } from "../../../src/common/location.js";
import type { Span } from "../../../src/xquery/syntax/ast.js";
import { applyEdits, insertion, removal, type Edit } from "./edits.js";
import { hash, outlineOf, pieceHashes, type Fingerprint } from "./fingerprint.js";
import type { Part, Section } from "./outline.js";

export interface Merged {
  readonly text: string;
  /** Such as `added column email`. */
  readonly changes: readonly string[];
  readonly warnings: readonly string[];
}

/**
 * A three-way merge by parts: what differs between `base`, the last import, and `fresh`, this one, is
 * carried into the `existing` file. Every other character of that file stays where it is.
 */
export function mergeFile(existing: SourceFile, fresh: SourceFile, base: Fingerprint | undefined): Merged {
  const merged = new FileMerge(existing, fresh, base?.parts).run();
  if (base?.file === hash(existing.text)) return { ...merged, text: fresh.text };
  // Throws if the edits and the new parts do not parse together.
  outlineOf({ path: existing.path, text: merged.text });
  return merged;
}

class FileMerge {
  private readonly edits: Edit[] = [];
  private readonly changes: string[] = [];
  private readonly warnings: string[] = [];

  constructor(
    private readonly existing: SourceFile,
    private readonly fresh: SourceFile,
    private readonly base: Fingerprint["parts"] | undefined,
  ) {}

  run(): Merged {
    const outline = outlineOf(this.existing);
    const sections = outlineOf(this.fresh).map((fresh) => {
      const own = outline.find(({ id }) => id === fresh.id);
      if (own) return { own, fresh };
      const message = `${this.existing.path} should hold ${fresh.id}. Move it away, or choose another --source.`;
      throw new DataspaceError("IMPORT_CONFLICT", message);
    });
    const { text } = this.existing;
    const isBinding = (part: Part): boolean => part.role.kind === "binding";
    for (const { own, fresh } of sections) this.mergeSection(own, fresh, (part) => !isBinding(part));

    const bindings = outline.flatMap(({ parts }) => parts.filter(isBinding).flatMap(({ pieces }) => pieces));
    const rest = applyEdits(text, [...this.edits, ...bindings.map((piece) => removal(text, piece))]);
    for (const { own, fresh } of sections)
      this.mergeBindings(own, fresh, (prefix) => rest.includes(`${prefix}:`));
    return { text: applyEdits(text, this.edits), changes: this.changes, warnings: this.warnings };
  }

  private mergeSection(own: Section, fresh: Section, includes: (part: Part) => boolean): void {
    for (const part of fresh.parts.filter(includes)) {
      const current = find(own, part);
      if (current) this.renew(current, part);
      // A part that was written before and is gone now was deleted on purpose.
      else if (!this.base?.has(part.id)) this.add(part, own, fresh);
    }
    for (const part of own.parts.filter(includes)) if (!find(fresh, part)) this.retire(part);
  }

  private mergeBindings(own: Section, fresh: Section, isUsed: (prefix: string) => boolean): void {
    for (const part of fresh.parts) {
      if (part.role.kind === "binding" && isUsed(part.role.prefix) && !find(own, part))
        this.add(part, own, fresh);
    }
    for (const part of own.parts) {
      if (part.role.kind === "binding" && !isUsed(part.role.prefix) && !find(fresh, part)) this.retire(part);
    }
  }

  /** After the nearest part that precedes it in the fresh file. */
  private add(part: Part, own: Section, fresh: Section): void {
    const before = fresh.parts.slice(0, fresh.parts.indexOf(part)).findLast((other) => find(own, other));
    const offset = (before && find(own, before)?.pieces.at(-1)?.end) ?? own.insertAt;
    this.edits.push(insertion(offset, own.separator + slice(this.fresh, extent(part))));
    this.note("added", part);
  }

  private renew(current: Part, part: Part): void {
    const [own, fresh] = [pieceHashes(this.existing.text, current), pieceHashes(this.fresh.text, part)];
    const base = this.base?.get(part.id) ?? [];
    // Counted from the end, as a function may have lost its pragma.
    for (let index = -1; index >= -Math.min(own.length, fresh.length); index--) {
      if (own.at(index) === fresh.at(index) || base.at(index) === fresh.at(index)) continue;
      const { start, end } = required(current.pieces.at(index), "piece");
      const text = slice(this.fresh, required(part.pieces.at(index), "piece"));
      if (own.at(index) === base.at(index)) {
        this.edits.push({ start, end, text });
      } else if (part.role.kind === "fact") {
        this.edits.push({ start, end, text: `${text} ${this.asComment(current)}` });
        this.warn(current, "has changed in the source. Your version of it is now a comment");
      } else {
        this.warn(current, "differs from what the import would write. Your version stays");
        continue;
      }
      this.note("changed", part);
    }
  }

  /** Deals with a part that the fresh file lacks. */
  private retire(part: Part): void {
    const base = this.base?.get(part.id);
    // People added it. Without a record of the last import, a column that the source lacks still has to go.
    if (!base && (this.base || part.role.kind !== "fact")) return;
    if (base?.join() === pieceHashes(this.existing.text, part).join()) {
      this.edits.push(...part.pieces.map((piece) => removal(this.existing.text, piece)));
    } else if (part.role.kind === "fact") {
      this.edits.push({ ...extent(part), text: this.asComment(part) });
      this.warn(part, "is gone from the source. Your version of it is now a comment");
    } else {
      return this.warn(part, "is no longer imported. Your version stays");
    }
    this.note("removed", part);
  }

  private asComment(part: Part): string {
    return `<!-- ${slice(this.existing, extent(part)).replace(/-(?=-)/g, "- ")} -->`;
  }

  private note(verb: string, { label }: Part): void {
    if (label !== undefined) this.changes.push(`${verb} ${label}`);
  }

  private warn(part: Part, problem: string): void {
    const place = formatLocation(locate(this.existing, extent(part).start));
    this.warnings.push(`${place}: ${part.label ?? part.id} ${problem}.`);
  }
}

function find(section: Section, { id }: Part): Part | undefined {
  return section.parts.find((part) => part.id === id);
}

function extent({ pieces }: Part): Span {
  return { start: required(pieces[0], "piece").start, end: required(pieces.at(-1), "piece").end };
}

function slice({ text }: SourceFile, { start, end }: Span): string {
  return text.slice(start, end);
}
