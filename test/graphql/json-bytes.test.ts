import fc from "fast-check";
import { expect, test } from "vitest";
import { JsonBytes } from "../../src/graphql/direct/json-bytes.js";

const unit = fc.oneof(fc.integer({ min: 0, max: 0x80 }), fc.integer({ min: 0, max: 0xffff }));
const awkward = fc.array(unit).map((units) => String.fromCharCode(...units));
/** Lengths about those at which the writer changes its way, or starts a new piece. */
const long = fc
  .tuple(fc.constantFrom(126, 32_764, 65_530, 140_000), fc.nat(8), fc.constantFrom("a", "é", '"'))
  .map(([length, more, last]) => "x".repeat(length + more) + last);

test("strings come out as JSON.stringify writes them, wherever a piece ends", () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.string(), awkward, long), { maxLength: 12 }),
      fc.nat(6_000),
      (texts, fill) => {
        const all = [...Array<string>(fill).fill("0123456789"), ...texts];
        const pieces = JsonBytes.of((out) => {
          out.json("[null");
          for (const text of all) {
            out.bytes(Buffer.from(","));
            out.string(text);
          }
          out.json("]");
        });
        expect(Buffer.concat(pieces).toString() === JSON.stringify([null, ...all])).toBe(true);
      },
    ),
    { seed: 7, numRuns: 60 },
  );
});
