import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import type { DataType } from "../../dataspace/model/data-type.js";
import type { Output, ResultPart, Routine, RowsShape } from "../../dataspace/model/routine.js";
import { nativeSpelling } from "../../dataspace/services/routines/result-shape.js";
import type { RoutineOutcome, RowSet } from "../../sources/source.js";
import { appendChild, appendText, createElement, type ElementNode } from "../../xml/node.js";
import type { Sequence } from "../../xquery/item.js";
import { typeName } from "../../xsd/builtin-types.js";
import { parseStored } from "../../xsd/lexical.js";
import type { ElementMember, SimpleType } from "../../xsd/schema.js";
import { quote } from "../../xsd/values/text.js";

/** The index of `name`, or else of the only name that differs from it just in letter case; -1 if there is none. */
function indexOf(name: string, named: readonly { readonly name: string | undefined }[]): number {
  const names = named.map((each) => each.name);
  if (names.includes(name)) return names.indexOf(name);
  const folded = names.map((each) => each?.toLowerCase());
  const index = folded.indexOf(name.toLowerCase());
  return index === folded.lastIndexOf(name.toLowerCase()) ? index : -1;
}

function appendValue(parent: ElementNode, member: ElementMember, text: string | null): void {
  if (text === null) return;
  const child = createElement(member.name, member.element.type);
  appendText(child, text);
  appendChild(parent, child);
}

/** Builds a function's result from what its routine gave. NULL is a missing element. */
export class RoutineResults {
  constructor(
    private readonly routine: Routine,
    private readonly outcome: RoutineOutcome,
  ) {}

  items({ many, optional }: DataType): Sequence {
    const items = optional && this.outcome.isNullRow ? [] : this.all();
    if (items.length > 1 ? many : items.length === 1 || optional || this.routine.result.kind === "none")
      return items;
    throw new DataspaceError(
      "XPTY0004",
      `${this.routine.label} gave ${items.length} results, which its declared type does not allow.`,
    );
  }

  private all(): Sequence {
    const { result } = this.routine;
    const { values, rowSets } = this.outcome;
    switch (result.kind) {
      case "none":
        return [];
      case "atomic": {
        const set = values ?? rowSets[0] ?? this.lacks("value");
        const texts = set.rows.flatMap((row) => this.cell(set, row, 0, result.type) ?? []);
        return texts.map((text) => parseStored(text, result.type));
      }
      case "rows": {
        // A procedure may end before it selects anything.
        const set = rowSets[0] ?? values;
        return set ? this.rows(set, result.rows) : [];
      }
      case "record": {
        const needsValues = result.parts.some(({ kind }) => kind === "value");
        const set = values ?? (needsValues ? rowSets[0] : undefined);
        return (set?.rows ?? [[]]).map((row) => {
          const element = createElement(result.element.name, result.element.type);
          for (const part of result.parts) {
            if (part.kind === "rows")
              this.appendRows(element, part, set === values ? rowSets : rowSets.slice(1));
            else {
              const given = set ?? this.lacks(`output "${part.output.name}"`);
              const index = this.place(part.output, given.columns, "value");
              if (index < 0) this.lacks(`output "${part.output.name}"`);
              appendValue(element, part.member, this.cell(given, row, index, part.type));
            }
          }
          return element;
        });
      }
    }
  }

  /**
   * The index of an output among those that the routine gave: by name, or else by its declared position, unless
   * another output has the name that stands there. -1 if it is not found.
   */
  private place(
    { name, position }: Output,
    given: readonly { readonly name: string | undefined }[],
    kind: ResultPart["kind"],
  ): number {
    const named = indexOf(name, given);
    if (named >= 0 || position >= given.length) return named;
    const { result } = this.routine;
    const parts = result.kind === "record" ? result.parts : [];
    const isClaimed = parts.some(
      (part) => part.kind === kind && indexOf(part.output.name, given) === position,
    );
    return isClaimed ? -1 : position;
  }

  private appendRows(
    parent: ElementNode,
    part: ResultPart & { kind: "rows" },
    sets: readonly RowSet[],
  ): void {
    const { member, output, rows, isWrapped } = part;
    const set = sets[this.place(output, sets, "rows")];
    const holder = isWrapped ? createElement(member.name, member.element.type) : parent;
    for (const row of set ? this.rows(set, rows) : []) appendChild(holder, row);
    if (isWrapped) appendChild(parent, holder);
  }

  private rows(set: RowSet, { element, columns }: RowsShape): ElementNode[] {
    if (set.columns.length === 0) return [];
    const places = columns.map(({ name }) => {
      const index = Math.max(indexOf(name, set.columns), indexOf(nativeSpelling(name), set.columns));
      // A lone value needs no name.
      if (index >= 0 || (columns.length === 1 && set.columns.length === 1)) return Math.max(index, 0);
      const names = set.columns.map((column) => column.name);
      return this.lacks(`column "${name}"`, didYouMean(name, names));
    });
    return set.rows.map((row) => {
      const built = createElement(element.name, element.type);
      for (const [index, { member, type }] of columns.entries())
        appendValue(built, member, this.cell(set, row, places[index] ?? 0, type));
      return built;
    });
  }

  private cell(set: RowSet, row: RowSet["rows"][number], index: number, type: SimpleType): string | null {
    const [column, text] = [set.columns[index], row[index]];
    if (!column || typeof text !== "string") return null;
    const canonical = column.decode(text, type);
    if (canonical !== undefined) return canonical;
    throw new DataspaceError(
      "FORG0001",
      `${this.routine.label} gave ${quote(text)} in "${column.name}", which ${typeName(type)} cannot hold.`,
    );
  }

  private lacks(what: string, hint = ""): never {
    const { label, source } = this.routine;
    throw new DataspaceError("SOURCE_ERROR", `Source "${source}" gave ${label} no ${what}.${hint}`);
  }
}
