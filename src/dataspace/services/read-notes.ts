import { locate } from "../../common/location.js";
import { stringValue, type ElementNode } from "../../xml/node.js";
import { attributeValue } from "../../xml/tree.js";
import { attribute, child, children } from "../files/pragma.js";
import { SOURCE_ELEMENTS, type UserProperty, type Notes, type Origin } from "../model/notes.js";
import { sourceName } from "./describe-operation.js";
import type { ServiceOutline } from "./service-outline.js";

export function readOrigin(outline: ServiceOutline): Origin {
  const { pragma, element, file } = outline;
  const exit = child(pragma, "javaUpdateExit");
  return {
    kind: SOURCE_ELEMENTS.find((name) => child(pragma, name)) ?? (element ? "logical" : "library"),
    source: attribute(child(pragma, "relationalDB"), "name") ?? sourceName(outline),
    updateClass: exit && {
      name: attribute(exit, "className") ?? "a Java class",
      location: locate(file.syntax.source, exit.offset ?? 0),
    },
  };
}

export function readNotes(pragma: ElementNode | undefined): Notes {
  const text = (name: string): string | undefined => {
    const element = child(pragma, name);
    return (element && stringValue(element).trim()) || undefined;
  };
  return {
    author: text("author"),
    comment: text("comment"),
    version: text("version"),
    creationDate: text("creationDate"),
    properties: readProperties(pragma),
  };
}

export function readProperties(pragma: ElementNode | undefined): UserProperty[] {
  return children(pragma, "property").flatMap((property) => {
    const name = attribute(property, "name");
    const value = attributeValue(property, "value") ?? stringValue(property).trim();
    return name === undefined ? [] : { name, value };
  });
}
