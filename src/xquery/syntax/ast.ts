import type { SourceFile } from "../../common/location.js";
import type { QName } from "../../xml/qname.js";

/** Offsets into the text of the module's source; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Namespaces by prefix. `""` is the default element namespace, and is absent or `""` when there is none. */
export type Namespaces = ReadonlyMap<string, string>;

// Modules

/** A `.ds` file or an ad hoc query. Every name in it is resolved. */
export interface Module {
  readonly source: SourceFile;
  /** The prolog's bindings and the predeclared ones. */
  readonly namespaces: Namespaces;
  readonly settings: Settings;
  readonly schemaImports: readonly SchemaImport[];
  /** The `xds` and `xfl` pragmas. */
  readonly pragmas: readonly Pragma[];
  readonly variables: readonly VariableDeclaration[];
  readonly functions: readonly FunctionDeclaration[];
  readonly body: Expr | Block | undefined;
  /** Declarations that a syntax error cut short, so that their uses are not reported as well. */
  readonly unparsed: readonly { readonly kind: "function" | "variable"; readonly name: QName }[];
}

/** Boundary space, the default empty order and the default namespaces are already applied to the tree. */
export interface Settings {
  readonly baseUri: string | undefined;
  readonly construction: "preserve" | "strip";
  readonly preserveNamespaces: boolean;
  readonly inheritNamespaces: boolean;
}

export interface SchemaImport extends Span {
  readonly namespace: string;
  readonly locations: readonly string[];
}

/** `(::pragma NAME xml ::)`. The span is that of the XML alone. */
export interface Pragma extends Span {
  readonly name: string;
}

/** Where a variable is introduced. */
export interface Binding extends Span {
  readonly name: QName;
  readonly type: SequenceType | undefined;
}

export interface VariableDeclaration extends Binding {
  /** Absent when the variable is external. */
  readonly value: Expr | undefined;
}

export interface FunctionDeclaration extends Span {
  /** `xqse` is `declare xqse function`: a block without side effects. */
  readonly kind: "function" | "procedure" | "xqse";
  readonly name: QName;
  readonly parameters: readonly Binding[];
  readonly returnType: SequenceType | undefined;
  /** Absent when the function is external. */
  readonly body: Expr | Block | undefined;
  readonly pragma: Pragma | undefined;
}

// Types

/** `empty-sequence()` and `empty()` have the item type `empty` and the occurrence `?`. */
export interface SequenceType extends Span {
  readonly item: ItemType;
  readonly occurrence: "" | "?" | "*" | "+";
}

export type ItemType =
  | { readonly kind: "empty" }
  | { readonly kind: "item" }
  | { readonly kind: "atomic"; readonly name: QName }
  | { readonly kind: "changed-element"; readonly name: QName }
  | KindTest;

export type KindTest =
  | { readonly kind: "node" }
  | { readonly kind: "text" }
  | { readonly kind: "comment" }
  | { readonly kind: "processing-instruction"; readonly target: string | undefined }
  | { readonly kind: "document-node"; readonly element: ElementTest | SchemaElementTest | undefined }
  | ElementTest
  | SchemaElementTest
  | { readonly kind: "attribute"; readonly name: QName | undefined; readonly typeName: QName | undefined }
  | { readonly kind: "schema-attribute"; readonly name: QName };

export interface ElementTest {
  readonly kind: "element";
  readonly name: QName | undefined;
  readonly typeName: QName | undefined;
  /** `element(N, T?)`. */
  readonly nillable: boolean;
}

export interface SchemaElementTest {
  readonly kind: "schema-element";
  readonly name: QName;
}

export type NodeTest =
  | { readonly kind: "name"; readonly name: QName }
  /** `*`, `p:*` or `*:local`: a part that is absent matches anything. */
  | {
      readonly kind: "wildcard";
      readonly uri: string | undefined;
      readonly local: string | undefined;
      readonly prefix?: string;
    }
  | KindTest;

// Expressions

/** Parentheses, `ordered {}`, `unordered {}` and extension expressions leave no node of their own. */
export type Expr =
  | Literal
  | VariableReference
  | ContextItem
  | SequenceExpr
  | Call
  | Root
  | Path
  | Step
  | Filter
  | Flwor
  | Quantified
  | Typeswitch
  | If
  | Logical
  | Comparison
  | Arithmetic
  | Unary
  | Range
  | SetOperation
  | TypeTest
  | Cast
  | Validate
  | ElementConstructor
  | AttributeConstructor
  | ComputedElement
  | ComputedAttribute
  | ContentConstructor
  | ProcessingInstructionConstructor;

export interface Literal extends Span {
  readonly kind: "literal";
  readonly type: "string" | "integer" | "decimal" | "double";
  /** A number as written; a string with its references expanded. */
  readonly value: string;
}

export interface VariableReference extends Span {
  readonly kind: "variable";
  readonly name: QName;
}

export interface ContextItem extends Span {
  readonly kind: "contextItem";
}

/** `()`, or two and more items with commas. */
export interface SequenceExpr extends Span {
  readonly kind: "sequence";
  readonly items: readonly Expr[];
}

/** Constructor functions such as `xs:date("...")` are calls too. */
export interface Call extends Span {
  readonly kind: "call";
  readonly name: QName;
  readonly args: readonly Expr[];
  readonly namespaces: Namespaces;
}

/** A leading `/`. */
export interface Root extends Span {
  readonly kind: "root";
}

/** `left/right`, nested to the left. `a//b` is `a/descendant-or-self::node()/b`. */
export interface Path extends Span {
  readonly kind: "path";
  readonly left: Expr;
  readonly right: Expr;
}

export type Axis =
  | "child"
  | "descendant"
  | "attribute"
  | "self"
  | "descendant-or-self"
  | "following-sibling"
  | "following"
  | "parent"
  | "ancestor"
  | "preceding-sibling"
  | "preceding"
  | "ancestor-or-self";

export interface Step extends Span {
  readonly kind: "step";
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Expr[];
}

/** A primary expression with one or more predicates. */
export interface Filter extends Span {
  readonly kind: "filter";
  readonly base: Expr;
  readonly predicates: readonly Expr[];
}

/** The first clause is `for` or `let`; the others come in any order. */
export interface Flwor extends Span {
  readonly kind: "flwor";
  readonly clauses: readonly Clause[];
  readonly result: Expr;
}

export type Clause = ForClause | LetClause | WhereClause | GroupClause | OrderByClause;

export interface ForClause extends Binding {
  readonly kind: "for";
  readonly position: QName | undefined;
  readonly value: Expr;
}

export interface LetClause extends Binding {
  readonly kind: "let";
  readonly value: Expr;
}

export interface WhereClause extends Span {
  readonly kind: "where";
  readonly condition: Expr;
}

/**
 * `group $row as $rows by $row/A as $a`. After it, of the FLWOR's own variables only the names of the
 * partitions and keys are in scope.
 */
export interface GroupClause extends Span {
  readonly kind: "group";
  readonly partitions: readonly GroupPartition[];
  readonly keys: readonly GroupKey[];
}

/** Binds `name` to the values that `value`, a variable, had in the tuples of the group. */
export interface GroupPartition extends Span {
  readonly kind: "partition";
  readonly value: Expr;
  readonly name: QName;
}

export interface GroupKey extends Span {
  readonly kind: "groupKey";
  readonly value: Expr;
  readonly name: QName | undefined;
}

/** Every sort is stable and by code point, so neither `stable` nor `collation` is kept. */
export interface OrderByClause extends Span {
  readonly kind: "orderBy";
  readonly keys: readonly OrderKey[];
}

export interface OrderKey extends Span {
  readonly kind: "orderKey";
  readonly value: Expr;
  readonly descending: boolean;
  readonly emptyGreatest: boolean;
}

/** One binding a node: `some $a in A, $b in B satisfies C` is two nested nodes. */
export interface Quantified extends Span {
  readonly kind: "quantified";
  readonly quantifier: "some" | "every";
  readonly name: QName;
  readonly type: SequenceType | undefined;
  readonly value: Expr;
  readonly condition: Expr;
}

export interface Typeswitch extends Span {
  readonly kind: "typeswitch";
  readonly operand: Expr;
  /** The last one is the default. */
  readonly cases: readonly TypeswitchCase[];
}

export interface TypeswitchCase extends Span {
  readonly kind: "case";
  readonly name: QName | undefined;
  /** Absent on the default. */
  readonly type: SequenceType | undefined;
  readonly result: Expr;
}

export interface If extends Span {
  readonly kind: "if";
  readonly condition: Expr;
  readonly whenTrue: Expr;
  readonly whenFalse: Expr;
}

interface Operands extends Span {
  readonly left: Expr;
  readonly right: Expr;
}

export interface Logical extends Operands {
  readonly kind: "logical";
  readonly operator: "and" | "or";
}

export type ComparisonOperator = "eq" | "ne" | "lt" | "le" | "gt" | "ge";

export type Comparison = ValueComparison | NodeComparison;

/** `=` is a `generalComparison` with the operator `eq`, and so on. */
export interface ValueComparison extends Operands {
  readonly kind: "valueComparison" | "generalComparison";
  readonly operator: ComparisonOperator;
}

export interface NodeComparison extends Operands {
  readonly kind: "nodeComparison";
  readonly operator: "is" | "<<" | ">>";
}

export interface Arithmetic extends Operands {
  readonly kind: "arithmetic";
  readonly operator: "+" | "-" | "*" | "div" | "idiv" | "mod";
}

export interface Unary extends Span {
  readonly kind: "unary";
  readonly operator: "+" | "-";
  readonly operand: Expr;
}

export interface Range extends Operands {
  readonly kind: "range";
}

export interface SetOperation extends Operands {
  readonly kind: "setOperation";
  readonly operator: "union" | "intersect" | "except";
}

export interface TypeTest extends Span {
  readonly kind: "instanceOf" | "treat";
  readonly operand: Expr;
  readonly type: SequenceType;
}

export interface Cast extends Span {
  readonly kind: "cast" | "castable";
  readonly operand: Expr;
  readonly typeName: QName;
  /** `cast as T?`. */
  readonly optional: boolean;
  readonly namespaces: Namespaces;
}

export interface Validate extends Span {
  readonly kind: "validate";
  readonly mode: "strict" | "lax";
  readonly operand: Expr;
}

/** A direct constructor, or a computed one with a constant name. */
export interface ElementConstructor extends Span {
  readonly kind: "element";
  readonly name: QName;
  /** `<a?>`: left out when it would be empty. */
  readonly optional: boolean;
  /** What the `xmlns` attributes of this and the enclosing direct constructors declare. */
  readonly declaredNamespaces: Namespaces;
  readonly attributes: readonly AttributeConstructor[];
  /** Literal text is a string literal. Spaces go between the atomic values of one part, not between parts. */
  readonly content: readonly Expr[];
}

/** An attribute of a direct constructor, or a computed one with a constant name. */
export interface AttributeConstructor extends Span {
  readonly kind: "attribute";
  readonly name: QName;
  /** `a?="..."`: left out when it would be empty. */
  readonly optional: boolean;
  /** Parts, as for an element. */
  readonly content: readonly Expr[];
}

export interface ComputedElement extends Span {
  readonly kind: "computedElement";
  readonly name: Expr;
  readonly content: Expr;
  readonly namespaces: Namespaces;
  readonly declaredNamespaces: Namespaces;
}

export interface ComputedAttribute extends Span {
  readonly kind: "computedAttribute";
  readonly name: Expr;
  readonly content: Expr;
  readonly namespaces: Namespaces;
}

export interface ContentConstructor extends Span {
  readonly kind: "document" | "text" | "comment";
  readonly content: Expr;
}

export interface ProcessingInstructionConstructor extends Span {
  readonly kind: "processingInstruction";
  /** A constant target is a string literal. */
  readonly target: Expr;
  readonly content: Expr;
}

// XQSE

export type Statement =
  | Block
  | DeclareStatement
  | SetStatement
  | IfStatement
  | WhileStatement
  | IterateStatement
  | TryStatement
  | ReturnStatement
  | JumpStatement
  | ExpressionStatement;

export interface Block extends Span {
  readonly kind: "block";
  readonly statements: readonly Statement[];
}

/** In scope for the rest of its block. */
export interface DeclareStatement extends Binding {
  readonly kind: "declare";
  readonly value: Expr | undefined;
}

export interface SetStatement extends Span {
  readonly kind: "set";
  readonly name: QName;
  readonly value: Expr;
}

export interface IfStatement extends Span {
  readonly kind: "ifStatement";
  readonly condition: Expr;
  readonly whenTrue: Statement;
  readonly whenFalse: Statement | undefined;
}

export interface WhileStatement extends Span {
  readonly kind: "while";
  readonly condition: Expr;
  readonly body: Block;
}

export interface IterateStatement extends Binding {
  readonly kind: "iterate";
  readonly position: QName | undefined;
  readonly value: Expr;
  readonly body: Block;
}

export interface TryStatement extends Span {
  readonly kind: "try";
  readonly body: Block;
  readonly catches: readonly CatchClause[];
}

export interface CatchClause extends Span {
  readonly kind: "catch";
  /** Matches the error's code. */
  readonly test: Extract<NodeTest, { kind: "name" | "wildcard" }>;
  /** Up to three: the code, the message and the error object. */
  readonly variables: readonly QName[];
  readonly body: Block;
}

export interface ReturnStatement extends Span {
  readonly kind: "return";
  readonly value: Expr;
}

export interface JumpStatement extends Span {
  readonly kind: "break" | "continue";
}

/** Run for its effect: usually a procedure call or `fn:error`. */
export interface ExpressionStatement extends Span {
  readonly kind: "expressionStatement";
  readonly value: Expr;
}
