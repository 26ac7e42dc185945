import { onTestFinished } from "vitest";
import { createGateway, openDataspace } from "../../src/index.js";
import { leaf, record } from "../dataspace/harbour.js";
import { declare, enumeration, OPTIONAL, service } from "../graphql/library.js";
import { writeDataspace } from "../support/dataspace.js";
import { post } from "./subgraphs.js";

const keyed = (name: string, schema: string, rows: string[], key = "", more = "") =>
  service(
    name,
    name,
    schema,
    declare(
      "read",
      `t:${name}() as element(t:${name})*`,
      `(${rows.map((row) => `<t:${name}>${row}</t:${name}>`).join()})`,
    ) + more,
    key,
  );

const GRADE = '<xs:element name="GRADE" type="t:Grade"/>';

/** A mint, whose data is written in its functions. */
export const MINT = writeDataspace({
  "dataspace.yaml": "name: mint",
  ...keyed(
    "COIN",
    record(
      "COIN",
      leaf("ID", "long") + leaf("NAME") + leaf("WORTH", "decimal") + leaf("VAULT_NO", "int", OPTIONAL),
    ),
    [
      "<ID>9007199254740993</ID><NAME>noble</NAME><WORTH>1.00000000000000000001</WORTH><VAULT_NO>2</VAULT_NO>",
      "<ID>9007199254740992</ID><NAME>groat</NAME><WORTH>1</WORTH>",
    ],
    leaf("ID", "long"),
  ),
  ...keyed(
    "RATE",
    enumeration("Grade", ["very-fine", "poor"]) +
      record("RATE", leaf("SIZE", "decimal") + leaf("DAY", "date") + GRADE + leaf("NOTE")),
    [
      "<SIZE>1.50</SIZE><DAY>2007-01-31</DAY><GRADE>very-fine</GRADE><NOTE>a</NOTE>",
      "<SIZE>1.50</SIZE><DAY>2007-01-31</DAY><GRADE>poor</GRADE><NOTE>b</NOTE>",
      "<SIZE>1.50000000000000000001</SIZE><DAY>2007-01-31</DAY><GRADE>poor</GRADE><NOTE>c</NOTE>",
    ],
    leaf("SIZE", "decimal") + leaf("DAY", "date") + GRADE,
  ),
  ...keyed("DIE", record("DIE", record("STAMP", leaf("TOWN") + leaf("NO", "int")) + leaf("MAKER")), [
    "<STAMP><TOWN>York</TOWN><NO>1</NO></STAMP><MAKER>Ada</MAKER>",
    "<STAMP><TOWN>York</TOWN><NO>2</NO></STAMP><MAKER>Bo</MAKER>",
  ]),
});

export const DIE_KEY = { "ld:DIE.ds": { key: ["STAMP/TOWN", "STAMP/NO"] } };

/** Each vault shows one of the mint's coins. */
export const BANK = writeDataspace({
  "dataspace.yaml": "name: bank",
  ...keyed(
    "VAULT",
    record("VAULT", leaf("NO", "int") + leaf("CITY") + leaf("COIN_ID", "long") + leaf("RENT", "decimal")),
    [
      "<NO>1</NO><CITY>Bath</CITY><COIN_ID>9007199254740992</COIN_ID><RENT>5</RENT>",
      "<NO>2</NO><CITY>Hull</CITY><COIN_ID>9007199254740993</COIN_ID><RENT>0.1</RENT>",
    ],
    leaf("NO", "int"),
  ),
});

/** Serves a dataspace until the test ends, and keeps what it logs. */
export async function start(directory: string, config: Record<string, unknown> = {}) {
  const dataspace = await openDataspace(directory, {
    config: { name: directory === BANK ? "bank" : "mint", ...config },
  });
  onTestFinished(() => dataspace.close());
  const log: unknown[] = [];
  const gateway = await createGateway(dataspace, { logError: (error) => log.push(error) });
  onTestFinished(() => gateway.close());
  const url = `${await gateway.listen({ port: 0 })}/graphql`;
  const ask = (query: string, variables?: object) => post(url, { query, variables });
  const sdl = async (): Promise<string> => (await ask("{ _service { sdl } }")).data._service.sdl;
  return { dataspace, gateway, url, log, ask, sdl };
}
