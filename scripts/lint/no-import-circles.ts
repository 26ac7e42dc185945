import { dirname, relative, resolve, sep } from "node:path";
import type { Rule } from "eslint";
import { ImportGraph } from "./import-graph.js";

/**
 * An ESLint rule against files that import each other, directly or through others, even if only for types.
 *
 * Some recursion is real: an expression's parser calls that of a FLWOR, which calls it back. A `knot` is the one file,
 * given from `root`, that such a recursion passes through. A circle through it is allowed if it stays in the knot's
 * folder.
 */
export function noImportCircles(root: string, knots: readonly string[]): Rule.RuleModule {
  const graph = new ImportGraph();
  const knotFiles = knots.map((knot) => resolve(root, knot));
  return {
    meta: {
      type: "problem",
      schema: [],
      messages: {
        circle: "These files import each other: {{files}}. Move what they share into a file of its own.",
      },
    },
    create: (context) => ({
      Program(): void {
        const { filename, sourceCode } = context;
        graph.scan(filename, sourceCode.text);
        if (knotFiles.includes(filename)) return;
        // A circle that leaves a knot's folder is found from the file that is outside.
        const ownKnots = knotFiles.filter((knot) => filename.startsWith(dirname(knot) + sep));
        const circle = graph.circleFrom(filename, ownKnots);
        if (!circle?.[0]) return;
        const files = [filename, ...circle.map(({ file }) => file)].map((file) => relative(root, file));
        context.report({
          loc: sourceCode.getLocFromIndex(circle[0].offset),
          messageId: "circle",
          data: { files: files.join(" → ") },
        });
      },
    }),
  };
}
