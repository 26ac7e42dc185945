/** What production always has: callers with tokens, and a rule that keeps each to their own rows. */
import { createHmac, randomBytes } from "node:crypto";
import type { Configure } from "./servers.js";

const SECRET = randomBytes(32).toString("hex");
const EXPIRES = Math.floor(Date.now() / 1000) + 24 * 60 * 60;

export const requireTokens: Configure = (config) => ({
  ...config,
  auth: { jwt: { secret: SECRET } },
  access: [{ service: "ld:shop/album.ds", rows: { label_id: { claim: "label" } } }],
});

export function tokenOf(user: string): string {
  const signed = [{ alg: "HS256" }, { sub: user, label: 1, exp: EXPIRES }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${signed}.${createHmac("sha256", SECRET).update(signed).digest("base64url")}`;
}
