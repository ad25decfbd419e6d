import type { SignedBlock } from "../../data-model/index.js";
import { withVisitor } from "../store/visitor.js";
import { contentsOf } from "./facts.js";

/** The blocks of a store. Ask for one at a time. */
export interface StoredBlocks {
  /** When the store was opened. */
  readonly height: number;
  block(height: number): Promise<{ readonly block: SignedBlock; readonly size: number }>;
}

/**
 * Lends the blocks of a store, which another process's peer may be running on. Only their checksums are checked.
 * `use` may take its time, as nothing is held between two blocks. Rejects with a `StoreError`.
 */
export function readStoredBlocks<T>(directory: string, use: (blocks: StoredBlocks) => Promise<T>): Promise<T> {
  return withVisitor(directory, async (visitor) =>
    use({
      height: await visitor.visit(({ view }) => contentsOf(view, directory).blocks.height),
      block: (height) =>
        visitor.visit(({ view }) => {
          const { blocks } = contentsOf(view, directory);
          return { block: blocks.block(height), size: blocks.blockBytes(height).length };
        }),
    }),
  );
}
