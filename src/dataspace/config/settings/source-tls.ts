import { section, text } from "./parts.js";

export const sourceTlsSchema = section({
  ca: text.optional().describe("A file with the authorities that may sign the server's certificate."),
});
