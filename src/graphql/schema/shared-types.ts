import { EXACT_SCALARS } from "./scalars.js";

const CONDITION_FIELDS = `  "A path of XML names from the root element, such as \`CUSTOMER/ORDER/AMOUNT\`."
  field: String
  "One of =, !=, <, <=, >, >=, matches and sql-like."
  operator: String
  "An XQuery literal, a $variable or bare text. It is never run."
  value: String
  "Whether all children must pass, rather than one."
  everyChild: Boolean
  and: [FilterXQueryCondition!]
  or: [FilterXQueryCondition!]
  not: FilterXQueryCondition`;

/** The types that are the same in every dataspace, by the name that brings them into a schema. */
export const SHARED_TYPES = {
  SortDirection: `enum SortDirection {
  "Missing values come first."
  ASC
  "Missing values come last."
  DESC
}`,
  PageInfo: `type PageInfo {
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}`,
  PresenceFilter: `input PresenceFilter {
  isNull: Boolean
}`,
  FilterXQuery: `"Conditions, order and limits for any level of a result, by XML paths."
input FilterXQuery {
  filters: [FilterXQueryFilter!]
  orderBy: [FilterXQueryOrder!]
  limits: [FilterXQueryLimit!]
  variables: [FilterXQueryVariable!]
}

input FilterXQueryFilter {
  "The path of the elements that are kept or dropped."
  appliesTo: String!
${CONDITION_FIELDS}
}

input FilterXQueryCondition {
${CONDITION_FIELDS}
}

input FilterXQueryOrder {
  appliesTo: String!
  "Relative to appliesTo."
  field: String!
  "ascending or descending."
  sort: String
}

input FilterXQueryLimit {
  "A path, or * for every list without a limit of its own."
  appliesTo: String!
  "A number or a $variable."
  max: String!
}

input FilterXQueryVariable {
  name: String!
  value: String!
}`,
};

export const SCALAR_NAMES = ["String", "Boolean", "Int", "Float", "ID", ...EXACT_SCALARS.keys()];

/** Reserved whether a schema uses them or not, so that a new field never renames a type. */
export const RESERVED_TYPE_NAMES: readonly string[] = [
  "Query",
  "Mutation",
  "Subscription",
  "_Any",
  "_Entity",
  "_Service",
  ...SCALAR_NAMES.flatMap((name) => [name, `${name}Filter`, `${name}ListFilter`]),
  ...Object.values(SHARED_TYPES).flatMap((sdl) => sdl.match(/(?<=^(?:enum|type|input) )\w+/gm) ?? []),
];
