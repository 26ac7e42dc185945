import { relative, resolve, sep } from "node:path";
import type { Rule } from "eslint";
import { importsIn } from "./import-graph.js";

/** Folders in order. Each imports only from earlier layers, so those of one layer do not import each other. */
type Layers = readonly (readonly string[])[];

/**
 * An ESLint rule that holds the order of the folders inside each key of `orders`, which is given from `root`. It
 * compares resolved paths, since `../catalog/` may be `src/catalog/` or `src/dataspace/catalog/`.
 */
export function importOrder(root: string, orders: Readonly<Record<string, Layers>>): Rule.RuleModule {
  return {
    meta: {
      type: "problem",
      schema: [],
      messages: { order: "{{own}}/ may not import from {{other}}/; see docs/internals/architecture.md." },
    },
    create: (context) => ({
      Program(): void {
        const { filename, sourceCode } = context;
        const imports = importsIn(filename, sourceCode.text);
        for (const [parent, layers] of Object.entries(orders)) {
          const folderOf = (file: string): string =>
            relative(resolve(root, parent), file).split(sep)[0] ?? "";
          const depthOf = (folder: string): number => layers.findIndex((layer) => layer.includes(folder));
          const own = folderOf(filename);
          if (depthOf(own) < 0) continue;
          for (const { file, offset } of imports) {
            const other = folderOf(file);
            if (other === own || depthOf(other) < depthOf(own)) continue;
            context.report({
              loc: sourceCode.getLocFromIndex(offset),
              messageId: "order",
              data: { own, other },
            });
          }
        }
      },
    }),
  };
}
