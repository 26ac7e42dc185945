import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { DataspaceError } from "../../src/common/errors.js";
import type { SourceConfig } from "../../src/dataspace/config/config.js";
import { resolveVariables } from "../../src/dataspace/config/variables.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { resolveClasspath } from "../../src/sources/java/classpath.js";
import type { DatabaseKind } from "../../src/sources/sql/databases/database-kind.js";
import { DEFAULT_KIND, kindOfUrl } from "../../src/sources/sql/databases/find-kind.js";

/** The message of the error that a user would get from the attempt, if any. */
export function failureOf(attempt: () => unknown): string | undefined {
  try {
    attempt();
    return undefined;
  } catch (error) {
    if (error instanceof DataspaceError) return error.message;
    throw error;
  }
}

function writtenUrls(source: SourceConfig | undefined): string[] {
  return source?.url === undefined ? [...(source?.choose?.urls.values() ?? [])] : [source.url];
}

/** One with a variable that is not set stays as it is written. */
export function urlsOf(source: SourceConfig, directory: string): string[] {
  return writtenUrls(source).map((url) => {
    const resolved = (): string => resolveVariables(url, directory, "A source");
    return failureOf(resolved) === undefined ? resolved() : url;
  });
}

function kindsOf(name: string, source: SourceConfig | undefined, directory: string): Set<DatabaseKind> {
  return new Set(
    writtenUrls(source).map((url) =>
      kindOfUrl(resolveVariables(url, directory, `Source "${name}"`), name, source?.dialect),
    ),
  );
}

/** The default kind until a URL says otherwise, as in planning. */
export function kindOf(name: string, model: Model): DatabaseKind {
  if (sourceProblem(name, model) !== undefined) return DEFAULT_KIND;
  const [kind = DEFAULT_KIND] = kindsOf(name, model.config.sources.get(name), model.directory);
  return kind;
}

/** Why a configured source cannot be opened, where that shows without connecting. */
export function sourceProblem(name: string, { config, directory }: Model): string | undefined {
  const source = config.sources.get(name);
  if (source?.init !== undefined && !existsSync(resolve(directory, source.init)))
    return `There is no file ${source.init}.`;
  return failureOf(() => {
    const [kind, other] = kindsOf(name, source, directory);
    if (other) throw new DataspaceError("SOURCE_UNAVAILABLE", "Its choices must be of one kind of database.");
    if (kind?.jdbc && resolveClasspath(config.java.classpath, directory).length === 0)
      throw new DataspaceError("SOURCE_UNAVAILABLE", "Its JDBC driver must be in `java.classpath`.");
  });
}

export function webServiceProblem(name: string, { config, directory }: Model): string | undefined {
  const bound = config.webServices.get(name);
  if (!bound) return undefined;
  const subject = `Web service "${name}"`;
  return failureOf(() => {
    const texts = [bound.url, bound.username ?? "", bound.password ?? "", ...bound.headers.values()];
    const [url = ""] = texts.map((text) => resolveVariables(text, directory, subject));
    if (!URL.canParse(url) || !/^https?:$/.test(new URL(url).protocol))
      throw new DataspaceError("SOURCE_UNAVAILABLE", `${subject} needs an http or https URL.`);
  });
}
