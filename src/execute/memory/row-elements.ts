import { UnfitValue } from "../../common/unfit-value.js";
import type { Table } from "../../dataspace/model/table.js";
import type { Cell } from "../../plan/row.js";
import { appendChild, appendText, createElement, type ElementNode } from "../../xml/node.js";
import type { Item } from "../../xquery/item.js";
import { KeyIndex } from "./key-index.js";

const unfitByElement = new WeakMap<Item, UnfitValue>();

/** What a column's element holds in place of a value. */
export function unfitIn(item: Item | undefined): UnfitValue | undefined {
  return item && unfitByElement.get(item);
}

/** Gives the element a text that fails when it is read, so that the rest of its row can be used. */
function appendUnfit(element: ElementNode, unfit: UnfitValue): void {
  unfitByElement.set(element, unfit);
  appendChild(element, {
    kind: "text",
    parent: undefined,
    get value(): string {
      throw unfit.asCause();
    },
  });
}

/** The elements of one table's rows in one request. A row is one node however often it is read. */
export class RowElements {
  private readonly index = new KeyIndex();
  private readonly elements: ElementNode[] = [];
  private readonly keyPositions: readonly number[];

  constructor(private readonly table: Table) {
    this.keyPositions = table.key.map((column) => table.columns.indexOf(column));
  }

  /** `cells` has one text per column. */
  elementFor(cells: readonly Cell[]): ElementNode {
    if (this.keyPositions.length === 0) return this.build(cells);
    return (this.elements[this.index.numberOf(cells, this.keyPositions)] ??= this.build(cells));
  }

  private build(cells: readonly Cell[]): ElementNode {
    const { element: declaration, columns } = this.table;
    const element = createElement(declaration.name, declaration.type);
    columns.forEach(({ member }, index) => {
      const text = cells[index];
      if (typeof text !== "string" && !(text instanceof UnfitValue)) return;
      const child = createElement(member.name, member.element.type);
      if (typeof text === "string") appendText(child, text);
      else appendUnfit(child, text);
      appendChild(element, child);
    });
    return element;
  }
}
