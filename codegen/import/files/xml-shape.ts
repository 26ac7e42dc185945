import { stringValue, type ElementNode } from "../../../src/xml/node.js";
import { nameKey, type QName } from "../../../src/xml/qname.js";
import { attributeValue, childElements } from "../../../src/xml/tree.js";
import { XSI_NAMESPACE } from "../../../src/xsd/schema.js";
import { element } from "../markup.js";
import { kindOfPlain, widen, type Kind } from "./value-kinds.js";

/** What the elements at one path of a file have been seen to hold. */
export class Shape {
  readonly children = new Map<string, Shape>();
  private readonly attributes = new Map<string, Kind | undefined>();
  private hasForeignAttributes = false;
  private hasText = false;
  private kind: Kind | undefined;
  private nillable = false;
  private many = false;

  constructor(
    readonly name: QName,
    private readonly blankIsMissing: boolean,
  ) {}

  get hasAttributes(): boolean {
    return this.attributes.size > 0 || this.hasForeignAttributes;
  }

  get isComplex(): boolean {
    return this.children.size > 0 || this.hasAttributes;
  }

  private childNamed(name: QName): Shape {
    const shape = this.children.get(nameKey(name)) ?? new Shape(name, this.blankIsMissing);
    this.children.set(nameKey(name), shape);
    return shape;
  }

  private widened(known: Kind | undefined, text: string): Kind | undefined {
    return text === "" && this.blankIsMissing ? known : widen(known, kindOfPlain(text));
  }

  addAttributes({ attributes }: ElementNode): void {
    for (const { name, value } of attributes) {
      if (name.uri === "")
        this.attributes.set(name.local, this.widened(this.attributes.get(name.local), value.trim()));
      else this.hasForeignAttributes ||= name.uri !== XSI_NAMESPACE;
    }
  }

  add(node: ElementNode): void {
    this.addAttributes(node);
    const text = node.children
      .map((child) => (child.kind === "text" ? stringValue(child) : ""))
      .join("")
      .trim();
    const nil = attributeValue(node, "nil", XSI_NAMESPACE);
    this.nillable ||= nil !== undefined;
    this.hasText ||= text !== "";
    if (nil !== "true" && nil !== "1") this.kind = this.widened(this.kind, text);
    const seen = new Set<Shape>();
    for (const child of childElements(node)) this.addChild(child, seen);
  }

  addChild(child: ElementNode, siblings: Set<Shape>): void {
    const shape = this.childNamed(child.name);
    shape.many ||= siblings.has(shape);
    siblings.add(shape);
    shape.add(child);
  }

  /** Whatever is below a record is optional, since tomorrow's file may lack it. */
  declaration(namespace: string, isGlobal: boolean): string {
    const type = `xs:${this.kind ?? "string"}`;
    const occurrence = isGlobal
      ? {}
      : {
          form: this.name.uri === namespace ? undefined : "unqualified",
          minOccurs: 0,
          maxOccurs: this.many ? "unbounded" : undefined,
        };
    const head = {
      name: this.name.local,
      type: this.isComplex ? undefined : type,
      nillable: this.nillable || undefined,
      ...occurrence,
    };
    return element("xs:element", head, [this.isComplex ? this.complexType(namespace, type) : undefined]);
  }

  private complexType(namespace: string, textType: string): string {
    const attributes = [
      ...[...this.attributes].map(([name, kind = "string"]) =>
        element("xs:attribute", { name, type: `xs:${kind}` }),
      ),
      this.hasForeignAttributes
        ? element("xs:anyAttribute", { namespace: "##other", processContents: "skip" })
        : undefined,
    ];
    if (this.children.size === 0) {
      const text = element("xs:simpleContent", {}, [element("xs:extension", { base: textType }, attributes)]);
      return element("xs:complexType", {}, this.hasText ? [text] : attributes);
    }
    const own = [...this.children.values()].filter(({ name }) => name.uri === namespace || name.uri === "");
    const foreign = { namespace: "##other", processContents: "skip", minOccurs: 0, maxOccurs: "unbounded" };
    const sequence = element("xs:sequence", {}, [
      ...own.map((child) => child.declaration(namespace, false)),
      own.length < this.children.size ? element("xs:any", foreign) : undefined,
    ]);
    return element("xs:complexType", { mixed: this.hasText || undefined }, [sequence, ...attributes]);
  }
}
