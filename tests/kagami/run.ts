import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { buffer, text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { builtFile } from "../../kagami/installation.js";

const KAGAMI = builtFile("kagami/kagami.js");

/** Runs kagami to its end. */
export async function kagami(args, { input = "", cwd = undefined } = {}) {
  const child = spawn(process.execPath, [KAGAMI, ...args], { cwd });
  child.stdin.on("error", () => undefined).end(input);
  const [bytes, stderr, [code]] = await Promise.all([buffer(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stderr, stdout: bytes.toString(), bytes: new Uint8Array(bytes) };
}

export function expectFailure(result, message, code = 1) {
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).toMatch(code === 1 ? /^Error: /m : /^error: /);
  expect(result.stderr).not.toMatch(/^\s+at /m);
}

/** Starts a program that stays up, and ends it with the test. */
export function background(program, args, env = {}) {
  const child = spawn(process.execPath, [builtFile(program), ...args], { env: { ...process.env, ...env } });
  const closed = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  return {
    child,
    closed,
    output: () => output,
    peerPids: () => [...output.matchAll(/pid (\d+)/g)].map(([, pid]) => Number(pid)),
    async says(words) {
      await expect.poll(() => output.includes(words) || child.exitCode !== null).toBe(true);
      expect(output).toContain(words);
    },
  };
}

/** Listens on a loopback port until the test ends. */
export async function occupy(port) {
  const server = createServer((socket) => socket.destroy()).listen(port, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
}
