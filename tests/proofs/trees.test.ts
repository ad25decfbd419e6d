import { fromHex, merkleLeaf, merkleNode, merklePathRoot, merkleRoot, scale, toUtf8 } from "hifumi/data-model";
import { expect, test, vi } from "vitest";
import { bytePool } from "../../peer/torii/byte-pool.js";
import { Trees } from "../../peer/torii/v1/proofs/trees.js";

const leavesOf = (count) => Array.from({ length: count }, (_, index) => toUtf8(`leaf ${index}`));
/** A chain in which each block has as many leaves as its height. */
const chainOf = () => ({ encodedLeaves: vi.fn((height) => scale.vec(scale.bytes).encode(leavesOf(height))) });

function finish(work) {
  for (let steps = 0; ; steps++) {
    const { done, value } = work.next();
    if (done) return { path: value, steps };
  }
}

test("a path leads to the root from its own leaf, place and tree, and from no other", () => {
  const [trees, chain] = [new Trees(bytePool(1 << 20, 0)), chainOf()];
  for (let count = 1; count <= 18; count++) {
    const leaves = leavesOf(count);
    const root = merkleRoot("diff", leaves);
    leaves.forEach((leaf, index) => {
      const { path } = finish(trees.path(chain, count, "diff", index));
      const places = Array.from({ length: 2 * count + 1 }, (_, index) => index);
      const fitting = (tree) =>
        places.filter((index) => merklePathRoot(merkleLeaf(tree, leaf), { index, path }, count) === root);
      expect([fitting("diff"), fitting("receipts")]).toEqual([[index], []]);
    });
  }
});

test("an inner node does not pass for a leaf", () => {
  const leaves = leavesOf(4);
  const [a, b] = leaves.map((leaf) => merkleLeaf("diff", leaf));
  const path = finish(new Trees(bytePool(1 << 20, 0)).path(chainOf(), 4, "diff", 0)).path.slice(1);
  const root = merkleRoot("diff", leaves);
  expect(merkleNode(merkleNode(a, b), fromHex(path[0]))).toEqual(fromHex(root));
  expect(merklePathRoot(merkleNode(a, b), { index: 0, path }, 4)).toBeUndefined();
  expect(merklePathRoot(merkleLeaf("diff", Uint8Array.of(...a, ...b)), { index: 0, path }, 2)).not.toBe(root);
});

test("a large tree is made in small steps, once for all who ask, within the pool's memory", () => {
  const [trees, chain] = [new Trees(bytePool(100_000, 0)), chainOf()];
  const [leaving, staying] = [0, 9000].map((index) => trees.path(chain, 9001, "diff", index));
  leaving.next();
  staying.next();
  leaving.return([]);
  expect(() => trees.path(chain, 9002, "diff", 0).next()).toThrow("503");
  const { path, steps } = finish(staying);
  expect(steps).toBeGreaterThan(9001 / 128);
  const leaves = leavesOf(9001);
  expect(merklePathRoot(merkleLeaf("diff", leaves[9000]), { index: 9000, path }, 9001)).toBe(
    merkleRoot("diff", leaves),
  );
  expect(finish(trees.path(chain, 9001, "diff", 5)).steps).toBe(0);
  expect(finish(trees.path(chain, 9002, "diff", 0)).path).toHaveLength(14);
  expect(chain.encodedLeaves.mock.calls.map(([height]) => height)).toEqual([9001, 9002, 9002]);
});
