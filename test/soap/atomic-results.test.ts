import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { diagnose } from "../../src/diagnose.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { DEPOT } from "./depot.js";
import { connect, type Client } from "./wire.js";

describe.each([
  [1, "return", ["api/Fold.ws", "api/New.ws", "api/Old.ws"]],
  [2, "value", []],
])("in edition %i an atomic result is %s", (edition, element, warned) => {
  let served: Served;
  let client: Client;
  beforeAll(async () => {
    served = await serve(writeDataspace({ ...DEPOT, "dataspace.yaml": `name: depot\nedition: ${edition}` }));
    client = await connect(`${served.url}/depot/api/Old.ws?WSDL`);
  });
  afterAll(() => served.close());
  const results = `//~${element}[namespace-uri()='ld:api/Old_ws']`;

  test.each([
    ["echo", "<text>a</text>", "", "a"],
    ["name", '<name xmlns:z="urn:z">z:a</name>', "", "q:a"],
    ["greetInHeader", "<times>2</times>", "<who>Al</who>", "Al*2"],
  ])("from %s, as the WSDL says", async (operation, content, header, expected) => {
    expect((await client.call(operation, content, header)).all(results)).toEqual([expected]);
  });

  test("and check warns once for each map that an old client would misread", async () => {
    const found = await diagnose(served.dataspace.engine.model);
    expect(found.filter(({ code }) => code === "ATOMIC_RESULT_NAME").map(({ file }) => file)).toEqual(warned);
  });
});
