import type { QName } from "../xml/qname.js";
import {
  XS_NAMESPACE,
  type ComplexType,
  type Facets,
  type Primitive,
  type SchemaType,
  type SimpleType,
} from "./schema.js";

function xsName(local: string): QName {
  return { uri: XS_NAMESPACE, local, prefix: "xs" };
}

function define(
  local: string,
  base: SimpleType | undefined,
  primitive: Primitive,
  facets: Facets = {},
): SimpleType {
  return { kind: "simple", name: xsName(local), base, primitive, facets };
}

function restrict(local: string, base: SimpleType, facets: Facets = {}): SimpleType {
  return define(local, base, base.primitive, facets);
}

function signed(local: string, base: SimpleType, bits: bigint): SimpleType {
  const half = 1n << (bits - 1n);
  return restrict(local, base, { minInclusive: String(-half), maxInclusive: String(half - 1n) });
}

function unsigned(local: string, base: SimpleType, bits: bigint): SimpleType {
  return restrict(local, base, { maxInclusive: String((1n << bits) - 1n) });
}

function complex(local: string, base: ComplexType | undefined): ComplexType {
  const members = [{ kind: "wildcard", optional: true, many: true }] as const;
  return { kind: "complex", name: xsName(local), base, abstract: false, mixed: true, members };
}

const anyType = complex("anyType", undefined);
const anySimpleType = define("anySimpleType", undefined, "untypedAtomic");
const anyAtomicType = restrict("anyAtomicType", anySimpleType);

function primitive(name: Primitive): SimpleType {
  return define(name, anyAtomicType, name);
}

function list(local: string, itemType: SimpleType): SimpleType {
  return { ...restrict(local, anySimpleType, { minLength: 1 }), itemType };
}

const string = primitive("string");
const normalizedString = restrict("normalizedString", string, { whiteSpace: "replace" });
const token = restrict("token", normalizedString, { whiteSpace: "collapse" });
const NMTOKEN = restrict("NMTOKEN", token, { patterns: ["\\c+"] });
const Name = restrict("Name", token, { patterns: ["\\i\\c*"] });
const NCName = restrict("NCName", Name, { patterns: ["[^:]*"] });
const IDREF = restrict("IDREF", NCName);
const ENTITY = restrict("ENTITY", NCName);
const decimal = primitive("decimal");
const integer = define("integer", decimal, "integer");
const nonPositiveInteger = restrict("nonPositiveInteger", integer, { maxInclusive: "0" });
const nonNegativeInteger = restrict("nonNegativeInteger", integer, { minInclusive: "0" });
const long = signed("long", integer, 64n);
const int = signed("int", long, 32n);
const short = signed("short", int, 16n);
const unsignedLong = unsigned("unsignedLong", nonNegativeInteger, 64n);
const unsignedInt = unsigned("unsignedInt", unsignedLong, 32n);
const unsignedShort = unsigned("unsignedShort", unsignedInt, 16n);
const duration = primitive("duration");

/** The built-in types by local name. `XS[type.primitive]` is the type that gives a primitive its name. */
export const XS = {
  anyType,
  untyped: complex("untyped", anyType),
  anySimpleType,
  anyAtomicType,
  untypedAtomic: primitive("untypedAtomic"),
  string,
  normalizedString,
  token,
  language: restrict("language", token, { patterns: ["[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"] }),
  NMTOKEN,
  NMTOKENS: list("NMTOKENS", NMTOKEN),
  Name,
  NCName,
  ID: restrict("ID", NCName),
  IDREF,
  IDREFS: list("IDREFS", IDREF),
  ENTITY,
  ENTITIES: list("ENTITIES", ENTITY),
  anyURI: primitive("anyURI"),
  boolean: primitive("boolean"),
  decimal,
  integer,
  nonPositiveInteger,
  negativeInteger: restrict("negativeInteger", nonPositiveInteger, { maxInclusive: "-1" }),
  long,
  int,
  short,
  byte: signed("byte", short, 8n),
  nonNegativeInteger,
  positiveInteger: restrict("positiveInteger", nonNegativeInteger, { minInclusive: "1" }),
  unsignedLong,
  unsignedInt,
  unsignedShort,
  unsignedByte: unsigned("unsignedByte", unsignedShort, 8n),
  float: primitive("float"),
  double: primitive("double"),
  duration,
  yearMonthDuration: define("yearMonthDuration", duration, "yearMonthDuration"),
  dayTimeDuration: define("dayTimeDuration", duration, "dayTimeDuration"),
  dateTime: primitive("dateTime"),
  date: primitive("date"),
  time: primitive("time"),
  gYearMonth: primitive("gYearMonth"),
  gYear: primitive("gYear"),
  gMonthDay: primitive("gMonthDay"),
  gDay: primitive("gDay"),
  gMonth: primitive("gMonth"),
  hexBinary: primitive("hexBinary"),
  base64Binary: primitive("base64Binary"),
  QName: primitive("QName"),
  NOTATION: primitive("NOTATION"),
} as const;

const TYPES_BY_NAME = new Map<string, SchemaType>(Object.entries(XS));

/** The drafts of XQuery kept these types in a namespace of their own, prefixed `xdt`. */
const DRAFT_NAMESPACE = /^http:\/\/www\.w3\.org\/200\d\/\d\d\/xpath-datatypes$/;
const DRAFT_TYPES = new Map<string, SchemaType>([
  ["untyped", XS.untyped],
  ["untypedAny", XS.untyped],
  ["untypedAtomic", XS.untypedAtomic],
  ["anyAtomicType", anyAtomicType],
  ["yearMonthDuration", XS.yearMonthDuration],
  ["dayTimeDuration", XS.dayTimeDuration],
]);

export function builtinType(name: QName): SchemaType | undefined {
  if (name.uri === XS_NAMESPACE) return TYPES_BY_NAME.get(name.local);
  return DRAFT_NAMESPACE.test(name.uri) ? DRAFT_TYPES.get(name.local) : undefined;
}

/** Whether `type` is `base`, descends from it, or descends from a member of the union `base`. */
export function derivesFrom(type: SchemaType, base: SchemaType): boolean {
  for (let step: SchemaType | undefined = type; step; step = step.base) {
    if (step === base) return true;
  }
  if (base.kind === "complex") return base === anyType;
  if (base === anySimpleType) return type.kind === "simple";
  return base.memberTypes?.some((member) => derivesFrom(type, member)) ?? false;
}

/** For messages: the type's name, or that of its nearest named ancestor. */
export function typeName(type: SchemaType): string {
  if (!type.name) return type.base ? typeName(type.base) : "an anonymous type";
  return type.name.uri === XS_NAMESPACE ? `xs:${type.name.local}` : type.name.local;
}
