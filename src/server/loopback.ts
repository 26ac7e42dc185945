import { BlockList, isIP } from "node:net";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

/** Whether a name or an address can only mean this machine. Other names may be pointed anywhere. */
export function isLoopback(host: string): boolean {
  if (host === "127.0.0.1" || /^localhost\.?$/i.test(host)) return true;
  const address = host.replace(/^\[(.*)\]$/, "$1");
  const version = isIP(address);
  return version !== 0 && LOOPBACK.check(address, version === 6 ? "ipv6" : "ipv4");
}
