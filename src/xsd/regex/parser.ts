import { DataspaceError } from "../../common/errors.js";
import { quote } from "../values/text.js";
import {
  codePointOf,
  complement,
  setOf,
  subtract,
  union,
  type CharacterSet,
  type CodePointRange,
} from "./character-set.js";
import { multiCharacterSet, propertySet, withCaseVariants } from "./unicode.js";

export type RegexNode =
  | { readonly kind: "set"; readonly set: CharacterSet }
  | { readonly kind: "choice"; readonly branches: readonly (readonly RegexNode[])[] }
  | { readonly kind: "group"; readonly body: RegexNode }
  | {
      readonly kind: "repeat";
      readonly body: RegexNode;
      readonly min: number;
      readonly max: number;
      readonly greedy: boolean;
    }
  | { readonly kind: "start" | "end" }
  | { readonly kind: "back-reference"; readonly group: number };

export interface Syntax {
  /** XQuery adds anchors, reluctant quantifiers and back-references to the syntax of XML Schema. */
  readonly language: "xsd" | "xquery";
  readonly flags: string;
}

export interface ParsedRegex {
  readonly root: RegexNode;
  readonly groupCount: number;
  readonly hasBackReferences: boolean;
}

/** Compiling cannot be interrupted, and takes time in proportion to these. `\w` alone has 800 ranges. */
const MAX_LENGTH = 10_000;
const MAX_RANGES = 100_000;
const MAX_NESTING = 200;
const MAX_REPEAT = 2 ** 31 - 1;
const SELF_ESCAPES = new Set("\\|.?*+(){}-[]^$");
const CONTROL_ESCAPES = new Map([
  ["n", "\n"],
  ["r", "\r"],
  ["t", "\t"],
]);
const QUANTIFIERS = new Map<string, [min: number, max: number]>([
  ["?", [0, 1]],
  ["*", [0, Infinity]],
  ["+", [1, Infinity]],
]);

function tooLarge(): DataspaceError {
  return new DataspaceError("LIMIT_EXCEEDED", "The regular expression is too large.");
}

function isDigit(character: string): boolean {
  return character >= "0" && character <= "9";
}

/** The `x` flag drops white space everywhere but in character classes. */
function withoutWhiteSpace(characters: readonly string[]): string[] {
  let depth = 0;
  let escaped = false;
  return characters.filter((character) => {
    if (depth === 0 && " \t\n\r".includes(character)) return false;
    if (!escaped && character === "[") depth++;
    if (!escaped && character === "]") depth--;
    escaped = !escaped && character === "\\";
    return true;
  });
}

class RegexParser {
  private readonly characters: readonly string[];
  private readonly isXQuery: boolean;
  private readonly closedGroups = new Set<number>();
  private position = 0;
  private depth = 0;
  private groupCount = 0;
  private rangeCount = 0;
  private hasBackReferences = false;

  constructor(
    private readonly pattern: string,
    private readonly syntax: Syntax,
  ) {
    this.characters = syntax.flags.includes("x") ? withoutWhiteSpace([...pattern]) : [...pattern];
    this.isXQuery = syntax.language === "xquery";
  }

  parse(): ParsedRegex {
    const root = this.choice();
    if (this.accept(")")) this.fail('")" closes no group');
    return { root, groupCount: this.groupCount, hasBackReferences: this.hasBackReferences };
  }

  /** regExp ::= piece* ("|" piece*)* */
  private choice(): RegexNode {
    const branches: RegexNode[][] = [];
    do {
      const pieces: RegexNode[] = [];
      while (!["", "|", ")"].includes(this.peek())) pieces.push(this.piece());
      branches.push(pieces);
    } while (this.accept("|"));
    return { kind: "choice", branches };
  }

  /** piece ::= atom (("?" | "*" | "+" | "{" quantity "}") "?"?)? */
  private piece(): RegexNode {
    const body = this.atom();
    let bounds = QUANTIFIERS.get(this.peek());
    if (bounds) this.position++;
    else if (this.accept("{")) bounds = this.quantity();
    else return body;
    return {
      kind: "repeat",
      body,
      min: bounds[0],
      max: bounds[1],
      greedy: !(this.isXQuery && this.accept("?")),
    };
  }

  /** quantity ::= number ("," number?)? */
  private quantity(): [min: number, max: number] {
    const min = this.number();
    const max = !this.accept(",") ? min : this.peek() === "}" ? Infinity : this.number();
    this.expect("}");
    if (max < min) this.fail("the quantifier's bounds are in the wrong order");
    return [min, max];
  }

  private number(): number {
    let digits = "";
    while (isDigit(this.peek())) digits += this.next();
    if (digits === "") this.fail("a quantifier needs a number");
    return Math.min(Number(digits), MAX_REPEAT);
  }

  /** atom ::= Char | "." | "^" | "$" | escape | backReference | charClassExpr | "(" regExp ")" */
  private atom(): RegexNode {
    const character = this.next();
    if (character === "(") return this.group();
    if (character === "[") return { kind: "set", set: this.characterClass() };
    if (character === ".")
      return { kind: "set", set: complement(setOf(this.syntax.flags.includes("s") ? "" : "\n\r")) };
    if (this.isXQuery && character === "^") return { kind: "start" };
    if (this.isXQuery && character === "$") return { kind: "end" };
    if (this.isXQuery && character === "\\" && isDigit(this.peek())) return this.backReference();
    if ("?*+{".includes(character)) this.fail(`"${character}" has nothing to repeat`);
    if ("]}".includes(character)) this.fail(`"${character}" must be escaped`);
    const found = character === "\\" ? this.escape() : codePointOf(character);
    return { kind: "set", set: typeof found === "number" ? this.range(found, found) : found };
  }

  private group(): RegexNode {
    const number = ++this.groupCount;
    const body = this.nested(() => this.choice());
    this.expect(")");
    this.closedGroups.add(number);
    return { kind: "group", body };
  }

  /** Further digits belong to the reference as long as there is such a group. */
  private backReference(): RegexNode {
    let group = Number(this.next());
    while (group > 0 && isDigit(this.peek()) && group * 10 + Number(this.peek()) <= this.groupCount) {
      group = group * 10 + Number(this.next());
    }
    if (!this.closedGroups.has(group)) this.fail(`no group ${group} ends before the reference to it`);
    this.hasBackReferences = true;
    return { kind: "back-reference", group };
  }

  /** After a backslash: one code point, or a set. */
  private escape(): number | CharacterSet {
    const letter = this.next();
    if (SELF_ESCAPES.has(letter) || CONTROL_ESCAPES.has(letter))
      return codePointOf(CONTROL_ESCAPES.get(letter) ?? letter);
    if (letter !== "p" && letter !== "P")
      return this.counted(multiCharacterSet(letter) ?? this.fail(`\\${letter} is not an escape`));
    this.expect("{");
    let name = "";
    while (!this.accept("}")) name += this.next();
    const set = propertySet(name) ?? this.fail(`${quote(name)} is not a Unicode category or block`);
    return this.counted(letter === "p" ? set : complement(set));
  }

  /** charClassExpr ::= "[" "^"? (charRange | escape)+ ("-" charClassExpr)? "]" */
  private characterClass(): CharacterSet {
    const negated = this.accept("^");
    const parts: CharacterSet[] = [];
    while (this.peek() !== "]" && !this.atSubtraction()) parts.push(this.classPart(parts.length === 0));
    if (parts.length === 0) this.fail("a character class is empty");
    let set = negated ? complement(union(parts.flat())) : union(parts.flat());
    if (this.atSubtraction()) {
      this.position += 2;
      set = subtract(
        set,
        this.nested(() => this.characterClass()),
      );
    }
    this.expect("]");
    return set;
  }

  private atSubtraction(offset = 0): boolean {
    return this.peek(offset) === "-" && this.peek(offset + 1) === "[";
  }

  private classPart(isFirst: boolean): CharacterSet {
    const isHyphen = this.peek() === "-";
    const first = this.classCharacter();
    if (typeof first !== "number") return first;
    if (isHyphen && !isFirst && this.isXQuery && this.peek() !== "]" && !this.atSubtraction()) {
      this.fail('"-" must be escaped, or stand first or last in its class');
    }
    const startsRange =
      !isHyphen && this.peek() === "-" && !"[]".includes(this.peek(1)) && !this.atSubtraction(1);
    if (!startsRange) return this.range(first, first);
    this.position++;
    const last = this.classCharacter();
    if (typeof last !== "number") this.fail("a range must end in a single character");
    if (last < first) this.fail("a range's ends are in the wrong order");
    return this.range(first, last);
  }

  private classCharacter(): number | CharacterSet {
    const character = this.next();
    if (character === "[") this.fail('"[" must be escaped in a character class');
    return character === "\\" ? this.escape() : codePointOf(character);
  }

  private range(...range: CodePointRange): CharacterSet {
    return this.syntax.flags.includes("i") ? withCaseVariants(range) : [range];
  }

  private counted(set: CharacterSet): CharacterSet {
    this.rangeCount += set.length;
    if (this.rangeCount > MAX_RANGES) throw tooLarge();
    return set;
  }

  private nested<T>(parse: () => T): T {
    if (++this.depth > MAX_NESTING) this.fail(`it is nested more than ${MAX_NESTING} deep`);
    const result = parse();
    this.depth--;
    return result;
  }

  private peek(offset = 0): string {
    return this.characters[this.position + offset] ?? "";
  }

  private next(): string {
    return this.characters[this.position++] ?? this.fail("it ends too early");
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  private expect(character: string): void {
    if (!this.accept(character)) this.fail(`"${character}" is missing`);
  }

  private fail(reason: string): never {
    const column = Math.min(this.position, this.characters.length);
    throw new DataspaceError(
      "FORX0002",
      `Invalid regular expression ${quote(this.pattern)} at character ${column}: ${reason}.`,
    );
  }
}

export function parseRegex(pattern: string, syntax: Syntax): ParsedRegex {
  if (syntax.language === "xquery" && pattern.length > MAX_LENGTH) throw tooLarge();
  return new RegexParser(pattern, syntax).parse();
}
