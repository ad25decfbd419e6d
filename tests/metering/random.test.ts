import { expect, test } from "vitest";
import { assemble, instrument } from "../../peer/ledger/wasm/instrument/index.js";
import { mutateBytes } from "../fuzz/mutate.js";
import { Random } from "../simulation/random.js";
import { randomProgram, textOf } from "./programs.js";
import { ending, FUEL, guestOf, verdict, wat } from "./run.js";

const FREE = /^(nop|drop|block|loop|else|end|return|unreachable)( |$)/;
const COUNT = "(global.set $count (i32.add (global.get $count) (i32.const 1)))";
const ENGINE_WORDS = {
  "out-of-bounds": /out of bounds/,
  unreachable: /unreachable/,
  arithmetic: /zero|unrepresentable/,
};

test("a metered program does what the plain one does, for the fuel that counting each operator gives", () => {
  const endings = new Set();
  for (let seed = 1; seed <= 200; seed++) {
    const bodies = randomProgram(new Random(seed));
    const counting = assemble(wat(textOf(bodies, (instruction) => (FREE.test(instruction) ? "" : COUNT))));
    const plain = new WebAssembly.Instance(new WebAssembly.Module(counting)).exports;
    const guest = guestOf(textOf(bodies));
    const result = ending(() => guest.call("f", seed));
    const used = FUEL - guest.fuel;
    endings.add(typeof result === "string" ? result : "returned");
    if (typeof result === "string") {
      expect(() => plain.f(seed), `seed ${seed}`).toThrow(ENGINE_WORDS[result]);
      // What follows a trap in its straight run of code is paid for already.
      expect(used, `seed ${seed}`).toBeGreaterThanOrEqual(plain.count.value);
    } else {
      expect([result, used], `seed ${seed}`).toEqual([plain.f(seed), plain.count.value]);
      expect(
        ending(() => guestOf(textOf(bodies), { fuel: used - 1 }).call("f", seed)),
        `seed ${seed}`,
      ).toBe("fuel");
    }
    expect(Buffer.compare(guest.memory, new Uint8Array(plain.memory.buffer)), `seed ${seed}`).toBe(0);
  }
  expect([...endings].sort()).toEqual(["arithmetic", "out-of-bounds", "returned", "unreachable"]);
});

test("a damaged module is refused, or else the engine accepts it before and after metering", () => {
  let accepted = 0;
  for (let seed = 1; seed <= 60; seed++) {
    const random = new Random(seed);
    const text = wat(textOf(randomProgram(random).map((body, index) => (index === 0 ? body : ["local.get 0"]))));
    const binary = assemble(text);
    for (let round = 0; round < 60; round++) {
      const damaged = mutateBytes(round % 6 ? binary : text, random);
      if (verdict(damaged) !== "accepted") continue;
      accepted++;
      expect(WebAssembly.validate(round % 6 ? damaged : assemble(damaged)), `seed ${seed}`).toBe(true);
      expect(WebAssembly.validate(instrument(damaged).bytes), `seed ${seed}`).toBe(true);
    }
  }
  expect(accepted).toBeGreaterThan(100);
});
