import type { DataType } from "../../dataspace/model/data-type.js";
import { derivesFrom, XS } from "../../xsd/builtin-types.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";

/** A public method, as `Methods.java` describes it. */
export interface JavaSignature {
  readonly isStatic: boolean;
  readonly parameters: readonly string[];
  readonly returns: string;
}

const BOXES: Readonly<Record<string, string>> = {
  "java.lang.Boolean": "boolean",
  "java.lang.Character": "char",
  "java.lang.Byte": "byte",
  "java.lang.Short": "short",
  "java.lang.Integer": "int",
  "java.lang.Long": "long",
  "java.lang.Float": "float",
  "java.lang.Double": "double",
};

/** Narrowest first, each with the XQuery type of its range. */
export const MACHINE_INTEGERS: ReadonlyMap<string, SimpleType> = new Map([
  ["byte", XS.byte],
  ["short", XS.short],
  ["int", XS.int],
  ["long", XS.long],
]);

const BIG = ["java.math.BigInteger", "java.math.BigDecimal"];
const INSTANTS = ["java.util.Calendar", "java.util.GregorianCalendar", "java.util.Date"];
const DURATIONS = ["javax.xml.datatype.Duration"];

/** What can hold a value of each type, the best first. */
const HOLDERS: Partial<Record<Primitive, readonly string[]>> = {
  string: ["java.lang.String", "char"],
  untypedAtomic: ["java.lang.String"],
  anyURI: ["java.net.URI", "java.lang.String"],
  boolean: ["boolean"],
  decimal: ["java.math.BigDecimal"],
  float: ["float", "double"],
  double: ["double"],
  date: ["java.sql.Date", "java.time.LocalDate", ...INSTANTS],
  time: ["java.sql.Time", "java.time.LocalTime", ...INSTANTS],
  dateTime: [
    ...INSTANTS,
    "java.sql.Timestamp",
    ...["OffsetDateTime", "ZonedDateTime", "Instant", "LocalDateTime"].map((name) => `java.time.${name}`),
  ],
  duration: DURATIONS,
  dayTimeDuration: DURATIONS,
  yearMonthDuration: DURATIONS,
  hexBinary: ["byte[]"],
  base64Binary: ["byte[]"],
};

function holdersOf(type: SimpleType): readonly string[] {
  if (type.primitive !== "integer") return HOLDERS[type.primitive] ?? [];
  const names = [...MACHINE_INTEGERS.keys()];
  const found = [...MACHINE_INTEGERS.values()].findIndex((range) => derivesFrom(type, range));
  const own = found < 0 ? names.length : found;
  // A narrower one takes only the values that fit.
  return [...names.slice(own), ...BIG, ...names.slice(0, own).reverse()];
}

export function isPrimitive(javaType: string): boolean {
  return Object.values(BOXES).includes(javaType);
}

/** The type of one item, without its box: `int` for `Integer[]`. Undefined if a sequence meets no array. */
export function itemTypeOf(javaType: string, { many }: DataType): string | undefined {
  const item = many ? /^(.+)\[\]$/.exec(javaType)?.[1] : javaType;
  return item && (BOXES[item] ?? item);
}

/** How far the parameter is from the best one for the declared type. */
function distance(javaType: string, declared: DataType): number {
  const item = itemTypeOf(javaType, declared) ?? "";
  const rank = declared.item.kind === "atomic" ? holdersOf(declared.item.type).indexOf(item) : -1;
  if (rank < 0) return Infinity;
  const needsNull = declared.optional && !declared.many;
  return 2 * rank + Number(isPrimitive(javaType.replace("[]", "")) === needsNull);
}

function canGive(javaType: string, declared: DataType): boolean {
  if (declared.item.kind !== "atomic") return declared.item.kind === "empty";
  const { type } = declared.item;
  const holders = type.primitive === "decimal" ? holdersOf(XS.integer) : holdersOf(type);
  return [declared, { ...declared, many: false }].some((each) =>
    holders.includes(itemTypeOf(javaType, each) ?? ""),
  );
}

/** The overload that suits the declaration best, or else why none does. `named` are the pragma's native types. */
export function chooseMethod(
  methods: readonly JavaSignature[],
  declared: { readonly parameters: readonly DataType[]; readonly returns: DataType },
  named: readonly (string | undefined)[],
): JavaSignature | string {
  const statics = methods.filter(({ isStatic }) => isStatic);
  if (statics.length === 0) return methods.length > 0 ? "is not static" : "is no public method";
  const costOf = ({ parameters, returns }: JavaSignature): number =>
    parameters.length === declared.parameters.length && canGive(returns, declared.returns)
      ? declared.parameters.reduce((sum, type, at) => sum + distance(parameters[at] ?? "", type), 0)
      : Infinity;
  const fitting = statics.filter((method) => costOf(method) < Infinity);
  const wanted = fitting.filter(({ parameters }) =>
    named.every((name, at) => !name || name === parameters[at]),
  );
  const [best, next] = (wanted.length > 0 ? wanted : fitting).toSorted((a, b) => costOf(a) - costOf(b));
  const shown = (some: readonly JavaSignature[]): string =>
    some
      .map(({ parameters, returns }) => `${returns} (${parameters.join(", ")})`)
      .sort()
      .join(", or ");
  if (!best) return `is ${shown(statics)}, which does not suit the declared types`;
  return next && costOf(next) === costOf(best) ? `could be either ${shown([best, next])}` : best;
}
