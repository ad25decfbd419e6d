import { compareText, Numeric } from "hifumi/data-model";
import { expect, test } from "vitest";
import { Layer, readerOf, writerOf } from "../../plugin/runtime/layer.js";
import { Storage } from "../../plugin/runtime/storage.js";
import { folderWith } from "../config/fixture.js";
import { Random } from "../simulation/random.js";

const at = (position) => ({ genesisHash: "g", position: `${position}` });

test("an event sees its own writes, those that wait and those on disk, as one ordered map", () => {
  const random = new Random(3);
  const storage = new Storage(folderWith());
  const key = () => [0, 1].map(() => random.pick(["a", "b", "/", "\0", "é", "\uffff", "😀"])).join("");
  let kept = new Map();
  let onDisk = new Map();
  const sorted = (map) => [...map].sort(([a], [b]) => compareText(a, b));
  for (let event = 0; event < 300; event++) {
    const layer = new Layer(storage.pending);
    const db = writerOf(layer, () => true);
    const model = new Map(kept);
    for (const [name, removes] of [key(), key(), key()].map((it) => [it, random.pick([true, false, false])])) {
      if (removes) [db, model].map((it) => it.delete(name));
      else [db, model].map((it) => it.set(name, event));
    }
    const [prefix, after, probe] = [random.pick(["", "a", "😀"]), random.pick([undefined, key()]), key()];
    const inRange = ([name]) => name.startsWith(prefix) && (after === undefined || compareText(name, after) > 0);
    expect([...db.entries(prefix, after)]).toEqual(sorted(model).filter(inRange));
    expect(db.get(probe)).toBe(model.get(probe));
    if (random.pick([true, false, false, false])) continue;
    storage.advance(at(event), layer.writes);
    kept = model;
    if (event % 10 === 0) {
      storage.flush();
      onDisk = kept;
      expect(storage.place).toEqual(at(event));
    }
    expect([...readerOf(storage).entries()]).toEqual(sorted(onDisk));
  }
  storage.flush();
});

test("values are JSON, and what would be lost is refused", () => {
  let isOpen = true;
  const db = writerOf(new Layer({ get: () => undefined, entries: () => [] }), () => isOpen);
  db.set("k", { amount: Numeric.from("1.50"), large: 2n ** 60n });
  expect(db.get("k")).toEqual({ amount: "1.50", large: 2n ** 60n });
  expect(() => db.set("k", undefined)).toThrow(/JSON value/);
  for (const key of ["", "x".repeat(1025), "\ud800", 7]) expect(() => db.set(key, 1)).toThrow(/A key must/);
  isOpen = false;
  expect(() => db.delete("k")).toThrow(/after onEvent/);
});

test("of two that have one database open, only the first to write goes on", () => {
  const dir = folderWith();
  const [first, second] = [new Storage(dir), new Storage(dir)];
  for (const storage of [first, second]) storage.advance(at(1), new Map([["count", "1"]]));
  first.flush();
  expect(() => second.flush()).toThrow(/Another process/);
});
