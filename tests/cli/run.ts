// Runs the CLI inside the test's process, one command line at a time, which saves a start of Node for each.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { afterAll, expect, vi } from "vitest";
import { run } from "../../cli/program.js";
import { parseJson } from "../../data-model/index.js";

/** Splits a line as a shell would: at spaces outside quotes. */
export function wordsIn(line: string) {
  return [...line.matchAll(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g)].map(([word]) =>
    word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"),
  );
}

/** `onStderr` lets a test act while a stream is open. With `stdoutFails`, each write ends in that error code. */
export async function iroha(
  line: string,
  input: string | Uint8Array = "",
  { onStderr = () => undefined, stdoutFails = "" } = {},
) {
  const output = { stdout: "", stderr: "" };
  const spies = [
    vi.spyOn(process, "stdin", "get").mockReturnValue(Readable.from([Buffer.from(input)]) as never),
    ...(["stdout", "stderr"] as const).map((name) =>
      vi.spyOn(process[name], "write").mockImplementation((text, done) => {
        output[name] += text;
        if (name === "stderr") onStderr();
        if (typeof done === "function")
          done(stdoutFails ? Object.assign(new Error(stdoutFails), { code: stdoutFails }) : undefined);
        return true;
      }),
    ),
  ];
  try {
    return { code: await run(wordsIn(line)), ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** Shorthands for command lines that start with `prefix`. */
export function withPrefix(prefix: () => string) {
  const attempt = (line, input?, options?) => iroha(`${prefix()} ${line}`, input, options);
  const text = async (line, input?) => {
    const result = await attempt(line, input);
    expect(result, line).toMatchObject({ code: 0, stderr: "" });
    return result.stdout;
  };
  const json = async (line, input?) => parseJson(await text(line, input));
  const fails = async (line, input?, code = 1) => {
    const result = await attempt(line, input);
    expect(result, line).toMatchObject({ code, stdout: "" });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    return result.stderr;
  };
  return { attempt, text, json, fails };
}

/** A folder for the test file. The result gives a path in it, and writes the file if it gets content. */
export function scratch() {
  const dir = mkdtempSync(join(tmpdir(), "hifumi-cli-"));
  afterAll(() => rmSync(dir, { recursive: true, force: true }));
  return (name: string, content?: string | Uint8Array) => {
    if (content !== undefined) writeFileSync(join(dir, name), content);
    return join(dir, name);
  };
}

export function clientToml({ url, chain, publicKey, privateKey = undefined }) {
  const secret = privateKey === undefined ? "" : `private_key = "${privateKey}"\n`;
  return `chain = "${chain}"\ntorii_url = "${url}"\n[account]\ndomain = "wonderland"\npublic_key = "${publicKey}"\n${secret}`;
}
