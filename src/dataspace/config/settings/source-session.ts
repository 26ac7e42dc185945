import { named, section, text } from "./parts.js";

const fromClaim = section({ claim: text.describe("The caller's claim that holds the value.") });

export const sourceSessionSchema = section({
  role: fromClaim.optional().describe("The database role to run as."),
  settings: named(fromClaim).describe("Settings to give the session, by name."),
});
