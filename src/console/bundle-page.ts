import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** The page's script and style sheet, by file name. Only a checkout can do this: esbuild is not installed with the package. */
export async function bundlePage(): Promise<Map<string, string>> {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL("page/", import.meta.url)),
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
    logLevel: "silent",
  });
  return new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
}
