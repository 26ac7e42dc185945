import type { Table } from "../../dataspace/model/table.js";
import { appendChild, appendText, createElement, type ElementNode } from "../../xml/node.js";
import { KeyIndex } from "./key-index.js";

/** The elements of one table's rows in one request. A row is one node however often it is read. */
export class RowElements {
  private readonly index = new KeyIndex();
  private readonly elements: ElementNode[] = [];
  private readonly keyPositions: readonly number[];

  constructor(private readonly table: Table) {
    this.keyPositions = table.key.map((column) => table.columns.indexOf(column));
  }

  /** `cells` has one text per column. */
  elementFor(cells: readonly (string | null)[]): ElementNode {
    if (this.keyPositions.length === 0) return this.build(cells);
    return (this.elements[this.index.numberOf(cells, this.keyPositions)] ??= this.build(cells));
  }

  private build(cells: readonly (string | null)[]): ElementNode {
    const { element: declaration, columns } = this.table;
    const element = createElement(declaration.name, declaration.type);
    columns.forEach(({ member }, index) => {
      const text = cells[index];
      if (typeof text !== "string") return;
      const child = createElement(member.name, member.element.type);
      appendText(child, text);
      appendChild(element, child);
    });
    return element;
  }
}
