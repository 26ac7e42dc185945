export const CONSOLE_PATHS = [
  "/console",
  "/console/",
  "/console/console.js",
  "/console/console.css",
  "/console/api/overview",
  "/console/api/service",
  "/console/api/problems",
  "/console/api/run",
] as const;

export type ConsolePath = (typeof CONSOLE_PATHS)[number];
