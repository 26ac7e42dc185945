const HEX = /^[0-9a-fA-F]*$/;
/** The last digit before padding may not carry bits that belong to no byte. */
const BASE64 = /^[A-Za-z0-9+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?$/;

export function parseHex(text: string): Uint8Array | undefined {
  return text.length % 2 === 0 && HEX.test(text) ? Buffer.from(text, "hex") : undefined;
}

export function parseBase64(text: string): Uint8Array | undefined {
  const digits = text.replaceAll(" ", "");
  return digits.length % 4 === 0 && BASE64.test(digits) ? Buffer.from(digits, "base64") : undefined;
}

export function hexText(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex").toUpperCase();
}

export function base64Text(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}
