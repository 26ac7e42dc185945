import { afterAll, beforeAll, expect, it } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { describeWith } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";
import { edit, read } from "./folder.js";
import { serveImport, type ServedImport } from "./serve-import.js";

const link = (
  table: string,
  a: string,
  b: string,
  more = `PRIMARY KEY (${a}_id, ${b}_id)`,
  targets = [a, b],
) => `
  CREATE TABLE ${table} (${a}_id int NOT NULL, ${b}_id int NOT NULL, ${more},
    FOREIGN KEY (${a}_id) REFERENCES ${targets[0]} (id), FOREIGN KEY (${b}_id) REFERENCES ${targets[1]} (id));`;

const BLOG = `
  CREATE TABLE post (id int PRIMARY KEY);
  CREATE TABLE tag (id int PRIMARY KEY, name varchar(9) NOT NULL);
  CREATE TABLE person (id int PRIMARY KEY);
  ${link("post_tag", "post", "tag")}
  ${link("vote", "post", "person", "stars int, PRIMARY KEY (post_id, person_id)")}
  ${link("follow", "fan", "idol", "id serial PRIMARY KEY, UNIQUE (fan_id, idol_id)", ["person", "person"])}
  INSERT INTO post VALUES (1), (2), (3);
  INSERT INTO tag VALUES (1, 'sql'), (2, 'xml'), (3, 'api');
  INSERT INTO person VALUES (1), (2);
  INSERT INTO post_tag VALUES (1, 1), (1, 2), (1, 3), (2, 2);
  INSERT INTO follow (fan_id, idol_id) VALUES (1, 2);`;

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`many-to-many navigations on ${server}`, () => {
    let blog: ServedImport;
    beforeAll(async () => {
      blog = await serveImport(server, BLOG);
    });
    afterAll(() => blog.close());

    it("filter, order and limit in one statement for all parents", async () => {
      const { data, statements } = await blog.query(
        `{ post { getTag(where: { name: { neq: "sql" } }, orderBy: [{ name: ASC }], limit: 1) { name } } }`,
      );
      expect(data.post).toEqual([
        { getTag: [{ name: "api" }] },
        { getTag: [{ name: "xml" }] },
        { getTag: [] },
      ]);
      expect(statements.reduce((sum, { rows }) => sum + rows, 0)).toBe(3 + 2);
      expect(statements.length).toBeLessThanOrEqual(2);
    });

    it("count, page, and filter their parents", async () => {
      const { data, statements } = await blog.query(
        `{ post(where: { getTag: { some: { name: { eq: "api" } } } }) { id } }`,
      );
      expect([data.post, statements.length]).toEqual([[{ id: 1 }], 1]);
      const page = async (after?: string) =>
        (
          await blog.query(
            `query ($after: String) { tagByKey(id: 2) { getPostAggregate { count }
              getPostConnection(first: 1, after: $after) { edges { cursor node { id } } } } }`,
            { after },
          )
        ).data.tagByKey;
      const first = await page();
      expect(first).toMatchObject({
        getPostAggregate: { count: 2 },
        getPostConnection: { edges: [{ node: { id: 1 } }] },
      });
      expect((await page(first.getPostConnection.edges[0].cursor)).getPostConnection.edges).toMatchObject([
        { node: { id: 2 } },
      ]);
    });

    it("lead both ways within a table, and not through a table with data of its own", async () => {
      const { data } = await blog.query(
        "{ person { idols: getPersonListViaFollowByFanId { id } fans: getPersonListViaFollowByIdolId { id } } }",
      );
      expect(data.person).toEqual([
        { idols: [{ id: 2 }], fans: [] },
        { idols: [], fans: [{ id: 1 }] },
      ]);
      expect(read(blog.directory, "db/post.ds")).not.toContain("getPerson");
    });

    it.each([true, false])(
      "obey the rules of the link and the target, with pushdown %s",
      async (pushdown) => {
        const access = [
          { service: "ld:db/post_tag.ds", rows: { tag_id: { values: [1, 2] } } },
          { service: "ld:db/tag.ds", rows: { name: { values: ["xml", "api"] } } },
          { service: "ld:db/tag.ds", function: "getPostTag", roles: ["editor"] },
        ];
        const served = await serve(blog.directory, {
          pushdown,
          config: { sources: { db: { url: blog.database.url } }, access },
        });
        try {
          expect(await served.graphql("{ postByKey(id: 1) { getTag { name } } }")).toEqual({
            data: { postByKey: { getTag: [{ name: "xml" }] } },
          });
          const { errors } = await served.graphql("{ tag { getPost { id } } }");
          expect(errors[0].extensions.code).toMatch(/FORBIDDEN|UNAUTHENTICATED/);
        } finally {
          await served.close();
        }
      },
    );

    it("are not added over a hidden step, and stay when the link gains a column", async () => {
      const into = writeDataspace({});
      const run = () => importSource(blog.database.url, { into, source: "db", edition: 2 });
      await run();
      edit(
        into,
        "db/post.ds",
        'visibility="public" roleName="Votes"',
        'visibility="protected" roleName="Votes"',
      );
      await blog.database.run("ALTER TABLE post_tag ADD added date; ALTER TABLE vote DROP stars");
      await run();
      expect(read(into, "db/post.ds").match(/(?<=function post:)get\w+/g)).toEqual([
        "getPostTags",
        "getVotes",
        "getTags",
      ]);
      expect(read(into, "db/person.ds")).toContain("person:getPosts(");
    });
  });
}
