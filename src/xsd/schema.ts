import type { Location, SourceFile } from "../common/location.js";
import type { ElementNode } from "../xml/node.js";
import type { QName } from "../xml/qname.js";

export const XS_NAMESPACE = "http://www.w3.org/2001/XMLSchema";
export const XSI_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance";
/** Of the attribute `ordered` on an `xs:restriction`. */
export const ORDER_NAMESPACE = "urn:dataspace-gateway:order";
export const XSI_NIL: QName = { uri: XSI_NAMESPACE, local: "nil", prefix: "xsi" };

/** How a simple type's values are held and compared. Lists, unions and the `any…` types are `untypedAtomic`. */
export type Primitive =
  | "untypedAtomic"
  | "string"
  | "anyURI"
  | "boolean"
  | "integer"
  | "decimal"
  | "float"
  | "double"
  | "duration"
  | "yearMonthDuration"
  | "dayTimeDuration"
  | "dateTime"
  | "date"
  | "time"
  | "gYearMonth"
  | "gYear"
  | "gMonthDay"
  | "gDay"
  | "gMonth"
  | "hexBinary"
  | "base64Binary"
  | "QName"
  | "NOTATION";

/** The facets that one restriction step adds, as written. Those of `base` hold as well. */
export interface Facets {
  readonly enumeration?: readonly { readonly value: string; readonly documentation?: string }[];
  /** Clients' filters and orders compare the enumeration's values by their place in it. */
  readonly ordered?: "true";
  /** The text is JSON: `any`, or an array such as `int[]`. */
  readonly json?: string;
  readonly patterns?: readonly string[];
  readonly whiteSpace?: "preserve" | "replace" | "collapse";
  readonly length?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly totalDigits?: number;
  readonly fractionDigits?: number;
  readonly minInclusive?: string;
  readonly maxInclusive?: string;
  readonly minExclusive?: string;
  readonly maxExclusive?: string;
}

interface Component {
  readonly documentation?: string | undefined;
  readonly location?: Location | undefined;
}

export interface SimpleType extends Component {
  readonly kind: "simple";
  readonly name: QName | undefined;
  readonly base: SimpleType | undefined;
  readonly primitive: Primitive;
  readonly facets: Facets;
  /** Set on a list type. */
  readonly itemType?: SimpleType;
  /** Set on a union type. */
  readonly memberTypes?: readonly SimpleType[];
}

export interface ComplexType extends Component {
  readonly kind: "complex";
  readonly name: QName | undefined;
  readonly base: SchemaType | undefined;
  readonly abstract: boolean;
  readonly mixed: boolean;
  /** What an element of this type can hold, inherited members first, with the content model flattened. */
  readonly members: readonly Member[];
  /** The order and exact occurrence of the child elements, which `members` leaves out. */
  readonly content?: Particle | undefined;
  /** Whether attributes that no member names are allowed. */
  readonly anyAttribute?: boolean;
}

export interface Particle {
  readonly min: number;
  /** `Infinity` when unbounded. */
  readonly max: number;
  readonly term: Term;
}

export type Term =
  | {
      readonly kind: "element";
      readonly element: ElementDeclaration;
      readonly documentation?: string | undefined;
    }
  /** Takes elements of the listed namespaces or, when `negated`, of all others. */
  | { readonly kind: "any"; readonly namespaces: readonly string[]; readonly negated: boolean }
  | { readonly kind: "sequence" | "choice" | "all"; readonly particles: readonly Particle[] };

export type SchemaType = SimpleType | ComplexType;

/** One object per declaration in a schema file, so identity tells declarations apart. */
export interface ElementDeclaration extends Component {
  readonly name: QName;
  readonly type: SchemaType;
  readonly global: boolean;
  readonly nillable: boolean;
  readonly defaultValue?: string | undefined;
  /** Whether `defaultValue` is the only value allowed. */
  readonly fixed?: boolean;
  /** Only its substitutes may appear. */
  readonly abstract?: boolean;
  /** Whether it belongs to another element's substitution group. */
  readonly isSubstitute?: boolean;
}

interface MemberBase extends Component {
  /** May be absent: by its own occurrence, that of a group around it, or as a branch of a choice. */
  readonly optional: boolean;
  /** May repeat: by its own occurrence, that of a group around it, or by being named twice. */
  readonly many: boolean;
}

export interface ElementMember extends MemberBase {
  readonly kind: "element";
  readonly name: QName;
  readonly element: ElementDeclaration;
  /** The type that a source's own description gives it, where that is not the schema's. No value has this type. */
  readonly describedAs?: SimpleType;
  /** Turns any spelling of a value into the one that its source gives, as for a uuid in capitals. */
  readonly normalForm?: (text: string) => string;
}

export interface AttributeMember extends MemberBase {
  readonly kind: "attribute";
  readonly name: QName;
  readonly type: SimpleType;
  readonly defaultValue?: string | undefined;
  /** Whether `defaultValue` is the only value allowed. */
  readonly fixed?: boolean;
}

/** The value of a type with simple content, or the string value of one with mixed content. */
export interface TextMember extends MemberBase {
  readonly kind: "text";
  readonly type: SimpleType;
}

/** The child elements that no other member names. A type has at most one. */
export interface WildcardMember extends MemberBase {
  readonly kind: "wildcard";
  /** The names of the type's element members. */
  readonly except?: readonly QName[];
}

export type Member = ElementMember | AttributeMember | TextMember | WildcardMember;

/** The global components that one module sees through its imports. */
export interface SchemaSet {
  element(name: QName): ElementDeclaration | undefined;
  attribute(name: QName): AttributeMember | undefined;
  /** Built-in types included. */
  type(name: QName): SchemaType | undefined;
  elements(): readonly ElementDeclaration[];
  /** The files that were asked for, then all that they need. */
  documents(): readonly SchemaDocument[];
}

/** A parsed schema file. One that has no namespace of its own is a document for each namespace that includes it. */
export interface SchemaDocument {
  readonly path: string;
  readonly targetNamespace: string;
  /** Whether `targetNamespace` is the includer's. Its references to no namespace then mean that one too. */
  readonly chameleon: boolean;
  /** The `xs:schema` element. */
  readonly root: ElementNode;
  readonly includes: readonly SchemaDocument[];
  /** An import has no `document` when its namespace is left to the other files of the set. */
  readonly imports: readonly { readonly namespace: string; readonly document: SchemaDocument | undefined }[];
}

/** Where schema files come from. Paths are relative to the dataspace, with forward slashes. */
export interface SchemaFiles {
  /** The file that a `schemaLocation` (relative or `ld:`) in the file `from` means, if there is one. */
  resolve(location: string, from: string): string | undefined;
  /** May throw a `DataspaceError`, which is reported. */
  read(path: string): SourceFile;
  /** Every file, in a stable order. Asked only when a location is missing or wrong. */
  list(): readonly string[];
}
