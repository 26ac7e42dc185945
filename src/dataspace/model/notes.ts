import type { Location } from "../../common/location.js";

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

export const SOURCE_ELEMENTS = [
  "relationalDB",
  "webService",
  "javaFunction",
  "delimitedFile",
  "xmlFile",
] as const;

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
