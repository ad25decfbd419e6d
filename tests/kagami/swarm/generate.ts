import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { parseAllDocuments } from "yaml";
import { generateSwarm } from "../../../kagami/swarm/generate.js";

export function scratch() {
  const dir = mkdtempSync(join(tmpdir(), "hifumi-swarm-"));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

/** As Compose and Kubernetes read it. */
export const documentsOf = (text) => parseAllDocuments(text, { version: "1.1" }).map((document) => document.toJS());

/** Runs the command in this process, with `dir`/config as its folder and `dir`/out.yml as its file. */
export async function swarm(dir, changes = {}) {
  const paths = { configDir: join(dir, "config"), outFile: join(dir, "out.yml") };
  const options = { peers: 4, image: "hifumi:local", cache: true, banner: true, ...paths, ...changes };
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  await generateSwarm(options).finally(() => {
    for (const spy of spies) spy.mockRestore();
  });
  const text = options.print ? output.stdout : readFileSync(options.outFile, "utf8");
  return { ...options, ...output, text, documents: documentsOf(text) };
}
