import { expect, test } from "vitest";
import { implicitZone, TimeZone, withImplicitZone } from "../../src/common/time-zone.js";

// From the IANA database.
test.each([
  ["Australia/Lord_Howe", "2021-10-02T15:30:00Z", 630, 660],
  ["Pacific/Apia", "2011-12-30T10:00:00Z", -600, 840],
  ["Europe/London", "2021-10-31T01:00:00Z", 60, 0],
])("%s changes its offset at %s", (name, instant, before, after) => {
  const [zone, at] = [TimeZone.named(name)!, Date.parse(instant) / 1000];
  expect([zone.offsetAt(at - 1), zone.offsetAt(at)]).toEqual([before, after]);
});

test("a zone has one identity under all its names, and an offset is no name", () => {
  expect(TimeZone.named("asia/kolkata")).toBe(TimeZone.named("Asia/Calcutta"));
  expect(TimeZone.named("+05:30")).toBeUndefined();
});

test("concurrent work keeps its own implicit zone", async () => {
  const names = ["America/Lima", undefined, "Europe/Paris"];
  const seen = names.map((name) =>
    withImplicitZone(name === undefined ? name : TimeZone.named(name), async () => {
      await new Promise(setImmediate);
      return implicitZone()?.name;
    }),
  );
  expect(await Promise.all(seen)).toEqual(names);
});
