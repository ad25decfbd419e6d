// What metering costs: the same loops on the engine as they are, and as a peer runs them.
import { setTimeout } from "node:timers/promises";
// biome-ignore lint/style/noRestrictedImports: metering has no public entry point, and is what is measured
import { assemble, compile, Guest } from "../peer/ledger/wasm/instrument/index.js";
import { scaled } from "./measure.js";
import { judge, report } from "./report.js";

const TURNS = 5_000_000;
const ROUNDS = 31;
const MOST_RATIO = 3;

const loop = (body: string, more = ""): string => `(module (memory 1) ${more}
  (func (export "run") (param $n i32) (result i32) (local $x i32) (local $real f64)
    (loop $again ${body} (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (i32.add (local.get $x) (i32.trunc_sat_f64_s (local.get $real)))))`;

const cell = (index: string): string => `(i32.and ${index} (i32.const 4092))`;

const LOOPS = {
  "Hashing integers": loop(`(local.set $x (i32.mul (i32.xor (local.get $x) (local.get $n)) (i32.const 16777619)))`),
  "A branch in each turn": loop(`(if (i32.and (local.get $n) (i32.const 1))
    (then (local.set $x (i32.add (local.get $x) (i32.const 3))))
    (else (local.set $x (i32.xor (local.get $x) (local.get $n)))))`),
  "Loads and stores": loop(`(i32.store ${cell("(local.get $n)")}
    (local.tee $x (i32.add (local.get $n) (i32.load ${cell("(local.get $x)")}))))`),
  Floats: loop(`(local.set $real (f64.add (f64.mul (local.get $real) (f64.const 0.5)) (f64.const 1.5)))`),
  "Calls of a tiny function": loop(
    `(local.set $x (call $add (local.get $x) (local.get $n)))`,
    `(func $add (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))`,
  ),
  Recursion: loop(
    `(if (i32.eqz (i32.and (local.get $n) (i32.const 255))) (then (local.set $x (call $fibonacci (i32.const 10)))))`,
    `(func $fibonacci (param $k i32) (result i32)
      (if (result i32) (i32.lt_u (local.get $k) (i32.const 2)) (then (local.get $k))
        (else (i32.add (call $fibonacci (i32.sub (local.get $k) (i32.const 1)))
                       (call $fibonacci (i32.sub (local.get $k) (i32.const 2)))))))`,
  ),
};

function timed(work: () => unknown): { ms: number; result: unknown } {
  const start = performance.now();
  const result = work();
  return { ms: performance.now() - start, result };
}

export async function measureMetering(scale: number): Promise<void> {
  const turns = scaled(TURNS, scale);
  const ratios: number[] = [];
  for (const [name, text] of Object.entries(LOOPS)) {
    const source = Buffer.from(text);
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assemble(source).slice()));
    const guest = new Guest(compile(source), {}, { fuel: Number.MAX_SAFE_INTEGER, memoryBytes: 65_536 });
    // The best round of each, which is one that was optimized and not interrupted.
    let [plainMs, meteredMs] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
    const before = guest.fuel;
    for (let round = 0; round < ROUNDS; round++) {
      const plain = timed(() => (exports.run as (turns: number) => number)(turns));
      const metered = timed(() => guest.call("run", turns));
      if (plain.result !== metered.result) throw new Error(`${name}: the metered module gave another result`);
      [plainMs, meteredMs] = [Math.min(plainMs, plain.ms), Math.min(meteredMs, metered.ms)];
      // The engine optimizes on another thread.
      await setTimeout(10);
    }
    const ratio = meteredMs / plainMs;
    const nsPerFuel = (1e6 * meteredMs * ROUNDS) / (before - guest.fuel);
    report(name, `${ratio.toFixed(2)} times the plain module's time; ${nsPerFuel.toFixed(2)} ns a unit of fuel`);
    ratios.push(ratio);
  }
  judge(
    `metering a compute loop costs at most ${MOST_RATIO} times the plain module`,
    Math.max(...ratios) <= MOST_RATIO,
  );
}
