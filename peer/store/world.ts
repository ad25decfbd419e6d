// The world's keys may be longer than an engine's. A long key is cut into chunks, which form a trie:
// a full chunk with a zero byte after it marks a branch, counts the keys below it, and sorts just where
// they belong. The branch's children stand in the table `long`, after a hash of the chunks so far.
import { digest, scale } from "../../data-model/index.js";
import type { Diff, Key, StateReader } from "../ledger/storage.js";
import type { View, Write } from "./engine.js";

const CHUNK = 1024;
const ROOT = "";

function tableOf(node: Key): "world" | "long" {
  return node === ROOT ? "world" : "long";
}

function childOf(node: Key, chunk: Key): Key {
  return Buffer.from(digest(Buffer.from(node + chunk, "latin1"))).toString("latin1");
}

/** The node that holds a key's last chunk, and that chunk. Each branch on the way is passed to `visit`. */
function descend(key: Key, visit?: (node: Key, chunk: Key) => void): [node: Key, rest: Key] {
  let node = ROOT;
  let offset = 0;
  for (; key.length - offset > CHUNK; offset += CHUNK) {
    const chunk = key.slice(offset, offset + CHUNK);
    visit?.(node, chunk);
    node = childOf(node, chunk);
  }
  return [node, key.slice(offset)];
}

function get(view: Pick<View, "get">, key: Key): Uint8Array | undefined {
  if (key.length <= CHUNK) return view.get("world", key);
  const [node, rest] = descend(key);
  return view.get("long", node + rest);
}

/** `path` is the part of each key that leads to `node`. `after` is a whole key. */
function* walk(view: View, node: Key, path: Key, prefix: Key, after: Key): Iterable<readonly [Key, Uint8Array]> {
  const resume = after.startsWith(path) ? after.slice(path.length, path.length + CHUNK) : "";
  for (const [stored, value] of view.scan(tableOf(node), node + prefix, node + (resume > prefix ? resume : prefix))) {
    const chunk = stored.slice(node.length, node.length + CHUNK);
    if (stored.length > node.length + CHUNK) yield* walk(view, childOf(node, chunk), path + chunk, "", after);
    else if (path + chunk > after) yield [path + chunk, value];
  }
}

export function worldReader(view: () => View): StateReader {
  return {
    get: (key) => get(view(), key),
    has(key) {
      const [node, rest] = descend(key);
      return view().has?.(tableOf(node), node + rest) ?? get(view(), key) !== undefined;
    },
    range(prefix, after = "") {
      const [node, rest] = descend(prefix);
      return walk(view(), node, prefix.slice(0, prefix.length - rest.length), rest, after);
    },
  };
}

/** The writes that apply a diff to the world in `view`. */
export function worldWrites(view: Pick<View, "get">, diff: Diff): Write[] {
  const branches = new Map<Key, { readonly table: "world" | "long"; readonly key: Key; change: number }>();
  const writes = diff.map(([key, value]): Write => {
    if (key.length <= CHUNK) return ["world", key, value];
    const change = Number(value !== null) - Number(get(view, key) !== undefined);
    const [node, rest] = descend(key, (parent, chunk) => {
      const marker = `${parent}${chunk}\x00`;
      const branch = branches.get(marker) ?? { table: tableOf(parent), key: marker, change: 0 };
      branch.change += change;
      branches.set(marker, branch);
    });
    return ["long", node + rest, value];
  });
  for (const { table, key, change } of branches.values()) {
    const stored = view.get(table, key);
    const count = (stored === undefined ? 0n : scale.u64.decode(stored)) + BigInt(change);
    writes.push([table, key, count === 0n ? null : scale.u64.encode(count)]);
  }
  return writes;
}
