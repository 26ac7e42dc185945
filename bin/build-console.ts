// `npm run build` runs this after `tsc`, so that the package serves the console without a bundler.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { bundlePage } from "../src/console/bundle-page.js";
import { packageFile } from "./package-file.js";

const directory = process.argv[2] ?? packageFile("dist/src/console/assets");
await mkdir(directory, { recursive: true });
for (const [name, text] of await bundlePage()) await writeFile(join(directory, name), text);
