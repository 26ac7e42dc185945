import { expect, test } from "vitest";
import { PROLOG, serveApiary } from "../plan/meaning/apiary.js";
import { describeWith } from "../support/databases.js";

for (const server of ["postgres", "mysql"] as const) {
  const describeOnServer = await describeWith(server);

  describeOnServer(`faults that generated views found, on ${server}`, () => {
    const served = serveApiary(server, {});

    test.each([
      [
        "a statement's argument is a look-up",
        "for $h in h:hive()[id le 2] return <n>{ data(q:from((h:frames($h))[2]/id)[nr le 13]/nr) }</n>",
        "<n>13</n><n>12 13</n>",
      ],
      ["a statement's argument is the same look-up for all", "count(q:from((f:frame())[1]/grams))", "1101"],
      [
        "an aggregate's argument asks another source",
        "sum(for $f in f:frame() return if (exists(far:gauge()[frame_id eq $f/id])) then 1 else 100)",
        "103",
      ],
    ])("%s", async (_, query, expected) => {
      expect(await served.pushed.xquery(PROLOG + query)).toBe(expected);
      expect(await served.scanned.xquery(PROLOG + query)).toBe(expected);
    });
  });
}
