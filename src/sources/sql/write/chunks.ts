import type { WriteDialect } from "./write-dialect.js";

/** What one item adds to a statement. */
export interface Load {
  readonly binds: number;
  readonly characters: number;
}

export function loadOf(texts: Iterable<string | null>, bindsEach = 1): Load {
  let [binds, characters] = [0, 0];
  for (const text of texts) {
    binds += bindsEach;
    characters += bindsEach * (text?.length ?? 0);
  }
  return { binds, characters };
}

/** The items, in runs that each fit in one statement. `fits` says whether an item may join a run. */
export function* chunks<Item>(
  items: readonly Item[],
  { maxBinds, maxCharacters }: WriteDialect,
  load: (item: Item) => Load,
  fits: (item: Item, chunk: readonly Item[]) => boolean,
): Generator<Item[]> {
  let chunk: Item[] = [];
  let [binds, characters] = [0, 0];
  for (const item of items) {
    const own = load(item);
    const isFull = binds + own.binds > maxBinds || characters + own.characters > maxCharacters;
    if (chunk.length > 0 && (isFull || !fits(item, chunk))) {
      yield chunk;
      [chunk, binds, characters] = [[], 0, 0];
    }
    chunk.push(item);
    binds += own.binds;
    characters += own.characters;
  }
  if (chunk.length > 0) yield chunk;
}
