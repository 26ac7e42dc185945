import type { Socket } from "node:net";
import type { Connection } from "mysql2";

/** A connection of mysql2, with the members that its type declarations leave out. */
export type Client = Connection & {
  readonly stream: Socket;
  readonly serverCapabilityFlags: number;
  /** Its prepared statements. To clear them closes them on the server. */
  readonly _statements: { readonly size: number; clear(): void };
  startTLS(onSecure: (error?: Error) => void): void;
};

/** mysql2's `destroy` only ends its half of the socket, which a silent server would keep open. */
export function cut(client: Client): void {
  client.destroy();
  client.stream.destroy();
}
