import { realpathSync } from "node:fs";

/** The checkout's folder. */
export const ROOT = realpathSync(new URL("..", import.meta.url));
