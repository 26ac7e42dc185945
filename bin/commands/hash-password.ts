import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { Command } from "commander";
import { DataspaceError } from "../../src/common/errors.js";
import { examples } from "../options.js";

export function hashPasswordCommand(): Command {
  return new Command("hash-password")
    .description("make a passwordHash for auth.users")
    .argument("[password]", "better left out: it is then asked for, or read from standard input")
    .addHelpText("after", examples("dataspace hash-password", "dataspace hash-password < secret.txt"))
    .action(printHash);
}

async function printHash(given: string | undefined): Promise<void> {
  const { hashPassword } = await import("../../src/access/passwords.js");
  const password = given ?? (await readPassword());
  if (password === "") throw new DataspaceError("BAD_USER_INPUT", "The password is empty.");
  process.stdout.write(`${await hashPassword(password)}\n`);
}

async function readPassword(): Promise<string> {
  const terminal = process.stdin.isTTY;
  const noEcho = new Writable({ write: (_chunk, _encoding, done): void => done() });
  const lines = createInterface({ input: process.stdin, output: noEcho, terminal });
  if (terminal) process.stderr.write("Password: ");
  try {
    for await (const line of lines) return line;
    return "";
  } finally {
    lines.close();
    if (terminal) process.stderr.write("\n");
  }
}
