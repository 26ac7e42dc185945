import { readFile } from "node:fs/promises";
import { DataspaceError, required } from "../common/errors.js";

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="4" fill="#4f46e5"/><path d="M8 3 3 5.8l5 2.8 5-2.8zM3 9.5l5 2.8 5-2.8" fill="none" stroke="#fff" stroke-width="1.3" stroke-linejoin="round"/></svg>',
);

/** The same for every dataspace and caller. Its addresses are relative, so it works under any prefix. */
export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Dataspace Gateway</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<link rel="stylesheet" href="console/console.css">
<script type="module" src="console/console.js"></script>
<body><noscript>The console needs JavaScript.</noscript></body>
</html>
`;

/** With trusted types required and none defined, the browser refuses to read any string as HTML. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

let bundled: Promise<ReadonlyMap<string, string>> | undefined;

/** The build puts the bundle beside this file. From source, it is made on the first visit. */
export async function readAsset(name: string): Promise<string> {
  if (import.meta.url.endsWith(".ts")) {
    bundled ??= import("./bundle-page.js").then(({ bundlePage }) => bundlePage());
    return required((await bundled).get(name), name);
  }
  try {
    return await readFile(new URL(`assets/${name}`, import.meta.url), "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    throw new DataspaceError("INTERNAL_SERVER_ERROR", `This build lacks ${name}. Run \`npm run build\`.`);
  }
}
