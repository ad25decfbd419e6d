import { openSync } from "node:fs";
import { createInterface } from "node:readline";
import { ReadStream } from "node:tty";
import { ValueError } from "../data-model/index.js";

function openTerminal(): ReadStream | undefined {
  // With stderr redirected nobody would see the question, and a script would hang on it.
  if (!process.stderr.isTTY) return undefined;
  try {
    // Not stdin, which may carry the command's data.
    return new ReadStream(openSync(process.platform === "win32" ? "\\\\.\\CONIN$" : "/dev/tty", "r+"));
  } catch {
    return undefined;
  }
}

/** Asks each question on the terminal without showing the answers. Gives `undefined` if there is no terminal. */
export async function askHidden(...questions: string[]): Promise<string[] | undefined> {
  const input = openTerminal();
  if (input === undefined) return undefined;
  // It edits the line as usual, and has no output to echo it to.
  const reader = createInterface({ input, terminal: true, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const question of questions) {
      process.stderr.write(question);
      const { value, done } = await lines.next();
      process.stderr.write("\n");
      if (done) throw new ValueError("No passphrase was typed");
      answers.push(value);
    }
    return answers;
  } finally {
    reader.close();
    input.destroy();
  }
}
