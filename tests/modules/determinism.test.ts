import { moduleInstruction as send, toUtf8 } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { TRANSACTION_BUDGET } from "../../peer/ledger/limits.js";
import { loadModules } from "../../peer/modules/index.js";
import { scan } from "../../peer/modules/scan.js";
import { runNode } from "../client/run.js";
import { log } from "../ledger/build.js";
import { BOB, outcome } from "../ledger/chain.js";
import { bundle, chainWith, load } from "./ledger.js";

/** A bundle whose instruction writes a note and then runs `code`, and whose endpoint runs `code` too. */
const running = (code, top?) =>
  bundle(
    "m",
    `stores: { note: { value: z.unknown() } },
    instructions: { act: { allow: "anyone", run(c) { c.stores.note.set(0); ${code} } } },
    endpoints: { ask: { result: z.unknown(), run(c) { ${code} } } }`,
    top,
  );
const chainRunning = async (code, top?) => chainWith([await load(running(code, top))]);
const ACT = send("m", "act");
const THREW = "m/act: it threw an exception, which is in the peer's log";

test.each([
  ["Date.now()", "Date.now"],
  ["new Date()", "Date"],
  ["Date(0)", "Date"],
  ["new (new Date(0).constructor)()", "Date"],
  ["new Date(2030, 1)", "Date"],
  ['new Date("2030-01-01T00:00")', "Date"],
  ['Date.parse("1 May 2030")', "Date.parse"],
  ["new Date(c.time).getHours()", "Date.prototype.getHours"],
  ["String(new Date(c.time))", "Date.prototype.toString"],
  ["performance.now()", "performance.now"],
  ["globalThis.process.hrtime.bigint()", "process.hrtime.bigint"],
  ["Math.random()", "Math.random"],
  ["crypto.randomUUID()", "crypto.randomUUID"],
  ["crypto.getRandomValues(new Uint8Array(1))", "crypto.getRandomValues"],
  ['"a".localeCompare("b")', "String.prototype.localeCompare"],
  ["[1000].toLocaleString()", "Number.prototype.toLocaleString"],
  ["new Intl.NumberFormat()", "Intl.NumberFormat"],
  ["setTimeout(() => {})", "setTimeout"],
  ["queueMicrotask(() => {})", "queueMicrotask"],
  ['fetch("data:,")', "fetch"],
  ["new WeakRef({})", "WeakRef"],
])("%s is out of reach, even if its failure is caught", async (code, name) => {
  const chain = await chainRunning(`try { ${code} } catch {}`);
  expect([chain.try(BOB, ACT), chain.entries()]).toEqual([
    `m/act: it used ${name}, which can differ between peers`,
    {},
  ]);
});

test("dates in UTC are in reach, and the peer keeps its own clock", async () => {
  const chain = await chainRunning(
    'c.stores.note.set([new Date(c.time).toISOString(), Date.parse("1970-01-02"), Date.UTC(1970)]);',
  );
  chain.must(BOB, ACT);
  expect(chain.entries()["m/note"]).toEqual(["1970-01-01T00:16:40.020Z", 86_400_000, 0]);
  expect([Date.now() > 0, new Date() instanceof Date, Math.random() < 1]).toEqual([true, true, true]);
});

test.each([
  ["process.env.HOME", THREW],
  ['require("node:fs")', THREW],
  ["throw null", THREW],
  ["throw { get stack() { throw 1; } }", THREW],
  ['c.ledger.balance("no id", 7)', THREW],
  ['c.asCaller({ kind: "Transfer" })', THREW],
  ["return Promise.reject(new Error())", "m/act: it is async, and a module's functions must not be"],
  ['reject("é".repeat(5000))', `m/act: ${"é".repeat(1024)}`],
])("%s rejects the transaction, and no other", async (code, reason) => {
  const chain = await chainRunning(code);
  const { receipts, diff } = chain.block([
    [BOB, ACT],
    [BOB, log()],
  ]);
  expect([receipts.slice(0, 2).map(outcome), diff]).toEqual([[reason, "ok"], []]);
});

test("an exception goes to the log with its line in the bundle", async () => {
  const chain = await chainRunning('for (;;) throw new Error("oops");');
  chain.send(BOB, ACT);
  expect(chain.last.logs).toEqual([
    { level: "WARN", msg: expect.stringMatching(/^m\/act threw: Error: oops\n.*bundle\.mjs:4:/) },
  ]);
});

describe.each([
  ["an endless loop", "while (true) {}"],
  ["an endless loop that catches everything", "for (;;) try { do {} while (1); } catch {}"],
  ["endless reading that catches everything", "for (let n = 0; n >= 0; n++) try { c.stores.note.get(); } catch {}"],
  ["a for…of that feeds itself", "const all = new Set([0]); for (const n of all) all.add(n + 1).delete(n);"],
  ["recursion that is shallow and vast", "const twice = (n) => n && twice(n - 1) + twice(n - 1); twice(64);"],
  ["callbacks within callbacks", "const a = Array(9999).fill(0); a.some(() => a.some(() => a.some((n) => n)));"],
  ["endless recursion", "const down = () => down() + 1; down();"],
  ["endless recursion that reads", "const down = () => [c.stores.note.get(), down()]; down();"],
])("%s", (_, code) => {
  test("is too complex, and takes the rest of the block wherever the stack happens to end", async () => {
    const chain = await chainRunning(code);
    const { receipts, taken, diff } = chain.ledger.execute(
      chain.input([
        [BOB, ACT],
        [BOB, log()],
      ]),
    );
    expect([outcome(receipts[0]), taken, diff]).toEqual(["TooComplex", 1, []]);
    expect(chain.try(BOB, log())).toBe("ok");
  });

  test("fails in an endpoint", async () => {
    expect((await chainRunning(code)).ask("m", "ask")).toEqual({
      kind: "failed",
      message: "It does more work than an endpoint may",
    });
  });
});

test("a stack that overflows within a transfer cannot be caught, so no half of it is kept", async () => {
  const top = 'import { transfer } from "hifumi/module";';
  const pay = 'transfer.asset("rose#wonderland", { amount: 1, from: c.caller, to: c.self })';
  // It tries at each depth on the way back up, and so meets the end of the stack at each step of the ledger's.
  const chain = await chainRunning(
    `const pay = ${pay}; const down = () => { try { down(); } catch { c.asCaller(pay); } }; down();`,
    top,
  );
  expect([chain.try(BOB, ACT), chain.last.diff]).toEqual(["TooComplex", []]);
});

test("a long loop that ends is paid for, and passes", async () => {
  const chain = await chainRunning(
    `let n = 0; while (n < ${TRANSACTION_BUDGET.steps * 60}) n++; c.stores.note.set(n);`,
  );
  chain.must(BOB, ACT);
  expect(chain.entries()).toEqual({ "m/note": 21_600_000 });
});

test.each([
  ["while (a) b();", "while (T(),a) b();"],
  ["do x(); while(a, b)", "do x(); while(T(),a, b)"],
  ["for (;;) {}", "for (;T();) {}"],
  [
    "for (let f = () => { a; b; }; f(); i++) for (;j;) ;",
    "for (let f = () => {C(); a; b; };T(), f(); i++) for (;T(),j;) ;",
  ],
  ["`$\x7b(() => { while (a); })()} while (b)`", "`$\x7b(() => {C(); while (T(),a); })()} while (b)`"],
  ["x = (a) / 2; while (b) y = c / 2", "x = (a) / 2; while (T(),b) y = c / 2"],
  ["if (a) /'/.test(b); while (c) d = '1'", "if (a) /'/.test(b); while (T(),c) d = '1'"],
  ["if (a) for (b of c) d(); else e();", "if (a) for (b of c)if(!T());else  d(); else e();"],
  ["for (const a in b) { c; }", "for (const a in b)if(!T());else  { c; }"],
  ["for (let of = 0; of; ) ;", "for (let of = 0;T(), of; ) ;"],
  ["a => b => c ?? /=> d/", "a =>!C()?0: b =>!C()?0: c ?? /=> d/"],
  ["function f(a = () => ({})) {}", "function f(a = () =>!C()?0: ({})) {C();}"],
  ["class A extends f({}) { get b() {} for(c) {} }", "class A extends f({}) { get b() {C();} for(c) {} }"],
  [
    "x = { extends: 1, f() {} }; y.extends; g = () => {}",
    "x = { extends: 1, f() {C();} }; y.extends; g = () => {C();}",
  ],
  ...[
    "switch (a) { case 1: if (b) {} }",
    'Symbol.for("a"); b.while(c);',
    '\'while (a)\' + "\\" while (b)" // while (c)\n/* for (;;) */',
    "x = /[/]while (a)/g; return /while (b)/",
    "`\\` while (a) $\x7b`while (b)`} $\x7b/while (c)/}`",
  ].map((source) => [source, source]),
])("the loops and calls of %j are counted, and its text is left alone", (source, counted) => {
  expect(scan(source, "T", "C").source).toBe(counted);
});

test("what zod calls only on a schema's first use costs nothing, so a peer that has just started agrees", async () => {
  const members = `instructions: { act: { allow: "anyone", run({ stores }) { stores.note.get([0]); } } },
    stores: { note: { key: z.tuple([z.int().refine(() => (warm(), true))]), value: z.int() } }`;
  const top = `const a = Array(5000).fill(0), warm = ((left) => () => { if (left.pop()) a.some(() => a.some(() => 0)); })([1]);`;
  expect(chainWith([await load(bundle("m", members, top))]).try(BOB, ACT)).toBe("ok");
});

test("a bundle sees only the name of a shipped module, whose other members differ between releases", async () => {
  const chain = await chainRunning("return names;", 'import names from "hifumi/modules/names";');
  expect(chain.ask("m", "ask")).toEqual({ name: "names" });
});

test.each([
  ["let n = 0;", "++n"],
  ["var unused, n;", "(n = (n ?? 0) + 1)"],
  ["const seen = { lists: [[]] };", "seen.lists[0].push(0)"],
  ["const seen = new Map();", "seen.set(seen.size, 0).size"],
  ["var Counter = class _Counter { static n = 0; };", "++Counter.n"],
  ["const letter = /./g;", '(letter.test("abcdef"), letter.lastIndex)'],
])("`%s` is as it was when loaded, for each block and each call of an endpoint", async (top, next) => {
  const chain = await chainRunning(`const value = ${next}; if (c.caller) c.stores.note.set(value); return value;`, top);
  expect([chain.ask("m", "ask"), chain.ask("m", "ask")]).toEqual([1, 1]);
  // The test's chain executes each block twice, and compares the results.
  for (const _ of [1, 2]) chain.must(BOB, ACT, ACT);
  expect(chain.entries()).toEqual({ "m/note": 2 });
});

test("a bundle is loaded again only if it has changed, and the log says so once", async () => {
  const logs = [];
  const reloads = async (code, top) => {
    const loaded = await load(running(code, top));
    const chain = chainWith([loaded]);
    const instances = [1, 2, 3].map(() => {
      chain.ask("m", "ask");
      return loaded.fresh(logs);
    });
    return new Set([loaded, ...instances]).size - 1;
  };
  expect([await reloads("t[0].parse(1)", "const s = z.int(), t = [s];"), await reloads("n++", "let n = 0;")]).toEqual([
    0, 3,
  ]);
  expect(logs).toEqual([{ level: "WARN", msg: expect.stringMatching(/^Module m changes its top-level variables/) }]);
});

test.each([
  [running("", "const born = Date.now();"), /uses Date\.now while it loads/],
  [running("", 'import { readFileSync } from "node:fs";'), /It imports "node:fs"/],
  [running("", 'import { amounts as a, typs } from "hifumi/module";'), /"typs", which hifumi\/module does not export/],
  [running("", "for (;;);"), /Its loops turn over 10000000 times/],
  [running("", 'throw new Error("oops");'), /It fails to load: .*oops/],
  [running("", "await 0;"), /SyntaxError.*kagami module build/],
  ["const a = 1;", /no default export/],
  [
    bundle("m", 'instructions: { act: { allow: "anyone", async run() {} } }'),
    /instructions\.act\.run: expected a function that is not async/,
  ],
  [bundle("m", "instructions: { act: { run() {} } }"), /instructions\.act\.allow/],
  [bundle("m", "afterBlok() {}"), /afterBlok/],
  [bundle("system", ""), /reserved/],
  [bundle("m", "stores: { a: { value: z.object({ n: z.bigint() }) } }"), /stores\.a: JSON has no bigint/],
  [bundle("m", "tasks: { a: { params: z.date(), run() {} } }"), /tasks\.a: JSON has no date/],
])("a bad bundle is refused, with its name and the cause: %#", async (source, cause) => {
  const loading = loadModules([{ name: "bad.mjs", bytes: toUtf8(source) }]);
  await expect(loading).rejects.toThrow(new RegExp(`^Cannot load module bad\\.mjs: .*${cause.source}`));
});

test("a codec can make what JSON lacks", async () => {
  const big = "z.codec(z.string(), z.bigint(), { decode: BigInt, encode: String })";
  const code = await load(bundle("m", `stores: { a: { value: ${big} } }`));
  expect(code.describe().stores.a.value).toEqual({ type: "string" });
});

test("a promise that a module leaves behind does not end the process, and another's still does", async () => {
  const strays = ["c.stores.note.get()", 'reject("no")', "null.field", 'await import("node:fs")'];
  const source = running(
    `${strays.map((code) => `(async () => { await 0; ${code}; })();`).join("")} (async () => Date.now())();`,
  );
  const script = `
    import { loadModules } from "./dist/peer/index.js";
    import { Modules } from "./dist/peer/ledger/modules/code.js";
    import { Meter } from "./dist/peer/ledger/world/meter.js";
    const [code] = await loadModules([{ name: "stray.mjs", bytes: Buffer.from(${JSON.stringify(source)}) }]);
    console.log(code.answer({ world: { meter: new Meter() }, modules: new Modules([], 1, []), timeMs: 0n }, "ask", {}).kind);
    await new Promise(setImmediate);
    console.log("alive");
    Promise.reject(new Error("the peer's own"));`;
  expect(await runNode("--input-type=module", "-e", script)).toMatchObject({
    stdout: "failed\nalive\n",
    stderr: expect.stringMatching(/Modules must not be async.*the peer's own/s),
    code: 1,
  });
});
