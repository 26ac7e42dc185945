import type { Diagnostic } from "../../common/diagnostic.js";
import type { ScopedNames } from "../../dataspace/model/scoped-names.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { FieldStep } from "../../plan/selection.js";
import type { Member, ComplexType, ElementDeclaration, SimpleType } from "../../xsd/schema.js";

/**
 * A dataspace in GraphQL's terms: the SDL is written from it and operations are compiled against it. Names are
 * filled in once all types are known, and nothing changes after `describeApi` returns.
 */
export interface Api {
  readonly rootFields: ReadonlyMap<string, ApiField>;
  readonly mutations: ReadonlyMap<string, Mutation>;
  /** The create mutations whose records are traced to rows, by their procedures. Primary ones come first. */
  readonly creators: ReadonlyMap<DataFunction, Creator>;
  /** The mutations that are made from those, such as `updateCustomerWhere`. */
  readonly derivedMutations: ReadonlyMap<string, DerivedMutation>;
  /** The types of other subgraphs that the configuration refers to. */
  readonly foreignEntities: readonly ObjectShape[];
  /** By the global element that they stand for, or else by their type. */
  readonly objects: ReadonlyMap<ElementDeclaration | ComplexType, ObjectShape>;
  /** The names of types and fields, by what they stand for. */
  readonly names: ScopedNames;
  readonly diagnostics: readonly Diagnostic[];
  /** Whether a schema coordinate, such as `Customer.getOrders`, is missing only because `graphql.expose` hides it. */
  leavesOut(coordinate: string): boolean;
}

export type Shape = Leaf | ObjectShape;

export type AtomicLeaf =
  | {
      readonly kind: "scalar";
      readonly name: ScalarName;
      readonly type: SimpleType;
      readonly normalForm?: (text: string) => string;
    }
  | EnumShape;

/** A string whose text is JSON: any value, or an array of one dimension. */
export type JsonLeaf =
  | { readonly kind: "json"; readonly type: SimpleType }
  | { readonly kind: "array"; readonly item: Leaf; readonly type: SimpleType };

export type Leaf =
  | AtomicLeaf
  | JsonLeaf
  /** An XSD list type. */
  | { readonly kind: "tokens"; readonly item: Leaf; readonly type: SimpleType }
  | { readonly kind: "xml" };

export type ScalarName =
  | "ID"
  | "String"
  | "Boolean"
  | "Int"
  | "Float"
  | "BigInt"
  | "Decimal"
  | "Date"
  | "Time"
  | "DateTime"
  | "Duration";

/** The types generated for a type are named by these suffixes. An earlier one has the first pick of a name. */
export const HELPERS = [
  "Filter",
  "OrderBy",
  "ListFilter",
  "Connection",
  "Edge",
  "Aggregate",
  "Input",
  "Field",
  "Group",
  "GroupKey",
  "Sum",
  "Avg",
  "MinMax",
  "AggregateFilter",
  "NumberFilter",
  "MinMaxFilter",
  "AggregateOrderBy",
  "GroupOrderBy",
  "NumberOrderBy",
  "MinMaxOrderBy",
] as const;

export type Helper = (typeof HELPERS)[number];

export interface NamedShape {
  name: string;
  readonly helpers: Map<Helper, string>;
  readonly description: string | undefined;
}

export interface EnumShape extends NamedShape {
  readonly kind: "enum";
  readonly type: SimpleType;
  readonly namesByValue: ReadonlyMap<string, string>;
  readonly valuesByName: ReadonlyMap<string, string>;
}

export interface ObjectShape extends NamedShape {
  readonly kind: "object";
  readonly type: ComplexType;
  /** Members in the schema's order, then navigations. */
  readonly properties: Property[];
  readonly fields: Map<string, ApiField>;
  /** By name in the type's filter, where the names of operators are taken. */
  readonly filterFields: Map<string, Property>;
}

/** Something that can be read: a member, a navigation, a root function or a procedure's result. */
export interface Property {
  name: string;
  readonly description: string | undefined;
  readonly origin:
    | { readonly kind: "member"; readonly member: Member }
    | { readonly kind: "navigation"; readonly function: DataFunction }
    /** An entity of another subgraph, whose key is in the same record. */
    | { readonly kind: "reference" }
    /** The record that a create procedure's key stands for. */
    | (FieldStep & { readonly kind: "sameKey" })
    | { readonly kind: "result"; readonly function: DataFunction }
    | { readonly kind: "call"; readonly function: DataFunction; readonly parameters: readonly Parameter[] };
  readonly shape: Shape;
  readonly many: boolean;
  /** Whether the value, or each item of a list, may be null. */
  readonly nullable: boolean;
}

export interface Parameter {
  readonly name: string;
  readonly shape: Shape;
  /** Set when the argument is to become an element of this declaration. */
  readonly element: ElementDeclaration | undefined;
  readonly optional: boolean;
  readonly many: boolean;
}

export interface KeyArgument {
  readonly name: string;
  readonly path: readonly Member[];
  readonly leaf: AtomicLeaf;
}

export type ApiField =
  | { readonly kind: "read"; readonly property: Property }
  | { readonly kind: "connection" | "aggregate"; readonly property: Property; readonly shape: ObjectShape }
  | {
      readonly kind: "byKey";
      readonly property: Property;
      readonly key: readonly KeyArgument[];
      /** Set where the fields are unique, but not what identifies the record to other subgraphs. */
      readonly isAlternate?: true;
    };

/** The name of one of our arguments, such as `limit`, which gives way to a function's own parameter. */
export function argumentName({ origin }: Property, wanted: string): string {
  let name = wanted;
  while (origin.kind === "call" && origin.parameters.some((parameter) => parameter.name === name))
    name += "_";
  return name;
}

export interface Mutation {
  readonly procedure: DataFunction;
  readonly arguments: readonly MutationArgument[];
  /** What the procedure returns. One that returns nothing gives the count of its records, or true. */
  readonly result: Property | "count" | "done";
}

export type MutationArgument = { readonly kind: "plain"; readonly parameter: Parameter } | RecordsArgument;

export interface RecordsArgument {
  readonly kind: "create" | "update" | "delete";
  readonly name: string;
  readonly parameter: Parameter;
  readonly input: RecordInput;
}

/** How the records that a service writes are found, and read again by their keys. */
export interface ChangedRecords {
  /** Such as `CustomerChanges`, which has `count` and `records`. */
  readonly typeName: string;
  /** The root field that lists them all, and its function. */
  readonly list: Property;
  readonly read: DataFunction;
  readonly shape: ObjectShape;
  readonly key: readonly KeyArgument[];
}

interface DerivedBase {
  /** The name of the mutation whose procedure it calls, and whose rules bind it. */
  readonly baseName: string;
  readonly procedure: DataFunction;
  readonly argument: RecordsArgument;
  readonly records: ChangedRecords;
}

/** An update or delete of the records that meet a filter. */
export interface FilteredMutation extends DerivedBase {
  readonly kind: "where";
  /** The fields whose old values the locking policy asks for, each with the fields that lead to it. */
  readonly versions: readonly FieldPath[];
  readonly increment: { readonly typeName: string; readonly fields: readonly Property[] } | undefined;
}

/** Its own procedure is the update. */
export interface UpsertMutation extends DerivedBase, Pick<FilteredMutation, "versions"> {
  readonly kind: "upsert";
  readonly creator: Creator;
  /** The service's key, and then its other unique ones. */
  readonly keys: readonly UniqueKey[];
}

export type DerivedMutation =
  (DerivedBase & { readonly kind: "returning" }) | FilteredMutation | UpsertMutation;

/** A field of a record, after those that lead to it. */
export type FieldPath = readonly Property[];

export type UniqueKey = readonly { readonly members: readonly Member[]; readonly path: FieldPath }[];

/** A create mutation, as other mutations use it. */
export interface Creator {
  readonly name: string;
  readonly procedure: DataFunction;
  readonly argument: RecordsArgument;
  /** Gives all of the service's records. */
  readonly read: DataFunction;
  /** With the member of the procedure's result that holds each field, if one does. */
  readonly key: readonly (UniqueKey[number] & { readonly returnedAs: Member | undefined })[];
  /** The fields that the database numbers. */
  readonly generated: readonly FieldPath[];
  /** Whether one call can take many records, and is sure to return their keys in the same order. */
  readonly answersInOrder: boolean;
}

/** A navigation under which the input of a create can nest new records. */
export interface NestedCreate {
  readonly property: Property;
  readonly target: Creator;
  /** Whether the outer record refers to the nested one, and not the other way round. */
  readonly isParent: boolean;
  readonly many: boolean;
  /** The fields of the outer and the nested record that must be equal. */
  readonly pairs: readonly { readonly own: FieldPath; readonly theirs: FieldPath }[];
  /** The values that the navigation demands of a nested record. */
  readonly constants: readonly {
    readonly path: FieldPath;
    readonly text: string;
    readonly type: SimpleType;
  }[];
}

/** The input types of a record are named by these suffixes. */
export const INPUT_ROLES = [
  "CreateInput",
  "KeyValues",
  "SetInput",
  "ExpectInput",
  "Change",
  "Deletion",
  "ListChange",
] as const;

export type InputRole = (typeof INPUT_ROLES)[number];

/** What a client can write of one kind of record. A field that cannot be written is not in it. */
export interface RecordInput {
  readonly names: ReadonlyMap<InputRole, string>;
  readonly fields: InputField[];
  readonly links: NestedCreate[];
  /** Empty where a record is found by its old values, or by the record around it. */
  readonly key: readonly KeyArgument[];
}

export interface InputField {
  readonly property: Property;
  readonly member: Member;
  /** False for a field of a table that is only looked up. */
  readonly creatable: boolean;
  readonly nested: RecordInput | undefined;
}
