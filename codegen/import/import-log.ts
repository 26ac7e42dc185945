/** What an import has to tell, collected so that nothing is announced before it is written. */
export class ImportLog {
  readonly changes: string[] = [];
  readonly warnings: string[] = [];

  change(path: string, what: string): void {
    this.changes.push(`${path}: ${what}`);
  }

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }
}
