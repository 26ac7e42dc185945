import { DataspaceError } from "../../common/errors.js";

/** A comparison (`field`, `operator`, `value`, perhaps `everyChild`), or one of `and`, `or` and `not`. */
export interface Filter {
  readonly field?: string | null;
  readonly operator?: string | null;
  readonly value?: string | null;
  readonly everyChild?: boolean | null;
  readonly and?: readonly Filter[] | null;
  readonly or?: readonly Filter[] | null;
  readonly not?: Filter | null;
}

/** The plain form of a FilterXQuery, which every front end shares. Null means absent. */
export interface FilterData {
  readonly filters?: readonly (Filter & { readonly appliesTo: string })[] | null;
  readonly orderBy?: readonly FilterOrder[] | null;
  readonly limits?: readonly { readonly appliesTo: string; readonly max: string }[] | null;
  readonly variables?: readonly { readonly name: string; readonly value: string }[] | null;
}

interface FilterOrder {
  readonly appliesTo: string;
  /** Relative to `appliesTo`. */
  readonly field: string;
  readonly sort?: string | null;
}

type FilterValue = string | number | bigint | boolean;
type Comparison = [field: string, operator: string, value: FilterValue, everyChild?: boolean];
/** `not` ignores the second filter. */
type Compound = [first: Filter, second: Filter | null | undefined, operator: string];

/** Builds a filter with the methods and constants of the Java class `com.bea.ld.filter.FilterXQuery`. */
export class FilterXQuery implements FilterData {
  static readonly LESS_THAN = "<";
  static readonly LESS_THAN_EQUAL = "<=";
  static readonly GREATER_THAN = ">";
  static readonly GREATER_THAN_EQUAL = ">=";
  static readonly EQUAL = "=";
  static readonly NOT_EQUAL = "!=";
  static readonly MATCHES = "matches";
  static readonly BEA_SQL_LIKE = "sql-like";
  static readonly AND = "and";
  static readonly OR = "or";
  static readonly NOT = "not";
  static readonly ASCENDING = "ascending";
  static readonly DESCENDING = "descending";
  /** As the path of a limit: every list that has no limit of its own. */
  static readonly ANY_TYPE_LIMIT = "*";

  filters: NonNullable<FilterData["filters"]> = [];
  orderBy: NonNullable<FilterData["orderBy"]> = [];
  limits: NonNullable<FilterData["limits"]> = [];
  variables: NonNullable<FilterData["variables"]> = [];

  createFilter(...parts: Comparison | Compound): Filter {
    if (isComparison(parts)) {
      const [field, operator, value, everyChild = false] = parts;
      return { field, operator, value: valueText(value), everyChild };
    }
    const [first, second, operator] = parts;
    const logic = operator.toLowerCase();
    if (logic === FilterXQuery.NOT) return { not: first };
    if (logic !== FilterXQuery.AND && logic !== FilterXQuery.OR) {
      throw new DataspaceError("BAD_USER_INPUT", `Filters combine by and, or and not, not by "${operator}".`);
    }
    if (!second) throw new DataspaceError("BAD_USER_INPUT", `"${operator}" needs two filters.`);
    return { [logic]: [first, second] };
  }

  addFilter(appliesTo: string, ...parts: [filter: Filter] | Comparison | Compound): this {
    const filter = parts.length === 1 ? parts[0] : this.createFilter(...parts);
    this.filters = [...this.filters, { ...filter, appliesTo }];
    return this;
  }

  addOrderBy(appliesTo: string, field: string, sort: string = FilterXQuery.ASCENDING): this {
    this.orderBy = [...this.orderBy, { appliesTo, field, sort }];
    return this;
  }

  getOrderByList(): readonly FilterOrder[] {
    return this.orderBy;
  }

  setOrderByList(orderBy: readonly FilterOrder[]): this {
    this.orderBy = [...orderBy];
    return this;
  }

  /** Replaces an earlier limit on the same path. */
  setLimit(appliesTo: string, max: string | number | bigint): this {
    const others = this.limits.filter((limit) => limit.appliesTo !== appliesTo);
    this.limits = [...others, { appliesTo, max: valueText(max) }];
    return this;
  }

  getExternalVariables(): Map<string, string> {
    return new Map(this.variables.map(({ name, value }) => [name, value]));
  }

  setExternalVariables(
    variables: ReadonlyMap<string, FilterValue> | Readonly<Record<string, FilterValue>>,
  ): this {
    const entries = isMap(variables) ? [...variables] : Object.entries(variables);
    this.variables = entries.map(([name, value]) => ({ name, value: valueText(value) }));
    return this;
  }
}

function isMap(variables: object): variables is ReadonlyMap<string, FilterValue> {
  return variables instanceof Map;
}

function isComparison(parts: Comparison | Compound): parts is Comparison {
  return typeof parts[0] === "string";
}

function valueText(value: FilterValue): string {
  if (typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `${value} may have been rounded. Give it as a string or bigint.`,
    );
  }
  return String(value);
}
