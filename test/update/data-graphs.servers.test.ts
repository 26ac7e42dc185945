import { describe, expect, test } from "vitest";
import { onBothServers } from "./harbour.js";

const cargo = (line: number, goods: string, bound: string, town: string) =>
  `<Cargo><Line>${line}</Line><Goods>${goods}</Goods><Bound>${bound}</Bound><Town>${town}</Town></Cargo>`;
const NORTH = `<Visit><No>1</No><Berth>North</Berth>${cargo(1, "Salt", "RIX", "Riga")}${cargo(2, "Tar", "OSL", "Oslo")}</Visit>`;
const SOUTH = `<Visit><No>2</No><Berth>South</Berth>${cargo(1, "Rope", "RIX", "Riga")}</Visit>`;
const TERN = `<v:Vessel><Id>1</Id><Name>Tern</Name><Title>MS Tern</Title><Record><Version>0</Version></Record><PortCode>OSL</PortCode>
<Home><Code>OSL</Code><Town>Oslo</Town></Home><Licence grade="A">L-1</Licence>${NORTH}${SOUTH}</v:Vessel>`;
const ROOT = "#/sdo:datagraph/v:Vessel";
const entry = (path: string, content: string, attributes = "") =>
  `<e sdo:ref="${ROOT}${path}" ${attributes}>${content}</e>`;
const summary = (entries: string, attributes = "") =>
  `<changeSummary ${attributes}>${entries}</changeSummary>`;

await onBothServers((h) => {
  const send = (content: string, root = "sdo:datagraph") =>
    h.main.soap("updateVessel", `<p><${root}>${content}</${root}></p>`);
  const ship = () => h.sql("SELECT name, flag, port_code FROM ship WHERE id = 1");
  const visits = () =>
    h.sql("SELECT berth, goods FROM visit LEFT JOIN cargo ON visit_id = id WHERE ship_id = 1 ORDER BY 1, 2");

  describe("a data graph", () => {
    test.each([
      ["sdo:datagraph", ROOT],
      ["v:VesselDataGraph", "#/v:VesselDataGraph/v:Vessel[1]"],
      ["v:VesselDataGraph", "#/sdo:datagraph/v:Vessel"],
      ["v:VesselDataGraph", "#/v:Vessel"],
    ])("is read under %s with the reference %s", async (root, reference) => {
      const changes = summary(
        `<v:Vessel sdo:ref="${reference}"><Name>Tern</Name></v:Vessel>`,
        'logging="true"',
      );
      expect(await send(`<models/><xsd/>${changes}${TERN.replace("Tern", "Petrel")}`, root)).toEqual([]);
      expect(await ship()).toEqual(["Petrel - OSL"]);
    });

    test("with an empty summary changes nothing", async () => {
      expect(await send(summary("") + TERN.replace("Tern", "Petrel"))).toEqual([]);
      expect(await ship()).toEqual(["Tern - OSL"]);
    });

    test("sets what was unset or nil, and removes what is missing", async () => {
      const flagged = TERN.replace("<v:Vessel>", '<v:Vessel flag="NO">').replace(
        /<PortCode>[^]*<\/Home>/,
        "",
      );
      const graph =
        summary(
          entry(
            "",
            "<PortCode>OSL</PortCode><Home><Code>OSL</Code><Town>Oslo</Town></Home>",
            'sdo:unset="v:flag"',
          ),
        ) + flagged;
      expect(await send(graph)).toEqual([]);
      expect(await ship()).toEqual(["Tern NO -"]);
      expect(await send(graph)).toMatch(/^CONFLICT: Vessel with Id "1"/);
      expect(await send(summary(entry("", '<PortCode xsi:nil="true"/>', 'flag="NO"')) + TERN)).toEqual([]);
      expect(await ship()).toEqual(["Tern - OSL"]);
    });

    test("changes nested objects, simple content and attributes, each by its own entry", async () => {
      const entries =
        entry("/Visit[1]/Cargo[2]", "<Goods>Tar</Goods>") +
        entry("/Licence", "L-1", 'grade="A"') +
        entry("/Record", "<Version>0</Version>");
      expect(
        await send(
          summary(entries) +
            TERN.replace("Tar", "Pitch").replace('"A">L-1', '"B">L-2').replace("<Version>0", "<Version>1"),
        ),
      ).toEqual([]);
      expect(await visits()).toEqual(["North Pitch", "North Salt", "South Rope"]);
      expect(await h.sql("SELECT version, serial, grade FROM ship JOIN licence ON ship_id = id")).toEqual([
        "1 L-2 B",
      ]);
    });

    test("deletes, keeps and creates members of a list", async () => {
      const west = `<Visit><No>0</No><Berth>West</Berth>${cargo(1, "Ice", "OSL", "passed over")}</Visit>`;
      const lists = `create="${ROOT}/Visit[2]" delete="#/sdo:datagraph/changeSummary/e[1]/Visit[1]"`;
      const changes = summary(entry("", `${NORTH}<Visit sdo:ref="${ROOT}/Visit[1]"/>`), lists);
      expect(await send(changes + TERN.replace(NORTH + SOUTH, SOUTH + west))).toEqual([]);
      expect(await visits()).toEqual(["South Rope", "West Ice"]);
    });

    test("gives a first child by create alone", async () => {
      const noted = TERN.replace("</v:Vessel>", "<Note><Words>New</Words></Note></v:Vessel>");
      expect(await send(summary(entry("", ""), `create="${ROOT}/Note"`) + noted)).toEqual([]);
      expect(await h.sql("SELECT words FROM note ORDER BY 1")).toEqual(["Leaks", "New", "Slow"]);
    });

    test("cannot reach the children of another record", async () => {
      const east = "<Visit><No>3</No><Berth>East</Berth>" + cargo(1, "Ice", "OSL", "Oslo") + "</Visit>";
      expect(await send(summary("", `create="${ROOT}/Visit[2]/Cargo"`) + TERN.replace(SOUTH, east))).toMatch(
        /^CONFLICT/,
      );
      expect(await h.sql("SELECT * FROM cargo WHERE visit_id = 3")).toEqual([]);
    });

    test.each([
      [summary(entry("", "<Title>Old</Title>")) + TERN, /^BAD_USER_INPUT.*Title cannot be changed/],
      [summary(entry("/Visit[3]", "")) + TERN, /^BAD_USER_INPUT.*Visit\[3\]" leads to nothing/],
      [summary("<v:Vessel/>") + TERN, /^BAD_USER_INPUT.*no sdo:ref/],
      [summary(entry("", "<Nme>Tern</Nme>")) + TERN, /^BAD_USER_INPUT.*"Nme"/],
      [summary(entry("", "", 'sdo:unset="flg"')) + TERN, /^BAD_USER_INPUT.*"flg"/],
      [
        summary("", `delete="#/sdo:datagraph/changeSummary/e/Visit"`) + TERN,
        /^BAD_USER_INPUT.*leads to nothing/,
      ],
      [summary(""), /^BAD_USER_INPUT.*holds one Vessel/],
      [
        summary(entry("", "<Name>Tern</Name>") + entry("/Visit[2]", "<Berth>Stale</Berth>")) +
          TERN.replace("Tern", "Petrel"),
        /^CONFLICT: Vessel\/Visit with No "2"/,
      ],
    ])("is refused, case %#", async (content, reason) => {
      expect(await send(content)).toMatch(reason);
      expect(await ship()).toEqual(["Tern - OSL"]);
    });
  });

  describe("locking", () => {
    const MEDDLING = ["name = 'Other'", "flag = 'XX'", "version = 1", "tons = 9"];

    /** Renames a ship that was read before each of the other changes, and says which were conflicts. */
    async function conflicts(name: string, client = h.main) {
      const found = [];
      for (const change of MEDDLING) {
        await h.sql(
          `UPDATE ship SET name = 'Tern', flag = NULL, version = 0 WHERE id = 1; UPDATE ship SET ${change} WHERE id = 1`,
        );
        const answer = await client.soap(
          `update${name}`,
          `<p><sdo:datagraph xmlns:t="ld:views/${name}">
          ${summary(`<e sdo:ref="#/t:${name}"><Name>Tern</Name></e>`)}
          <t:${name}><Id>1</Id><Name>Petrel</Name><Flag/><Version>0</Version></t:${name}></sdo:datagraph></p>`,
        );
        const isWritten = (await h.sql("SELECT name FROM ship WHERE id = 1"))[0] === "Petrel";
        expect(answer).toEqual(isWritten ? [] : expect.stringMatching(/^CONFLICT/));
        if (!isWritten) found.push(change.split(" ")[0]);
      }
      return found.join(" ");
    }

    test.each([
      ["Projected", "name flag version"],
      ["Updated", "name"],
      ["Selected", "version"],
    ])("the pragma of %s compares %s", async (name, expected) => {
      expect(await conflicts(name)).toBe(expected);
    });

    test("the configuration outranks the pragma", async () => {
      const client = await h.open({
        "ld:views/Projected.ds": { locking: "updated" },
        "ld:views/Updated.ds": { locking: ["Flag"] },
        "ld:views/Selected.ds": { locking: "projected" },
      });
      expect(await conflicts("Projected", client)).toBe("name");
      expect(await conflicts("Updated", client)).toBe("flag");
      expect(await conflicts("Selected", client)).toBe("name flag version");
    });

    test("a mutation must expect the selected fields, of its service or of a table beneath", async () => {
      const client = await h.open({ "ld:db/ship.ds": { locking: ["version"] } });
      const rename = (name: string, expected: string) =>
        client.mutate(
          `update${name}(changes: [{key: {id: 1}, set: {name: "Petrel"}, expect: {${expected}}}])`,
        );
      for (const name of ["Selected", "Ship", "Vessel"])
        expect(await rename(name, "")).toMatch(/^BAD_USER_INPUT.*old value of .*version/);
      expect(await rename("Selected", 'version: 0, flag: "XX"')).toMatch(/^CONFLICT/);
      expect(await rename("Selected", "version: 0")).toBe(1);
      expect(await ship()).toEqual(["Petrel - OSL"]);
    });
  });
});
