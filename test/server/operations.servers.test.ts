import { expect, it, onTestFinished } from "vitest";
import { start } from "../bin/command.js";
import { createDatabase, describeWith } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { ask, change, WAIT } from "./operations-shop.js";

const describeOnPostgres = await describeWith("postgres");

async function databaseHolding(id: number) {
  const database = await createDatabase("postgres");
  onTestFinished(() => database.drop());
  await database.run(`CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (${id})`);
  return database;
}

describeOnPostgres("SIGHUP", () => {
  it("moves to the database that .env now names, failing no request and leaving no connection", async () => {
    const [first, second] = [await databaseHolding(1), await databaseHolding(2)];
    const directory = writeDataspace({
      ...physicalServices([{ source: "db", name: "item", columns: { id: "int" }, key: ["id"] }]),
      "dataspace.yaml": 'sources: { db: { url: "${ITEMS_URL}" } }',
      ".env": `ITEMS_URL=${first.url}`,
    });
    const server = start("serve", directory, "--port", "0");
    const url = (await server.graphqlUrl()).replace("/graphql", "");
    let answered = 0;
    const client = async () => {
      for (let id = 1; id === 1;) {
        const { data, errors } = await ask(url, "{ item { id } }");
        expect(errors).toBeUndefined();
        id = data.item[0].id;
        if (++answered !== 20) continue;
        change(directory, { ".env": `ITEMS_URL=${second.url}` });
        server.child.kill("SIGHUP");
      }
    };
    await Promise.all(Array.from({ length: 6 }, client));
    const connections = `SELECT count(*) FROM pg_stat_activity WHERE datname = '${first.name}'`;
    await expect.poll(() => second.run(connections), WAIT).toEqual([["0"]]);
  });
});
