import {
  Kind,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type NameNode,
  type SelectionSetNode,
  type ValueNode,
} from "graphql";
import { DataspaceError } from "../../common/errors.js";
import { limitExceeded, type Limits } from "../../common/limits.js";
import { checkInputDepth, checkInputValues, checkListLength, type ArgumentSizes } from "./check-variables.js";

/** Validation compares fields of one key in pairs, and fragments with all beside them. So many steps per field. */
const STEPS_PER_FIELD = 25;
/** What describes the schema is as large as the schema, and no row limit sees it. */
const MAX_SCHEMA_ALIASES = 20;
const WHOLE_SCHEMA_FIELDS = new Set(["__schema", "_service", "_catalog"]);
const MAX_REPEATED_NAMES = 20;

const argumentSizes = new WeakMap<ExecutableDefinitionNode, ArgumentSizes>();

/** Known for the operations of a document that has been checked. */
export function argumentSizesOf(operation: ExecutableDefinitionNode): ArgumentSizes | undefined {
  return argumentSizes.get(operation);
}

/** Refuses a document that is too large to validate or to run. It need not be valid, and the work here is bounded. */
export function checkDocument({ definitions }: DocumentNode, limits: Limits): void {
  const fragments = definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const operations = definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  const byName = new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
  let steps = 0;
  const spend = (more: number): void => {
    if ((steps += more) <= limits.maxFields * STEPS_PER_FIELD) return;
    throw limitExceeded("maxFields", "The document repeats fields and fragments too often to be validated");
  };
  for (const definition of [...operations, ...fragments]) {
    const expansion = new Expansion(byName, limits, spend);
    expansion.definition(definition);
    argumentSizes.set(definition, expansion.sizes);
  }
}

/** A selection set, and the fragments that it lies in. */
interface Placed {
  readonly set: SelectionSetNode;
  readonly within: Spread | undefined;
}

interface Spread {
  readonly fragment: FragmentDefinitionNode;
  readonly outer: Spread | undefined;
}

/** The fields that share one key of the response. */
interface Merged {
  count: number;
  weight: number;
  describesSchema: boolean;
  readonly children: Placed[];
}

/** Walks one definition as if its fragments were written out, and stops at the first limit. */
class Expansion {
  readonly sizes: ArgumentSizes = { literals: 0, variableUses: new Map() };
  private fields = 0;
  private aliases = 0;
  private schemaAliases = 0;

  constructor(
    private readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>,
    private readonly limits: Limits,
    private readonly spend: (steps: number) => void,
  ) {}

  definition(node: ExecutableDefinitionNode): void {
    const variables = node.variableDefinitions ?? [];
    checkRepeats(variables.map(({ variable }) => variable));
    for (const variable of variables) {
      if (variable.defaultValue) this.value(variable.defaultValue, 0);
      this.directives(variable);
    }
    this.directives(node);
    const within = node.kind === Kind.FRAGMENT_DEFINITION ? { fragment: node, outer: undefined } : undefined;
    this.level([{ set: node.selectionSet, within }], 1, false);
  }

  private level(sets: readonly Placed[], depth: number, inSchema: boolean): void {
    const { maxDepth } = this.limits;
    if (depth > maxDepth) throw limitExceeded("maxDepth", `Fields are nested more than ${maxDepth} deep`);

    const byKey = new Map<string, Merged>();
    const spread = new Set<FragmentDefinitionNode>();
    let selections = 0;
    // An inline fragment is validated by itself, and again with each one around it.
    const collect = ({ set, within }: Placed, passes: number): void => {
      for (const node of set.selections) {
        selections++;
        this.spend(passes);
        this.directives(node);
        if (node.kind === Kind.FIELD) {
          const key = (node.alias ?? node.name).value;
          const merged = byKey.get(key) ?? { count: 0, weight: 0, describesSchema: false, children: [] };
          byKey.set(key, merged);
          const weight = this.field(node, inSchema);
          this.spend(passes * (merged.weight + merged.count++ * (weight - 1)));
          merged.weight += weight;
          merged.describesSchema ||= node.name.value === "__type" || WHOLE_SCHEMA_FIELDS.has(node.name.value);
          if (node.selectionSet) merged.children.push({ set: node.selectionSet, within });
        } else if (node.kind === Kind.INLINE_FRAGMENT) {
          collect({ set: node.selectionSet, within }, passes + 1);
        } else {
          const fragment = this.fragments.get(node.name.value);
          this.spend(passes * spread.size);
          // Validation reports a fragment that is unknown or lies in itself.
          if (!fragment || this.liesIn(fragment, within)) continue;
          spread.add(fragment);
          collect({ set: fragment.selectionSet, within: { fragment, outer: within } }, passes);
        }
      }
    };
    for (const placed of sets) collect(placed, 1);
    this.spend(spread.size * selections);
    for (const { children, describesSchema } of byKey.values()) {
      if (children.length > 0) this.level(children, depth + 1, inSchema || describesSchema);
    }
  }

  private liesIn(fragment: FragmentDefinitionNode, within: Spread | undefined): boolean {
    for (let spread = within; spread; spread = spread.outer) {
      if (spread.fragment === fragment) return true;
    }
    return false;
  }

  /** Gives the steps that it takes to compare the field with another. */
  private field(node: FieldNode, inSchema: boolean): number {
    const { maxFields, maxAliases } = this.limits;
    if (++this.fields > maxFields)
      throw limitExceeded("maxFields", `The operation selects more than ${maxFields} fields`);
    if (node.alias && ++this.aliases > maxAliases)
      throw limitExceeded("maxAliases", `The operation has more than ${maxAliases} aliases`);
    const copiesSchema = inSchema || WHOLE_SCHEMA_FIELDS.has(node.name.value);
    if (node.alias && copiesSchema && ++this.schemaAliases > MAX_SCHEMA_ALIASES)
      throw new DataspaceError(
        "LIMIT_EXCEEDED",
        `Introspection takes at most ${MAX_SCHEMA_ALIASES} aliases.`,
      );

    const before = this.sizes.literals;
    this.arguments(node);
    const [first, last] = [node.arguments?.[0]?.loc, node.arguments?.at(-1)?.loc];
    // Arguments are compared by printing them.
    return 1 + 10 * (this.sizes.literals - before) + ((last?.end ?? 0) - (first?.start ?? 0)) / 100;
  }

  private directives({ directives = [] }: Pick<FieldNode, "directives">): void {
    this.spend(directives.length);
    for (const directive of directives) this.arguments(directive);
  }

  private arguments({ arguments: given = [] }: Pick<FieldNode, "arguments">): void {
    checkRepeats(given);
    for (const { value } of given) this.value(value, 0);
  }

  private value(node: ValueNode, depth: number): void {
    const { sizes, limits } = this;
    checkInputValues(++sizes.literals, limits);
    if (node.kind === Kind.VARIABLE) {
      this.spend(1);
      sizes.variableUses.set(node.name.value, (sizes.variableUses.get(node.name.value) ?? 0) + 1);
    } else if (node.kind === Kind.OBJECT) {
      checkInputDepth(depth + 1, limits);
      for (const { value } of node.fields) this.value(value, depth + 1);
    } else if (node.kind === Kind.LIST) {
      checkInputDepth(depth, limits);
      checkListLength(node.values.length, limits);
      this.spend(node.values.length);
      for (const item of node.values) this.value(item, item.kind === Kind.LIST ? depth + 1 : depth);
    }
  }
}

/** Validation would give one error with the position of every repeat. */
function checkRepeats(nodes: readonly { readonly name: NameNode }[]): void {
  if (nodes.length <= MAX_REPEATED_NAMES) return;
  if (nodes.length - new Set(nodes.map(({ name }) => name.value)).size > MAX_REPEATED_NAMES)
    throw new DataspaceError(
      "GRAPHQL_VALIDATION_FAILED",
      "An argument or a variable can be named only once.",
    );
}
