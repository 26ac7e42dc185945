import { locate, type Location } from "../common/location.js";
import { stringValue, type ElementNode } from "../xml/node.js";
import { attributeValue } from "../xml/tree.js";
import { attribute, child, children } from "./pragma.js";
import type { ServiceOutline } from "./service-outline.js";
import { sourceName } from "./web-service-operation.js";

export interface UserProperty {
  readonly name: string;
  readonly value: string;
}

/** What a service's pragma says for people. None of it changes what the service does. */
export interface Notes {
  readonly author: string | undefined;
  readonly comment: string | undefined;
  readonly version: string | undefined;
  readonly creationDate: string | undefined;
  readonly properties: readonly UserProperty[];
}

const SOURCE_ELEMENTS = ["relationalDB", "webService", "javaFunction", "delimitedFile", "xmlFile"] as const;

/** What a service stands on. */
export interface Origin {
  /** The pragma's element for its source. Without one, `logical` has a target type and `library` has none. */
  readonly kind: (typeof SOURCE_ELEMENTS)[number] | "logical" | "library";
  /** The key under `sources` or `webServices` in the configuration. */
  readonly source: string | undefined;
  readonly updateClass: UpdateClass | undefined;
}

/** The Java class that the old server sent a service's updates through. */
export interface UpdateClass {
  readonly name: string;
  readonly location: Location;
}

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
