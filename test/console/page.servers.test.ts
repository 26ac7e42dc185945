import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { chromium, type Browser, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { generateDataspace } from "../../bench/large-dataspace-generator.js";
import { hashPassword } from "../../src/access/passwords.js";
import { writeDataspace } from "../support/dataspace.js";
import { describeWithPrograms } from "../support/private-servers.js";
import {
  CARD,
  CLUB,
  GUARDED,
  MARKUP,
  MARKUP_ID,
  OPEN,
  serveConsole,
  tokenFor,
  type ServedConsole,
} from "./club.js";

const PREFIX = "/tools/data";
const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
];

describeWithPrograms("chromium")("the console in a browser", () => {
  const directory = writeDataspace(CLUB);
  let browser: Browser, club: ServedConsole, address: string;
  /** Passes on only what is under the prefix. */
  const proxy = createServer((incoming, outgoing) => {
    const { url = "", method, headers } = incoming;
    if (!url.startsWith(`${PREFIX}/`)) return void outgoing.writeHead(404).end();
    const passed = request(club.url + url.slice(PREFIX.length), { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers)),
    );
    incoming.pipe(passed.on("error", () => outgoing.destroy()));
  });

  beforeAll(async () => {
    const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
    [browser, club] = await Promise.all([
      chromium.launch({ executablePath, args: OFFLINE }),
      serveConsole(directory, { config: OPEN }),
    ]);
    await Promise.all([club.dataspace.engine.connect(), once(proxy.listen(0, "127.0.0.1"), "listening")]);
    address = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${PREFIX}/console`;
  });
  afterAll(async () => {
    await browser?.close();
    proxy.close();
    await club?.close();
  });

  /** The test fails on a script error, a breach of the policy, a dialog, or a request to anywhere else. */
  async function visit(url: string) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    page.on("console", (message) => /status of 40[01]/.test(message.text()) || faults.push(message.text()));
    page.on(
      "request",
      (sent) => sent.url().startsWith(url.replace(/\/console.*/, "/")) || faults.push(sent.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const soon = <Value>(read: () => Promise<Value>) => expect.poll(read, { timeout: 30_000 });
  const texts = (page: Page, selector: string) => soon(() => page.locator(selector).allTextContents());
  const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
  const link = (page: Page, name: string) => page.getByRole("link", { name, exact: true });

  it("runs a function with a filter, draws its plan, and keeps the form in the address", async () => {
    const page = await visit(address);
    await page.locator(".node", { hasText: "Card" }).click();
    await link(page, "Lineage").click();
    await texts(page, "tr:has(th:text-is('Town')) .chip").toEqual(["clubMEMBER.TOWN"]);
    await link(page, "Run").click();
    await button(page, "Add filter").click();
    await page.getByLabel("Field", { exact: true }).selectOption("Card/Town");
    await page.getByLabel("Value").fill("Leeds");
    await page.keyboard.press("Enter");
    expect(JSON.parse((await page.getByLabel("JSON").textContent())!)).toMatchObject([
      { Id: 1, Paid: "30.5" },
    ]);
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
    expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toMatchObject([{ Id: 1 }]);
    await button(page, "Plan").click();
    await texts(page, ".step.source").toEqual([
      expect.stringMatching(/^MEMBERclubWITH.*3 rows[\d.]+ m?s$/s),
      "FEEclubRead with its parent, in one statement",
    ]);

    await page.reload();
    expect(await page.getByLabel("Value").inputValue()).toBe("Leeds");
    await button(page, "Run").click();
    await page.locator(".step.source").first().click();
    await texts(page, ".step-detail pre").toEqual([expect.stringContaining('"FEE"')]);
    await page.getByLabel("Function", { exact: true }).selectOption("getCard/1");
    await page.getByLabel("$id").fill("one");
    await button(page, "Run").click();
    await texts(page, "[role=alert]").toEqual([expect.stringContaining("$id of getCard()")]);
  });

  it("shows markup in names, descriptions, source and rows as text", async () => {
    const page = await visit(address);
    const shows = async (selector: string, text = MARKUP) => {
      await texts(page, selector).toContainEqual(expect.stringContaining(text));
      expect(await page.locator("img").count()).toBe(0);
    };
    for (const selector of [".node strong", ".group", "a[role=treeitem]"]) await shows(selector);
    await page.locator("a[role=treeitem]").first().click();
    for (const selector of ["h1", ".function p"]) await shows(selector);
    await link(page, "echo").click();
    await shows(".code");
    await texts(page, ".marked .token-function").toEqual(["l:echo"]);
    await page.goto(`${address}#/service?id=${CARD}&tab=run`);
    await shows(".service-head p");
    await button(page, "Run").click();
    await shows(".code");
    await button(page, "XML").click();
    await shows(".code", "<Label>&lt;img src=x");
    await page.goto(`${address}#/service?id=${MARKUP_ID}x`);
    await shows(".empty");
  });

  it("works by keyboard, and links to problems, WSDLs and GraphiQL", async () => {
    const page = await visit(address);
    await page.getByRole("tree").waitFor();
    await soon(async () => (await page.keyboard.press("/"), page.locator("input:focus").count())).toBe(1);
    await page.keyboard.type("member_id");
    await texts(page, "[role=treeitem]").toEqual(["club", "FEEMEMBER_ID"]);
    for (const key of ["ArrowDown", "ArrowLeft"]) await page.keyboard.press(key);
    await texts(page, "[role=treeitem]").toEqual(["club"]);
    for (const key of ["ArrowRight", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await texts(page, "h1").toEqual(["FEE"]);

    await page.getByRole("link", { name: "Problems" }).press("Enter");
    await page.getByRole("link", { name: "views/Card.ds:" }).first().press("Enter");
    await texts(page, ".marked").toEqual([expect.stringContaining("declare function c:Card()")]);
    await link(page, "Endpoints").press("Enter");
    const target = (name: string) => link(page, name).evaluate((anchor) => anchor.href);
    expect(await (await fetch(await target("WSDL"))).text()).toContain('name="getCard"');
    expect(await target("GraphiQL")).toBe(address.replace("console", "graphql"));

    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).not.toBe(light);
    await button(page, "Switch between light and dark").press("Enter");
    await page.reload();
    expect(await background()).toBe(light);
  });

  it("asks who is calling, and shows each caller their own services", async () => {
    const users = { zoë: { passwordHash: await hashPassword("pä:ss word"), roles: ["treasurer"] } };
    const config = { ...GUARDED, auth: { ...GUARDED.auth, users } };
    const guarded = await serveConsole(directory, { config, inherit: club.dataspace });
    onTestFinished(() => guarded.close());
    const page = await visit(`${guarded.url}/console`);
    const signIn = async (token: string) => {
      await page.getByLabel("Or a token").fill(token);
      await button(page, "Sign in").click();
    };
    await signIn("wrong");
    await page.getByRole("alert").waitFor();
    await page.getByLabel("User").fill("zoë");
    await page.getByLabel("Password").fill("pä:ss word");
    await signIn("");
    await texts(page, "a[role=treeitem]").toEqual([MARKUP, "FEE", "MEMBER", "Card"]);
    await button(page, "Sign out").click();
    await signIn(await tokenFor("guest"));
    await texts(page, "a[role=treeitem]").toEqual([MARKUP, "MEMBER", "Card"]);
  });

  it("draws 133 services in one window, apart and legible, and focuses on one", async () => {
    const large = await serveConsole(writeDataspace(Object.fromEntries(generateDataspace(1))), {
      config: {},
    });
    onTestFinished(() => large.close());
    const page = await visit(`${large.url}/console`);
    await texts(page, ".node").toHaveLength(133);
    const frame = (await page.locator(".viewport").boundingBox())!;
    const boxes = await page
      .locator(".node")
      .evaluateAll((nodes) => nodes.map((node) => node.getBoundingClientRect().toJSON()));
    const overlaps = boxes.filter((a) =>
      boxes.some(
        (b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom,
      ),
    );
    const outside = boxes.filter(
      ({ left, right, top, bottom }) =>
        left < frame.x || top < frame.y || right > frame.x + frame.width || bottom > frame.y + frame.height,
    );
    expect({ overlaps, outside }).toEqual({ overlaps: [], outside: [] });
    expect(Math.min(...boxes.map(({ height }) => height))).toBeGreaterThan(13);

    const first = async () => (await page.locator(".node").first().boundingBox())!;
    await page.locator(".viewport").press("+");
    await soon(async () => (await first()).width / boxes[0].width).toBeCloseTo(1.25);
    const before = await first();
    const middle = { x: frame.x + frame.width / 2, y: frame.y + frame.height / 2 };
    await page.mouse.move(middle.x, middle.y);
    await page.mouse.down();
    await page.mouse.move(middle.x + 100, middle.y);
    await page.mouse.up();
    await soon(async () => (await first()).x - before.x).toBeCloseTo(100);

    await link(page, "Focus on METER").first().press("Enter");
    await texts(page, ".node strong").toEqual(["METER", "PAYMENT", "READING"]);
    await link(page, "Folders").click();
    await page.locator(".node", { hasText: "area7/logical" }).click();
    await texts(page, ".node strong").toEqual(["ACCOUNT", "INVOICE", "Details", "Summary", "Text"]);
  }, 180_000);
});
