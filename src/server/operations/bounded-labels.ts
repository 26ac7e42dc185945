const OTHER = "(other)";
const LABEL = /^[\p{L}\p{N}_.:/-]{1,100}$/u;

/** Keeps names that clients choose from making ever more time series: the first few count, the rest are one. */
export class BoundedLabels {
  readonly #known = new Map<string, string>();

  constructor(public capacity: number) {}

  labelOf(name: string, mayAdd = true): string {
    const known = this.#known.get(name);
    if (known !== undefined) return known;
    if (!mayAdd || this.#known.size >= this.capacity || !LABEL.test(name)) return OTHER;
    // A slice would keep the whole text of its query alive.
    const label = Buffer.from(name).toString();
    this.#known.set(label, label);
    return label;
  }
}
