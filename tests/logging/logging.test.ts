import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import fc from "fast-check";
import { KeyPair, ValueError } from "hifumi/data-model";
import { expect, test } from "vitest";
import { createLogging } from "../../peer/logging/index.js";

function capture(settings = {}, colors = false) {
  const lines = [];
  const config = { level: "INFO", filter: null, format: "json", ...settings };
  return { lines, ...createLogging(config, { colors, output: { write: (line) => lines.push(line) } }) };
}

test.each([
  ["full", /^\d{4}-\d\d-\d\dT[\d:.]+Z {2}INFO store: Saved height=7 note="a b"\n$/],
  ["compact", /^[\d:.]+Z {2}INFO store: Saved height=7 note="a b"\n$/],
  ["pretty", /^\S+ {2}INFO store: Saved\n {4}height: 7\n {4}note: "a b"\n$/],
  [
    "json",
    /^{"level":"INFO","timestamp":"\S+Z","target":"store","fields":{"message":"Saved","height":7,"note":"a b"}}\n$/,
  ],
])("the %s format", (format, expected) => {
  const { log, lines } = capture({ format });
  log("store").info({ height: 7n, note: "a b" }, "Saved");
  expect(lines).toEqual([expect.stringMatching(expected)]);
});

test("colours go to the text formats only", () => {
  const coloured = ["full", "json"].map((format) => {
    const { log, lines } = capture({ format }, true);
    log("t").warn({}, "m");
    return lines[0].includes("\u001b[33m");
  });
  expect(coloured).toEqual([true, false]);
});

test("every kind of field prints, within bounds and without secrets", () => {
  const { log, lines } = capture();
  const keyPair = KeyPair.fromSeed("log");
  const loop = { name: "loop" };
  loop.self = loop;
  const error = new Error("outer", { cause: new Error("inner") });
  const fields = { big: 2n ** 64n - 1n, error, bytes: Uint8Array.of(1, 255), map: new Map([["k", 1n]]), loop, keyPair };
  log("t").error({ ...fields, message: "theirs", long: "x".repeat(1e6) }, "ours %s");
  expect(JSON.parse(lines[0]).fields).toEqual({
    message: "ours %s",
    detail: "theirs",
    big: "18446744073709551615",
    error: "outer: inner",
    stack: error.stack,
    bytes: "01ff",
    map: { k: 1 },
    loop: { name: "loop", self: "…" },
    keyPair: { algorithm: "ed25519", publicKey: keyPair.publicKey },
    long: `${"x".repeat(8192)}…`,
  });
});

test("outside text can neither start a line nor steer a terminal", () => {
  const unit = fc.constantFrom(...'\n\r\u001b\u009b\u0085\u007f\u2028\u202e"\\ =a');
  const property = fc.property(fc.string({ unit }), fc.constantFrom("full", "compact", "json"), (outside, format) => {
    const { log, lines } = capture({ format });
    log("t").info({ value: outside, [`k${outside}`]: [new Error(outside)] }, outside);
    expect(lines[0]).toMatch(/^[ -~]+\n$/);
    if (format === "json") expect(JSON.parse(lines[0]).fields).toMatchObject({ message: outside, value: outside });
  });
  fc.assert(property, { seed: 1 });
});

test("the longest prefix in the filter decides, and settings change at run time", () => {
  const { log, lines, control } = capture({ filter: "net=trace, net::link=OFF,axum[request]=trace" });
  const logs = ["network", "net::link", "axum"].map(log);
  const heard = (level) => {
    for (const each of logs) each[level]({}, "m");
    return lines.splice(0).map((line) => JSON.parse(line).target);
  };
  expect([heard("trace"), heard("error")]).toEqual([["network"], ["network", "axum"]]);

  control.update({ level: "ERROR", filter: "axum" });
  expect(() => control.update({ level: "TRACE", filter: "a=b=c" })).toThrow(ValueError);
  expect(control.current()).toEqual({ level: "ERROR", filter: "axum" });
  expect([heard("warn"), heard("error").length]).toEqual([["axum"], 3]);
});

function logInChild(script) {
  const entry = JSON.stringify(new URL("../../dist/peer/logging/index.js", import.meta.url));
  const start = `const { createLogging } = await import(${entry});
    const log = createLogging({ level: "INFO", filter: null, format: "full" }, { colors: false }).log("t");
    for (let i = 0; i < 5000; i++) log.info({ i }, "a line");`;
  return spawn(process.execPath, ["--input-type=module", "-e", start + script]);
}

test("an abrupt exit loses nothing", async () => {
  const output = await text(logInChild("process.exit(0)").stdout);
  expect(output.trimEnd().split("\n")).toHaveLength(5000);
});

test("a closed stdout does not end the process", async () => {
  const child = logInChild("setImmediate(() => process.exit(42))");
  child.stdout.destroy();
  expect(await once(child, "exit")).toEqual([42, null]);
});

test("a reader that stops reading holds nothing up, and is told what it missed", async () => {
  const flood = `for (let i = 0; i < 2000; i++) log.info({ i: "x".repeat(8000) }, "a line");
    process.stderr.write("went on");`;
  const child = logInChild(`${flood} process.stdin.resume();`);
  await once(child.stderr, "data");
  const output = text(child.stdout);
  child.stdin.end();
  const lines = (await output).trimEnd().split("\n");
  const dropped = Number(/Lines were dropped.* lines=(\d+)$/.exec(lines.pop())?.[1]);
  expect(dropped).toBeGreaterThan(0);
  expect(lines.filter((line) => /^\S+ +INFO t: a line i=\w+$/.test(line))).toHaveLength(7000 - dropped);
});

test("nor does it keep the process from ending", async () => {
  const child = logInChild("process.exit(42)");
  expect(await once(child, "exit")).toEqual([42, null]);
});
