import type { Files } from "../../support/dataspace.js";
import { PROLOG } from "../xquery-queries.js";
import { HELPERS } from "./expressions.js";
import { xsdType, type Kind, type Shape } from "./scope.js";

export interface View {
  /** Of the service, its element, its read function and its prefix in other services. */
  readonly name: string;
  readonly shape: Shape;
  /** The kind of `$given`, if the read function has a parameter. */
  readonly parameter?: Kind | undefined;
  readonly body: string;
}

export const namespaceOf = (name: string) => `declare namespace ${name} = "ld:generated/${name}";`;

function complexType({ leaves, repeated = [], children }: Shape): string {
  const MANY = 'minOccurs="0" maxOccurs="unbounded"';
  const elements = [
    ...leaves.flatMap(({ name, kind }) =>
      name.startsWith("@") ? [] : `<xs:element name="${name}" type="${xsdType(kind)}" minOccurs="0"/>`,
    ),
    ...repeated.map(({ name, kind }) => `<xs:element name="${name}" type="${xsdType(kind)}" ${MANY}/>`),
    ...children.map(({ name, shape, many, wrapper }) => {
      const child = `<xs:element name="${name}" ${many ? MANY : 'minOccurs="0"'}>${complexType(shape)}</xs:element>`;
      return wrapper
        ? `<xs:element name="${wrapper}"><xs:complexType><xs:sequence>${child}</xs:sequence></xs:complexType></xs:element>`
        : child;
    }),
  ];
  const attributes = leaves.flatMap(({ name, kind }) =>
    name.startsWith("@") ? `<xs:attribute name="${name.slice(1)}" type="${xsdType(kind)}"/>` : [],
  );
  return `<xs:complexType><xs:sequence>\n${elements.join("\n")}\n</xs:sequence>${attributes.join("")}</xs:complexType>`;
}

/** The `.ds` and `.xsd` files of a logical service. */
export function writeService({ name, shape, parameter, body }: View): Files {
  const called = new Set(body.match(/\bView\d+(?=:)/g));
  return {
    [`generated/schemas/${name}.xsd`]: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:generated/${name}">
<xs:element name="${name}">${complexType(shape)}</xs:element>
</xs:schema>`,
    [`generated/${name}.ds`]: `xquery version "1.0" encoding "UTF-8";
(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:v="ld:generated/${name}" targetType="v:${name}"><userDefinedView/></x:xds>::)
import schema namespace v = "ld:generated/${name}" at "ld:generated/schemas/${name}.xsd";
declare namespace sql = "ld:people/Statements";
${PROLOG}
${[...called].map(namespaceOf).join("\n")}
${HELPERS}
(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public" isPrimary="true"/>::)
declare function v:${name}(${parameter ? `$given as ${xsdType(parameter)}?` : ""}) as element(v:${name})* {
${body}
};`,
  };
}
