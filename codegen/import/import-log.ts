export type NameEntry = readonly [scope: string, owner: string, name: string];

/** What an import has to tell, collected so that nothing is announced before it is written. */
export class ImportLog {
  readonly changes: string[] = [];
  readonly warnings: string[] = [];
  /** GraphQL names that the naming rules would not give. They count only for what is new. */
  readonly wishedNames: NameEntry[] = [];

  change(path: string, what: string): void {
    this.changes.push(`${path}: ${what}`);
  }

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }
}
