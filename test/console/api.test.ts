import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import type { Field, PlanStep } from "../../src/console/protocol.js";
import { run as runCommand, start } from "../bin/command.js";
import { writeDataspace } from "../support/dataspace.js";
import {
  CARD,
  CLUB,
  FEE,
  GUARDED,
  MARKUP,
  MARKUP_ID,
  MEMBER,
  OPEN,
  serveConsole,
  tokenFor,
  type ServedConsole,
} from "./club.js";

const directory = writeDataspace(CLUB);
let open: ServedConsole, unpushed: ServedConsole, guarded: ServedConsole;

beforeAll(async () => {
  open = await serveConsole(directory, { config: OPEN });
  // The others share its data once it is open.
  await open.dataspace.engine.connect();
  unpushed = await serveConsole(directory, { config: OPEN, pushdown: false, inherit: open.dataspace });
  guarded = await serveConsole(directory, { config: GUARDED, inherit: open.dataspace });
});
afterAll(() => Promise.all([open, unpushed, guarded].map((served) => served?.close())));

async function ask({ url }: { url: string }, path: string, body?: object, headers = {}) {
  const response = await fetch(`${url}/console/api/${path}`, {
    method: body ? "POST" : "GET",
    headers: { "content-type": "application/json", ...headers },
    body: body && JSON.stringify(body),
  });
  const text = await response.text();
  return { status: response.status, headers: response.headers, text, ...JSON.parse(text) };
}

const service = (id: string) => `service?${new URLSearchParams({ id })}`;

/** Each field's lineage in a line. */
function lineages({ path, lineage, children }: Field): Record<string, string | undefined> {
  const origins = lineage?.origins.map(({ source, name, column }) =>
    [source, name, column].filter(Boolean).join("."),
  );
  const line =
    lineage &&
    [origins?.join(" "), lineage.formula && `= ${lineage.formula}`, lineage.isOpaque && "(evaluator)"]
      .filter(Boolean)
      .join(" ");
  return Object.assign({ [path]: line }, ...children.map(lineages));
}

describe("the page", () => {
  it("says how to turn it on", async () => {
    const plain = await serveConsole(writeDataspace({}), {}, false);
    try {
      for (const path of ["/console", "/console/console.js", "/console/api/overview", "/console/api/run"]) {
        const response = await fetch(plain.url + path);
        expect([response.status, await response.text()]).toEqual([404, expect.stringContaining("--dev")]);
      }
    } finally {
      await plain.close();
    }
  });

  it("opens for anyone, holds nothing of the dataspace, and needs only relative addresses", async () => {
    const response = await fetch(`${guarded.url}/console/`);
    expect(response.url).toBe(`${guarded.url}/console`);
    expect(response.headers.get("content-security-policy")).toMatch(/^default-src 'none'(?!.*unsafe)/);
    const page = await response.text();
    expect(page).not.toContain("club");
    const files = [...page.matchAll(/(?:src|href)="(?!data:)([^"]*)"/g)].map(([, address]) => address);
    expect(files).toEqual(["console/console.css", "console/console.js"]);
    const types = files.map(async (file) =>
      (await fetch(`${guarded.url}/${file}`)).headers.get("content-type"),
    );
    expect(await Promise.all(types)).toEqual(["text/css; charset=utf-8", "text/javascript; charset=utf-8"]);
  });
});

describe("the description", () => {
  it("lists services, their links and the WSDLs", async () => {
    const { services, links, maps } = await ask(open, "overview");
    expect(services).toMatchObject([
      { id: MARKUP_ID, name: MARKUP, folder: MARKUP, kind: "library" },
      { id: FEE, kind: "physical", fields: ["ID", "MEMBER_ID", "AMOUNT"] },
      { id: MEMBER, functions: ["MEMBER", "getFees", "updateMEMBER"] },
      { id: CARD, kind: "logical", description: MARKUP },
    ]);
    expect(links).toContainEqual({
      kind: "relationship",
      from: MEMBER,
      to: FEE,
      name: "getFees",
      many: true,
    });
    expect(links).toContainEqual({ kind: "dependency", from: CARD, to: MEMBER });
    expect(await (await fetch(new URL(maps[0].wsdl, `${open.url}/console`))).text()).toContain(
      'name="getCard"',
    );
  });

  it("traces fields to columns, through expressions, aggregates, groups and the evaluator", async () => {
    const { key, functions, source } = await ask(open, service(CARD));
    expect(key).toEqual(["Card/Id"]);
    expect(source.map(([, text]: string[]) => text).join("")).toBe(CLUB["views/Card.ds"]);
    expect(lineages(functions[0].result)).toEqual({
      Card: "club.MEMBER",
      "Card/Id": "club.MEMBER.ID",
      "Card/Label": 'club.MEMBER.NAME club.MEMBER.PIN = fn:concat(NAME, "#", PIN)',
      "Card/Town": "club.MEMBER.TOWN",
      "Card/Paid": 'club.FEE.AMOUNT = coalesce(sum(AMOUNT), "0")',
      "Card/Payments": "club.FEE = count(FEE)",
      "Card/Initials": "club.MEMBER.NAME (evaluator)",
      "Card/Club": '= "Chess"',
      "Card/Spare": "",
      "Card/Fee": "club.FEE",
      "Card/Fee/Amount": "club.FEE.AMOUNT",
      "Card/Fee/@no": "club.FEE.ID",
    });
    expect(lineages(functions[1].result)).toEqual(lineages(functions[0].result));
    expect(lineages(functions[2].result)).toEqual({
      Sum: "club.FEE",
      "Sum/Member": "club.FEE.MEMBER_ID",
      "Sum/Most": "club.FEE.AMOUNT = max(AMOUNT)",
    });
  });
});

describe("a call", () => {
  const filter = {
    filters: [{ appliesTo: "Card", field: "Card/Fee/Amount", operator: ">", value: "0" }],
    orderBy: [{ appliesTo: "Card", field: "Id", sort: "descending" }],
    limits: [{ appliesTo: "Card/Fee", max: "1" }],
  };

  it("gives exact JSON and XML, with pushdown on and off", async () => {
    const call = { service: CARD, function: "Card", filter };
    const [{ json, xml }, other] = await Promise.all([ask(open, "run", call), ask(unpushed, "run", call)]);
    expect(JSON.parse(json)).toMatchObject([
      { Id: 2, Label: `${MARKUP}#7392`, Paid: "0.1", Fee: [{ "@no": "9007199254740993", Amount: "0.1" }] },
      { Id: 1, Paid: "30.5", Payments: 2, Fee: [{ "@no": 1, Amount: "10.5" }] },
    ]);
    expect(Object.keys(JSON.parse(json)[0]).join()).toBe("Id,Label,Town,Paid,Payments,Initials,Club,Fee");
    expect(xml).toContain("\n  <Label>&lt;img src=x onerror=alert(1)&gt;#7392</Label>\n");
    expect(xml).toContain('\n  <Fee no="1">\n    <Amount>10.5</Amount>\n  </Fee>\n');
    expect([other.json, other.xml]).toEqual([json, xml]);
    expect(other.inMemory).toEqual(expect.arrayContaining([expect.stringContaining("pushdown is off")]));
  });

  it("puts each statement, with its rows, on the step that sent it", async () => {
    const { steps } = await ask(open, "run", { service: CARD, function: "Card" });
    const reads = (steps as PlanStep[]).filter(({ kind }) => kind === "source");
    expect(reads.map(({ title, after, trips }) => [title, steps[after[0]!].title, trips])).toEqual([
      [
        "MEMBER",
        "Card()",
        [
          {
            source: "club",
            sql: expect.stringContaining('FROM "club"."MEMBER"'),
            rows: 6,
            ms: expect.any(Number),
          },
        ],
      ],
      ["FEE", "MEMBER", []],
    ]);
    expect(reads[1]!.detail).toBe("Read with its parent, in one statement");
    expect(steps).toContainEqual(
      expect.objectContaining({
        kind: "memory",
        detail: expect.stringContaining("fn:replace()"),
        work: { rows: 3, ms: expect.any(Number) },
      }),
    );
  });

  it("takes lists, no value and numbers that JSON lacks", async () => {
    const echo = async (...args: string[][]) =>
      JSON.parse((await ask(open, "run", { service: MARKUP_ID, function: "echo", arguments: args })).json);
    expect(await echo(["", "b"], [])).toEqual(["", "b"]);
    expect(await echo([], ["-INF"])).toEqual(["-INF"]);
  });

  it("takes the elements and data graphs of its templates", async () => {
    const { functions } = await ask(open, service(MEMBER));
    const filled = (index: number, id: number, name: string) =>
      functions[index].parameters[0].template
        .replace("<ID>", `<ID>${id}`)
        .replace("<NAME>", `<NAME>${name}`)
        .replace("<PIN>", "<PIN>7393");
    expect(
      await ask(open, "run", { service: MEMBER, function: "getFees", arguments: [[filled(1, 1, "")]] }),
    ).toMatchObject({ items: 2 });

    const graph = filled(2, 3, "Cyril").replace(/<!--.*-->/, "<NAME>Cy</NAME>");
    const { steps } = await ask(open, "run", {
      service: MEMBER,
      function: "updateMEMBER",
      arguments: [[graph]],
    });
    expect(steps.at(-1).trips).toMatchObject([
      { sql: expect.stringMatching(/^UPDATE "club"."MEMBER"/), rows: 1 },
    ]);
    const name = await open.dataspace.xquery(
      'declare namespace m = "ld:club/MEMBER"; fn:data(m:MEMBER()[ID eq 3]/NAME)',
    );
    expect(name.toXml()).toBe("Cyril");
  });

  it.each([
    [{ service: CARD, function: "getCard", arguments: [["one"]] }, "$id of getCard()"],
    [{ service: CARD, function: "sums" }, "no public function sums()"],
    [
      { service: CARD, function: "Card", filter: { limits: [{ appliesTo: "Card/Fees", max: "1" }] } },
      'no path "Card/Fees"',
    ],
    [{ service: MEMBER, function: "updateMEMBER", arguments: [[]], filter }, "takes no filter"],
    [{ service: CARD, function: "getCard", arguments: [1] }, "arguments.0"],
  ])("refuses %j", async (call, message) => {
    expect(await ask(open, "run", call)).toMatchObject({
      status: 400,
      errors: [{ message: expect.stringContaining(message) }],
    });
  });

  it("comes from no other origin, form or link", async () => {
    const call = { service: CARD, function: "Card" };
    expect((await ask(open, "run", call, { origin: "https://other.example" })).status).toBe(403);
    expect((await ask(open, "run", call, { "content-type": "text/plain" })).status).toBe(415);
    expect((await ask(open, "run")).status).toBe(405);
  });
});

describe("under auth and access rules", () => {
  const as = async (...roles: string[]) => ({ authorization: `Bearer ${await tokenFor(...roles)}` });
  const members = { service: MEMBER, function: "MEMBER" };

  it("tells strangers nothing", async () => {
    for (const [path, body] of [["overview"], [service(CARD)], ["problems"], ["run", members]] as const) {
      const { status, headers } = await ask(guarded, path, body);
      expect([status, headers.get("www-authenticate")]).toEqual([401, 'Bearer realm="dataspace"']);
    }
  });

  it("names nothing that is hidden from the caller", async () => {
    const everything = async (headers: object) => {
      const paths = ["overview", "problems", service(CARD), service(MEMBER)];
      return (await Promise.all(paths.map((path) => ask(guarded, path, undefined, headers))))
        .map(({ text }) => text)
        .join();
    };
    expect(await everything(await as("guest"))).not.toMatch(/PIN|FEE|AMOUNT|getFees/);
    expect(await everything(await as("treasurer"))).toMatch(/AMOUNT.*PIN/);
    const { source, functions } = await ask(guarded, service(CARD), undefined, await as("guest"));
    expect([source, lineages(functions[0].result)["Card/Town"]]).toEqual([undefined, "club.MEMBER.TOWN"]);
    expect((await ask(guarded, service(FEE), undefined, await as("guest"))).status).toBe(404);
  });

  it("with publicMetadata, gives strangers what is open to them, without its source", async () => {
    const access = [{ service: MARKUP_ID, roles: ["anonymous"] }];
    const config = { ...GUARDED, auth: { ...GUARDED.auth, publicMetadata: true }, access };
    const served = await serveConsole(directory, { config, inherit: open.dataspace });
    onTestFinished(() => served.close());
    expect((await ask(served, "overview")).services).toMatchObject([{ id: MARKUP_ID }]);
    expect(await ask(served, service(MARKUP_ID))).not.toHaveProperty("source");
    expect((await ask(served, "problems")).problems).toEqual([]);
    expect(
      (await ask(served, "run", { service: MARKUP_ID, function: "echo", arguments: [["a"], []] })).xml,
    ).toBe("a");
    expect((await ask(served, "run", members)).status).toBe(401);
  });

  it("runs functions under the caller's rules", async () => {
    const guest = await as("guest");
    const { json, headers } = await ask(guarded, "run", members, guest);
    expect(JSON.parse(json)).toEqual([{ ID: 1, NAME: "Ada", TOWN: "Leeds" }]);
    expect(headers.get("cache-control")).toBe("private, no-store");
    expect((await ask(guarded, "run", { service: FEE, function: "FEE" }, guest)).status).toBe(403);
    expect((await ask(guarded, "run", members, await as("treasurer"))).items).toBe(3);
  });
});

it("is announced by serve --dev, and shows check's problems and why a change was refused", async () => {
  const own = writeDataspace(CLUB);
  const server = start("serve", own, "--dev", "--port", "0");
  const [graphqlUrl, checked] = await Promise.all([server.graphqlUrl(), runCommand("check", own, "--json")]);
  const url = graphqlUrl.replace("/graphql", "");
  const { diagnostics } = JSON.parse(checked.stdout);
  expect(diagnostics).toContainEqual(expect.objectContaining({ code: "REQUIRED_MAY_BE_MISSING" }));
  expect(await ask({ url }, "problems")).toMatchObject({ problems: diagnostics, refusal: [] });

  writeFileSync(join(own, "views/Card.ds"), CLUB["views/Card.ds"].replace("eq $id", "eq $other"));
  await vi.waitFor(
    async () =>
      expect((await ask({ url }, "problems")).refusal).toMatchObject([
        { code: "XPST0008", file: "views/Card.ds" },
      ]),
    { timeout: 30_000 },
  );
  server.child.kill("SIGINT");
  expect((await server.finished).stdout).toContain(`Console  ${url}/console\n`);
});
