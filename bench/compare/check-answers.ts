import assert from "node:assert/strict";
import { SaxesParser } from "saxes";
import type { Server } from "./servers.js";
import type { Shop } from "./shop.js";
import type { Call, Workload } from "./workloads.js";

export async function post({ url }: Server, call: Call, variables: Record<string, unknown>): Promise<string> {
  const headers = {
    "content-type": call.type,
    ...(call.token && { authorization: `Bearer ${call.token(variables)}` }),
  };
  const response = await fetch(url + call.path, { method: "POST", headers, body: call.body(variables) });
  const text = await response.text();
  assert.ok(response.ok && !text.includes('"errors":'), text.slice(0, 500));
  return text;
}

/** Every server must answer as the hand-written SQL does. */
export async function checkAnswers(
  workload: Workload,
  entrants: readonly { server: Server; call: Call }[],
  shop: Shop,
): Promise<void> {
  for (const n of [1, 7, 150]) {
    const variables = workload.variables(n);
    const answers = [];
    for (const { server, call } of entrants) {
      if ("bytes" in variables)
        await shop.database.run(`UPDATE track SET bytes = NULL WHERE track_id = ${variables.id}`);
      const text = await post(server, call, variables);
      if ("bytes" in variables)
        answers.push(await shop.database.run(`SELECT bytes FROM track WHERE track_id = ${variables.id}`));
      else answers.push(call.type === "text/xml" ? albumInXml(text) : JSON.parse(text));
    }
    for (const answer of answers)
      assert.deepEqual(answer, answers[0], `The answers to "${workload.title}" differ.`);
  }
}

function albumInXml(xml: string): object {
  const texts: string[] = [];
  const parser = new SaxesParser();
  parser.on("text", (text) => void texts.push(text));
  parser.write(xml.replace(/^<\?.*?\?>\s*/, "").trim()).close();
  const [, title, ...songs] = texts;
  const tracks = Array.from({ length: songs.length / 3 }, (_, index) => {
    const [name, milliseconds, unitPrice] = songs.slice(index * 3);
    return { name, milliseconds: Number(milliseconds), unitPrice };
  });
  return { data: { album: { title, tracks } } };
}
