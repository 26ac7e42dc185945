/** Told what long work is about to do and, where that can be counted, how much of it is done. */
export type OnProgress = (stage: string, count?: { readonly done: number; readonly total: number }) => void;

/** `items.map(each)`, which says how far it is before each item. */
export function mapWithProgress<Item, Result>(
  items: readonly Item[],
  stage: string,
  onProgress: OnProgress | undefined,
  each: (item: Item) => Result,
): Result[] {
  return items.map((item, done) => {
    onProgress?.(stage, { done, total: items.length });
    return each(item);
  });
}
