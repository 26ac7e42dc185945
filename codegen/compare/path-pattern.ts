import { badInput } from "../../src/plan/filter/operands.js";
import { splitQName } from "../../src/xml/names.js";

/** The paths given to one option. Each matches the end of a path, or all of it if it starts with one `/`. */
export class PathPatterns {
  private readonly patterns: readonly { readonly typed: string; readonly regex: RegExp }[];
  private readonly used = new Set<string>();

  constructor(
    private readonly option: string,
    paths: readonly string[],
  ) {
    this.patterns = paths.map((typed) => ({ typed, regex: this.compile(typed) }));
  }

  /** `path` is of local names without positions, such as `/findResponse/Order/@id`. */
  matches(path: string): boolean {
    const matching = this.patterns.filter(({ regex }) => regex.test(path));
    for (const { typed } of matching) this.used.add(typed);
    return matching.length > 0;
  }

  /** Likely slips of the pen. */
  warnings(): string[] {
    return this.patterns
      .filter(({ typed }) => !this.used.has(typed))
      .map(({ typed }) => `${this.option} ${typed} matched nothing.`);
  }

  private compile(typed: string): RegExp {
    const path = typed.trim();
    const steps = (path.startsWith("/") ? path : `//${path}`).split("/").slice(1);
    const parts = steps.map((step, index) => {
      if (step === "" && index < steps.length - 1) return "(?:/[^/]+)*";
      const mark = step.startsWith("@") ? "@" : "";
      const name = step.slice(mark.length);
      const local = name === "*" ? "[^/@]+" : splitQName(name)?.local.replaceAll(".", "\\.");
      if (local !== undefined) return `/${mark}${local}`;
      throw badInput(
        `${this.option}: "${typed}" must be a path of names without positions, such as Order/Total, Order/@id or Order//*.`,
      );
    });
    return new RegExp(`^${parts.join("")}$`);
  }
}
