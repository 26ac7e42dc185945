import { createGateway, openDataspace, type OpenOptions } from "../../src/index.js";
import { physicalServices } from "../support/physical-services.js";

/** Would run or show as an image, were it ever read as HTML. It has no slash, so it can name a file. */
export const MARKUP = "<img src=x onerror=alert(1)>";
export const MARKUP_ID = `ld:${MARKUP}/${MARKUP}.ds`;
export const CARD = "ld:views/Card.ds";
export const MEMBER = "ld:club/MEMBER.ds";
export const FEE = "ld:club/FEE.ds";
export const SECRET = "a shared key of at least 32 bytes, for tests";

const ESCAPED = MARKUP.replace("<", "&lt;");
const pragma = (attributes: string) =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" ${attributes}/>::)`;
const READ = pragma('kind="read" visibility="public"');

const tables = physicalServices([
  {
    source: "club",
    name: "MEMBER",
    columns: { ID: "int", NAME: "string", TOWN: "string?", PIN: "string" },
    key: ["ID"],
    navigations: { getFees: ["club/FEE", "$to/MEMBER_ID eq $from/ID", true] },
  },
  { source: "club", name: "FEE", columns: { ID: "long", MEMBER_ID: "int", AMOUNT: "decimal" }, key: ["ID"] },
]);

const element = (name: string, type: string, occurs = "") =>
  `<xs:element name="${name}" type="xs:${type}" ${occurs}/>`;

export const CLUB = {
  ...tables,
  "club/MEMBER.ds": `${tables["club/MEMBER.ds"]}
${pragma('kind="update" visibility="public" nativeName="MEMBER" style="table"')}
declare procedure t:updateMEMBER($p as changed-element(t:MEMBER)*) as empty() external;`,
  "club.sql": `
    CREATE TABLE "MEMBER" ("ID" int PRIMARY KEY, "NAME" text NOT NULL, "TOWN" text, "PIN" text NOT NULL);
    CREATE TABLE "FEE" ("ID" bigint PRIMARY KEY, "MEMBER_ID" int NOT NULL, "AMOUNT" numeric NOT NULL);
    INSERT INTO "MEMBER" VALUES (1, 'Ada', 'Leeds', '7391'), (2, '${MARKUP}', 'York', '7392'), (3, 'Cy', NULL, '7393');
    INSERT INTO "FEE" VALUES (1, 1, 10.5), (2, 1, 20), (9007199254740993, 2, 0.1);`,
  "views/Card.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:views/Card">
  <xs:element name="Card"><xs:complexType><xs:sequence>
    ${element("Id", "int")} ${element("Label", "string")} ${element("Town", "string")}
    ${element("Paid", "decimal")} ${element("Payments", "integer")} ${element("Initials", "string")}
    ${element("Club", "string")} ${element("Spare", "string", 'minOccurs="0"')}
    <xs:element name="Fee" minOccurs="0" maxOccurs="unbounded"><xs:complexType>
      <xs:sequence>${element("Amount", "decimal")}</xs:sequence><xs:attribute name="no" type="xs:long"/>
    </xs:complexType></xs:element>
  </xs:sequence></xs:complexType></xs:element>
  <xs:element name="Sum"><xs:complexType><xs:sequence>
    ${element("Member", "int")} ${element("Most", "decimal", 'minOccurs="0"')}
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>`,
  "views/Card.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:views/Card" targetType="t:Card">
  <documentation>${ESCAPED}</documentation><userDefinedView/>
</x:xds>::)
import schema namespace c = "ld:views/Card" at "Card.xsd";
declare namespace m = "ld:club/MEMBER";
declare namespace f = "ld:club/FEE";
${READ}
declare function c:Card() as element(c:Card)* {
  for $m in m:MEMBER()
  return <c:Card>
    <Id>{ fn:data($m/ID) }</Id>
    <Label>{ fn:concat($m/NAME, "#", $m/PIN) }</Label>
    { for $town in $m/TOWN return <Town>{ fn:data($town) }</Town> }
    <Paid>{ fn:sum(m:getFees($m)/AMOUNT) }</Paid>
    <Payments>{ fn:count(m:getFees($m)) }</Payments>
    <Initials>{ fn:replace($m/NAME, "([A-Z])[a-z]*", "$1") }</Initials>
    <Club>Chess</Club>
    { for $fee in m:getFees($m) return <Fee no="{ $fee/ID }"><Amount>{ fn:data($fee/AMOUNT) }</Amount></Fee> }
  </c:Card>
};
${READ}
declare function c:getCard($id as xs:int) as element(c:Card)? { c:Card()[Id eq $id] };
${pragma('kind="library" visibility="protected"')}
declare function c:sums() as element(c:Sum)* {
  for $fee in f:FEE()
  group $fee as $fees by $fee/MEMBER_ID as $member
  return <c:Sum><Member>{ fn:data($member) }</Member><Most?>{ fn:max($fees/AMOUNT) }</Most></c:Sum>
};`,
  [`${MARKUP}/${MARKUP}.ds`]: `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
declare namespace l = "ld:${MARKUP}/${MARKUP}";
(:~ ${MARKUP} :)
${pragma('kind="library" visibility="public"')}
declare function l:echo($texts as xs:string*, $number as xs:double?) as xs:anyAtomicType* { $texts, $number };`,
  "api/Cards.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" targetNamespace="ld:api/Cards.ws">
  <dataServices><dataService locator="${CARD}"><function name="getCard" arity="1" operation="getCard"/></dataService></dataServices>
</WebServicesMap>`,
};

export const OPEN = { name: "club", sources: { club: { embedded: true, init: "club.sql" } } };

/** A guest may not see fees or PINs, nor members outside Leeds. */
export const GUARDED = {
  ...OPEN,
  auth: { jwt: { secret: SECRET } },
  access: [
    { service: FEE, roles: ["treasurer"] },
    { service: MEMBER, element: "PIN", roles: ["treasurer"] },
    { service: MEMBER, rows: { TOWN: { values: ["Leeds"] } }, except: ["treasurer"] },
  ],
};

export async function serveConsole(directory: string, options: OpenOptions, dev = true) {
  const dataspace = await openDataspace(directory, options);
  const gateway = await createGateway(dataspace, { dev });
  const url = await gateway.listen({ port: 0 });
  return {
    url,
    dataspace,
    async close() {
      await gateway.close();
      await dataspace.close();
    },
  };
}

export type ServedConsole = Awaited<ReturnType<typeof serveConsole>>;

export async function tokenFor(...roles: string[]) {
  const { SignJWT } = await import("jose");
  return new SignJWT({ roles })
    .setProtectedHeader({ alg: "HS256" })
    .setSubject("tester")
    .setExpirationTime("1h")
    .sign(Buffer.from(SECRET));
}
