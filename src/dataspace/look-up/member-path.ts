import { didYouMean } from "../../common/suggest.js";
import { membersOf, memberType } from "../../xsd/members.js";
import type { ElementDeclaration, Member, SchemaType } from "../../xsd/schema.js";

export type PathResult = { readonly members: readonly Member[] } | { readonly problem: string };

/** How a member is written in a path. */
export function stepName(member: Member): string | undefined {
  if (member.kind === "element") return member.name.local;
  return member.kind === "attribute" ? `@${member.name.local}` : undefined;
}

/** The steps of a path such as `./p:Header/@id`, without their prefixes. */
export function pathSteps(path: string): string[] {
  return path
    .split("/")
    .map((step) => step.trim().replace(/^(@?)[^:]*:/, "$1"))
    .filter((step) => step !== "" && step !== ".");
}

/** Follows a path down from `element`. It may start with that element's own name. */
export function resolveMemberPath(element: ElementDeclaration, path: string): PathResult {
  const steps = pathSteps(path);
  const below = follow(element, steps);
  return "problem" in below && steps[0] === element.name.local ? follow(element, steps.slice(1)) : below;
}

function follow(element: ElementDeclaration, steps: readonly string[]): PathResult {
  const members: Member[] = [];
  let type: SchemaType | undefined = element.type;
  let parent = element.name.local;
  for (const step of steps) {
    const candidates: readonly Member[] = type ? membersOf(type) : [];
    const member = candidates.find((candidate) => stepName(candidate) === step);
    if (!member) {
      const names = candidates.flatMap((candidate) => stepName(candidate) ?? []);
      return { problem: `${parent} has no "${step}".${didYouMean(step, names)}` };
    }
    members.push(member);
    type = memberType(member);
    parent = step;
  }
  return { members };
}

export function sameMembers(a: readonly Member[], b: readonly Member[]): boolean {
  return a.length === b.length && a.every((member, index) => member === b[index]);
}
