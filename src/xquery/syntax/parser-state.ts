import type { Report } from "../../common/diagnostic.js";
import type { SourceFile } from "../../common/location.js";
import type { QName } from "../../xml/qname.js";
import { NameResolver } from "./names.js";
import { Scanner } from "./scanner.js";
import { childNodes, type SyntaxNode } from "./walk.js";

/** Everything that reads the tree is recursive, so its depth is bounded here, once. */
const MAX_DEPTH = 400;
const TOO_DEEP = `Expressions nest or chain more than ${MAX_DEPTH} deep here. Move a part into a variable or a function.`;

/** What the functions of the grammar share. */
export class Parser extends Scanner {
  readonly names: NameResolver;
  /** The prolog may set these after their use, so they are read in `names.later`. */
  readonly defaults: { preserveSpace: boolean; emptyGreatest: boolean; baseUri: string | undefined } = {
    preserveSpace: false,
    emptyGreatest: false,
    baseUri: undefined,
  };
  /** False for nearly every text, whose indentation then need not be kept until the prolog is known. */
  readonly mayPreserveSpace: boolean;
  private depth = 0;

  constructor(source: SourceFile, report: Report) {
    super(source, report);
    this.names = new NameResolver(this);
    this.mayPreserveSpace = /boundary-space|xmlspace/.test(source.text);
  }

  /** Every recursion of the grammar passes through here. */
  nested<Node>(parse: (parser: Parser) => Node): Node {
    if (++this.depth > MAX_DEPTH) this.fail(TOO_DEEP, this.position, "LIMIT_EXCEEDED");
    const node = parse(this);
    this.depth--;
    return node;
  }

  /** Chains such as `a or b or c` are parsed by loops, but make deep trees all the same. */
  limitDepth<Node extends SyntaxNode>(node: Node, depth = 0): Node {
    if (depth > MAX_DEPTH) this.fail(TOO_DEEP, node.start, "LIMIT_EXCEEDED");
    for (const child of childNodes(node)) this.limitDepth(child, depth + 1);
    return node;
  }

  /** Goes on at the top level after a syntax error. */
  restartAt(offset: number): void {
    this.depth = 0;
    this.names.scope = this.names.prolog;
    this.position = offset;
  }

  /** "$" QName */
  variableName(): QName {
    if (!this.take("$")) this.unexpected('a variable, starting with "$"');
    return this.names.parse("plain", "a variable name");
  }
}
