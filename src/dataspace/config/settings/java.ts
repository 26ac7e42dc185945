import { z } from "zod";
import { section, text } from "./parts.js";

export const javaSchema = section({
  classpath: z
    .array(text)
    .default([])
    .describe(
      "Jars and folders of classes, relative to the dataspace, such as a JDBC driver. `lib/*` stands for the jars in a folder. They may hold `${VARIABLE}`.",
    ),
});

/** A name is checked against the kinds of database when the source is opened. */
export const jdbcSettings = {
  user: text.optional().describe("Who logs in to a `jdbc:` URL. May hold `${VARIABLE}`."),
  password: z.string().optional().describe("The password of `user`. May hold `${VARIABLE}`."),
  dialect: text
    .optional()
    .describe("The SQL that is written for a `jdbc:` URL. By default it follows from the URL."),
  driver: text.optional().describe("The class of the JDBC driver, for one that does not register itself."),
};
