import { Argument, type Command } from "commander";
import { SignedBlock, stringifyJson } from "../../data-model/index.js";
import { escapeUnseen } from "../../files/printable.js";
import type { StoredBlocks } from "../../peer/index.js";
import { notEmpty, wholeNumber } from "../arguments.js";
import { warn } from "../failure.js";
import { indented, printAndWait } from "../io.js";
import { counted } from "../words.js";

interface Options {
  readonly from?: number;
  readonly length: number;
  readonly json?: boolean;
}

async function* linesOf(blocks: StoredBlocks, { from = blocks.height, length, json }: Options): AsyncIterable<string> {
  // As in Iroha, a height past the end stands for the last.
  if (from > blocks.height) warn(`there is no block ${from}, so the last one is shown`);
  const first = Math.min(from, blocks.height);
  const last = Math.min(first + length - 1, blocks.height);
  if (!json) yield `The store holds ${counted(blocks.height, "block")}.\nShowing ${first} to ${last}.`;
  for (let height = first; height <= last; height++) {
    const { block, size } = await blocks.block(height);
    if (!json) yield `Block ${height}, of ${counted(size, "byte")}:`;
    yield escapeUnseen((json ? stringifyJson : indented)(SignedBlock.toJSON(block)));
  }
}

async function printBlocks(dir: string, _action: "print", options: Options): Promise<void> {
  const { readStoredBlocks } = await import("../../peer/index.js");
  await readStoredBlocks(dir, async (blocks) => {
    for await (const line of linesOf(blocks, options)) if (await printAndWait(line)) return;
  });
}

export function addKura(program: Command): void {
  const positive = wholeNumber(1, Number.MAX_SAFE_INTEGER);
  program
    .command("kura")
    .description("print the blocks in a peer's store")
    .usage("[options] <dir> print")
    .argument("<dir>", "the peer's `kura.store_dir`, or a backup", notEmpty)
    .addArgument(new Argument("<action>", "what to do").choices(["print"]))
    .option("-f, --from <height>", "the first block (default: the last one)", positive)
    .option("-n, --length <count>", "how many blocks, at most", positive, 1)
    .option("-j, --json", "print only the blocks, as one line of JSON each")
    .action(printBlocks);
}
