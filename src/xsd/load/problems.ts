import type { Diagnostic, Report } from "../../common/diagnostic.js";
import { locate, type Location, type SourceFile } from "../../common/location.js";
import type { AttributeNode, ElementNode } from "../../xml/node.js";
import { findAttribute } from "../../xml/tree.js";

type Code =
  | "INVALID_SCHEMA"
  | "UNSUPPORTED_SCHEMA"
  | "SCHEMA_NOT_FOUND"
  | "UNKNOWN_COMPONENT"
  | "DUPLICATE_COMPONENT"
  | "CIRCULAR_DEFINITION";

type Place = ElementNode | AttributeNode;

/** The attribute if the element has it, so that a problem points as closely as it can. */
export function at(node: ElementNode, attribute: string): Place {
  return findAttribute(node, attribute) ?? node;
}

/** Reports the problems of one schema file, each once however many times the file is compiled. */
export class Problems {
  private readonly reported = new Set<string>();

  constructor(
    private readonly source: SourceFile,
    private readonly report: Report,
  ) {}

  locate(place: Place): Location {
    return locate(this.source, place.offset ?? 0);
  }

  error(place: Place, message: string, code: Code = "INVALID_SCHEMA"): void {
    this.add({ severity: "error", code, message, ...this.locate(place) });
  }

  warning(place: Place, message: string, code: Code = "INVALID_SCHEMA"): void {
    this.add({ severity: "warning", code, message, ...this.locate(place) });
  }

  add(diagnostic: Diagnostic): void {
    const key = `${diagnostic.line}:${diagnostic.column}:${diagnostic.message}`;
    if (this.reported.has(key)) return;
    this.reported.add(key);
    this.report(diagnostic);
  }
}
