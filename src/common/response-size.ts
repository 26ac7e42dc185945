import { limitExceeded, type Limits } from "./limits.js";

/** A response as it is measured before it is written. Text counts a byte for each UTF-16 code unit. */
export class ResponseSize {
  private rows = 0;
  private bytes = 0;

  constructor(private readonly limits: Limits) {}

  add(rows: number, bytes: number): void {
    const { maxRows, maxResponseBytes } = this.limits;
    if ((this.rows += rows) > maxRows)
      throw limitExceeded("maxRows", `The response would have more than ${maxRows} records`);
    if ((this.bytes += bytes) > maxResponseBytes)
      throw limitExceeded("maxResponseBytes", `The response would be larger than ${maxResponseBytes} bytes`);
  }
}
