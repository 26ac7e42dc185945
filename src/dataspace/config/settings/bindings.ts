import { z } from "zod";
import { named, section, text, withShortForm } from "./parts.js";

const bindingSchema = section({
  module: text.describe("A TypeScript, ES or CommonJS module, relative to the dataspace."),
  export: text
    .optional()
    .describe("The export to call. By default the function's own name, else the default export."),
  batch: text
    .optional()
    .describe("An export that answers many calls at once, and is used in place of `export`."),
});

export const bindings = named(withShortForm(z.string(), (module) => ({ module }), bindingSchema));

export type Binding = Readonly<z.output<typeof bindingSchema>>;
