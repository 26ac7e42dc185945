import { createHash } from "node:crypto";
import type { SourceFile } from "../../../src/common/location.js";
import type { Outline, Part } from "./outline.js";
import { schemaOutline } from "./schema-outline.js";
import { serviceOutline } from "./service-outline.js";

/** Enough of a generated file to tell later which of its parts people have edited. */
export interface Fingerprint {
  readonly file: string;
  /** By part id, the hash of each piece. */
  readonly parts: ReadonlyMap<string, readonly string[]>;
}

export function hash(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

export function outlineOf(source: SourceFile): Outline {
  return source.path.endsWith(".xsd") ? schemaOutline(source) : serviceOutline(source);
}

/** Indenting a part or breaking its lines is not an edit. White space inside quotes is. */
export function pieceHash(piece: string): string {
  return hash(piece.replace(/"[^"]*"|\s+/g, (match) => (match.startsWith('"') ? match : " ")));
}

export function pieceHashes(text: string, { pieces }: Part): string[] {
  return pieces.map(({ start, end }) => pieceHash(text.slice(start, end)));
}

export function fingerprintOf(source: SourceFile): Fingerprint {
  const parts = outlineOf(source).flatMap((section) => section.parts);
  return {
    file: hash(source.text),
    parts: new Map(parts.map((part) => [part.id, pieceHashes(source.text, part)])),
  };
}
