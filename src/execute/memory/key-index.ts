type Trie = Map<unknown, Trie | number>;

/** Numbers distinct tuples of equal length in order of first appearance. Objects count by identity. */
export class KeyIndex {
  size = 0;
  private readonly root: Trie = new Map();

  /** A new tuple gets the number `size` had before the call. */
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
