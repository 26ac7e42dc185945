import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { describe, expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { open } from "./support/connect.js";
import { read, relation, select, table } from "./support/statements.js";

const { range, id } = table("things");
const STATEMENT = select([id], relation([range]));

async function failureOf(url: string, directory?: string) {
  const sources = open({ crm: { url } }, directory);
  const failure = await read(sources.get("crm")!, STATEMENT).catch((error) => error);
  await sources.close();
  expect(failure.code).toBe("SOURCE_UNAVAILABLE");
  return failure.message;
}

describe("openSources", () => {
  test("has no source for a name that the configuration does not bind", () => {
    expect(open({}).get("constructor")).toBeUndefined();
  });

  test("takes the dialect from the URL, without connecting", () => {
    const directory = writeDataspace({ ".env": "ORDERS_URL=mariadb://nobody@unused.invalid/orders" });
    const sources = open({ orders: { url: "${ORDERS_URL}" }, trial: { embedded: true } }, directory);
    expect(sources.get("orders")!.capabilities.lateral).toBe(false);
    expect(sources.get("trial")!.capabilities.lateral).toBe(true);
  });

  test("says what is wrong with a URL when the source is read, without quoting it", async () => {
    expect(await failureOf("${NO_SUCH_URL}", writeDataspace({}))).toMatch(
      /^Source "crm" needs the variable NO_SUCH_URL\./,
    );
    expect(await failureOf("oracle://ana:secret@db/x")).toMatch(
      /^The URL of source "crm" must start with postgres:/,
    );
    expect(await failureOf("postgres://ana:sec/ret@db/x")).toBe(
      'The URL of source "crm" is malformed. Percent-encode any special characters in its password.',
    );
  });

  test.each(["postgres", "mysql"])(
    "reports a %s server that hangs up, without the password",
    async (scheme) => {
      const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
      await once(server, "listening");
      const message = await failureOf(
        `${scheme}://ana:secret@127.0.0.1:${(server.address() as AddressInfo).port}/x`,
      );
      server.close();
      expect(message).toMatch(/^Source "crm" is unavailable: /);
      expect(message).not.toContain("secret");
    },
  );

  test("opens nothing once closed", async () => {
    const sources = open({ trial: { embedded: true } });
    await sources.close();
    await expect(sources.connect()).rejects.toThrow('Source "trial" is closed.');
  });
});
