type Trie = Map<unknown, Trie | number>;

/**
 * Numbers distinct keys in order of first appearance: `["a", "x"]`, `["b", "x"]`, `["a", "x"]` get 0, 1, 0. All keys
 * must have the same length. Objects in them are compared by identity.
 */
export class KeyIndex {
  size = 0;
  private readonly root: Trie = new Map();

  /** The number of the key that is made of the values at `positions` in `tuple`. */
  numberOf(tuple: readonly unknown[], positions: readonly number[]): number {
    let node = this.root;
    const last = positions.length - 1;
    for (let depth = 0; depth < last; depth++) {
      const part = tuple[positions[depth] ?? 0];
      let next = node.get(part) as Trie | undefined;
      if (!next) node.set(part, (next = new Map()));
      node = next;
    }
    const part = last < 0 ? undefined : tuple[positions[last] ?? 0];
    let number = node.get(part) as number | undefined;
    if (number === undefined) node.set(part, (number = this.size++));
    return number;
  }
}
