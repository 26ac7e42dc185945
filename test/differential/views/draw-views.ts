import type { Random } from "../../support/random.js";
import { draws } from "./statements.js";
import type { View } from "./write-service.js";

const PAIR = [
  { name: "A", kind: "integer" },
  { name: "B", kind: "integer" },
] as const;

/** Views named `Draw1` and so on. Their records differ from run to run, but `A`, `B` and `Echo/A` are of one row. */
export function drawViews(random: Random, count: number): View[] {
  return Array.from({ length: count }, (_, index) => {
    const name = `Draw${index + 1}`;
    const call = random.pick(draws(random.pick(["$owner/ID", "$owner/BOSS_ID", "3"])));
    const binding = random.pick([
      `let $drawn := ${call}`,
      `let $drawn := ${call}[1]`,
      `for $drawn in ${call}`,
      `let $all := ${call} for $drawn in $all where $all/B ge 0`,
      `let $drawn := <Copy>{ ${call}/* }</Copy>`,
      `let $drawn := if ($owner/ID gt 2) then ${call} else sql:roll()`,
      `let $drawn := for $each in ${call} return <Copy>{ $each/A }{ $each/B }</Copy>`,
    ]);
    const echo = random.pick([
      "<Echo>{ $drawn/A }</Echo>",
      "{ for $each in $drawn return <Echo><A>{ fn:data($each/B) }</A></Echo> }",
      "{ for $other in OWNER:OWNER() where $other/ID eq $drawn/A return <Echo><A>{ fn:data($other/ID) }</A></Echo> }",
    ]);
    const body = `for $owner in OWNER:OWNER() ${binding} ${random.pick(["", "where $drawn/A ne 5", "order by $drawn/B"])}
return <v:${name}><A>{ fn:data($drawn/A) }</A><B?>{ fn:sum($drawn/B) }</B>${echo}</v:${name}>`;
    const children = [{ name: "Echo", many: true, shape: { leaves: [PAIR[0]], children: [] } }];
    return { name, shape: { leaves: PAIR, children }, body };
  });
}
