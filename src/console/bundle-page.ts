import { readFile } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const PAGE_FOLDER = fileURLToPath(new URL("page/", import.meta.url));

/** The page's script and style sheet, by file name. Only a checkout can do this: esbuild is not installed with the package. */
export async function bundlePage(): Promise<Map<string, string>> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: PAGE_FOLDER,
    entryPoints: [
      { in: "main.tsx", out: "console" },
      { in: "console.css", out: "console" },
    ],
    outdir: "assets",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
    metafile: true,
    legalComments: "none",
    logLevel: "silent",
  });
  const notices = await licencesOf(Object.keys(metafile.inputs));
  return new Map(
    outputFiles.map(({ path, text }) => [basename(path), path.endsWith(".js") ? text + notices : text]),
  );
}

/** The bundle is a copy of these packages, so it carries their licences. */
async function licencesOf(files: readonly string[]): Promise<string> {
  const packages = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...packages].map(
    async (folder) =>
      `/*! ${basename(folder)}\n\n${await readFile(resolve(PAGE_FOLDER, folder, "LICENSE"), "utf8")}*/\n`,
  );
  return (await Promise.all(notices)).join("");
}
