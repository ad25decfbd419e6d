import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installModule } from "hifumi/data-model";
import { expect, onTestFinished, test } from "vitest";
import { bundle, load } from "../modules/ledger.js";
import { irohad, lastWords, PATIENT, started } from "./harness.js";
import { reconfigure } from "./settings.js";

const V1 = bundle(
  "notes",
  `stores: { note: { value: z.string() } },
  instructions: {
    write: { allow: "anyone", run: ({ stores }) => stores.note.set("hi") },
    spin: { allow: "anyone", run() { for (;;); } },
    stray: { allow: "anyone", run() { Promise.resolve().then(() => null.field); } },
  },`,
);
const V2 = bundle(
  "notes",
  `version: "2.0.0",
  stores: { note: { value: z.object({ text: z.string() }) } },
  endpoints: { read: { result: z.unknown(), run: ({ stores }) => stores.note.get() } },
  migrate: ({ stores, oldStore }) => stores.note.set({ text: oldStore("note", { value: z.string() }).get() }),`,
);

test("a peer outlives a module's faults, refuses to start with changed code, and keeps a migrated store", async () => {
  const folder = mkdtempSync(join(tmpdir(), "hifumi-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [first, second, edited] = ["first", "second", "edited"].map((name) => join(folder, `${name}.mjs`));
  writeFileSync(first, V1);
  writeFileSync(second, V2);
  writeFileSync(edited, `${V1}\n`);
  const [peer] = (await started({ modules: [first] })).peers;
  const { client } = peer;
  const { instructions, endpoints } = client.module("notes");
  const holding = async (...modules) => {
    await peer.stop();
    return reconfigure(peer, (settings) => Object.assign(settings, { modules }));
  };

  await expect(client.submit(instructions.spin(), PATIENT)).rejects.toThrow(/too complex/i);
  await client.submit([instructions.stray(), instructions.write()], PATIENT);
  expect(await lastWords(irohad(await holding(edited)))).toMatch(
    /^The chain needs module `notes` 1\.0\.0 with hash \w+, and this peer has 1\.0\.0 with hash \w+\. Add that bundle/,
  );
  expect(await lastWords(irohad(await holding(join(folder, "gone.mjs"))))).toMatch(/gone\.mjs: There is no such file/);

  await holding(first, second);
  await peer.start();
  await client.submit(installModule((await load(V2)).pin), PATIENT);
  await holding(second);
  await peer.start();
  expect(await endpoints.read()).toEqual({ text: "hi" });
});
