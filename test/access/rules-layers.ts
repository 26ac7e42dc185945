import { field, pragma, schema } from "../update/views.js";

const LAYERS = ["One", "Two", "Opaque", "Cached"];

function layer(name: string, body: string, more = "") {
  const members = field("Name", "string", 0) + field("Tons", "decimal", 0);
  return {
    [`layers/${name}.xsd`]: schema(name, members),
    [`layers/${name}.ds`]: `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:views/${name}" targetType="t:${name}"/>::)
import schema namespace t = "ld:views/${name}" at "ld:layers/${name}.xsd";
declare namespace own = "ld:layers/${name}";
declare namespace s = "ld:db/ship";
declare namespace one = "ld:layers/One";
${pragma("read")} declare function own:${name}() as element(t:${name})* { ${body} };
${more}`,
  };
}

const built = (
  name: string,
  ships: string,
) => `for $s in ${ships} return <t:${name}><Id>{ fn:data($s/id) }</Id>
  <Name?>{ fn:data($s/name) }</Name><Tons?>{ fn:data($s/tons) }</Tons></t:${name}>`;

const operations = LAYERS.map(
  (name) =>
    `<dataService locator="ld:layers/${name}.ds"><function name="${name}" arity="0" operation="get${name}"/></dataService>`,
);

/** The ships again, by four routes. No plan holds recursion, so only the evaluator can run Opaque. */
export const LAYER_FILES = {
  ...layer("One", built("One", "s:ship()")),
  ...layer("Two", "for $o in one:One() return <t:Two>{ $o/Id, $o/Name, $o/Tons }</t:Two>"),
  ...layer("Cached", built("Cached", "s:ship()")),
  ...layer(
    "Opaque",
    built("Opaque", "own:descend(2)"),
    `${pragma("library").replace("public", "private")} declare function own:descend($depth as xs:integer) as element()* {
      if ($depth eq 0) then s:ship() else own:descend($depth - 1) };`,
  ),
  "api/Layers.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices"
  targetNamespace="urn:harbour" soapVersion="SOAP_1.1" transportType="HTTP"><dataServices>${operations.join("")}</dataServices></WebServicesMap>`,
};
