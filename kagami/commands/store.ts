import type { Command } from "commander";
import { PublicKey } from "../../data-model/index.js";
import type { StoreFacts, StoreProgress, StoreWorkOptions } from "../../peer/index.js";
import { notEmpty } from "../arguments.js";
import { attempt, fitToPrint } from "../failure.js";
import { print } from "../io.js";
import { interruption } from "../localnet/supervise.js";
import { withProgress } from "../progress.js";
import { counted, quoted } from "../words.js";

const STAGES: Readonly<Record<StoreProgress["stage"], string>> = {
  copy: "Copying",
  blocks: "Checking the blocks",
  pages: "Checking the pages",
  world: "Checking the world",
  indexes: "Checking the indexes",
};

async function longWork<T>(interrupted: string, work: (options: StoreWorkOptions) => Promise<T>): Promise<T> {
  const signal = interruption();
  try {
    return await withProgress((show) =>
      work({ signal, onProgress: ({ stage, done, total }) => show(STAGES[stage], done, total) }),
    );
  } catch (error) {
    throw signal.aborted ? new Error(`Interrupted: ${interrupted}`) : error;
  }
}

function describe({ chain, genesisKey, height, blockHash, transactions }: StoreFacts): string[] {
  return [
    `  Chain:       ${quoted(chain)}`,
    `  Genesis key: ${genesisKey}`,
    `  Height:      ${height}, with ${counted(transactions, "transaction")}`,
    `  Last block:  ${blockHash.toUpperCase()}`,
  ];
}

async function backup(dir: string, { outDir, force }: { outDir: string; force?: boolean }): Promise<void> {
  const { backUpStore } = await import("../../peer/index.js");
  const made = await longWork("no backup was made", (options) => backUpStore(dir, outDir, { ...options, force }));
  print(fitToPrint(`Backed up ${dir} to ${outDir} (${(made.bytes / 2 ** 20).toFixed(1)} MiB).`), ...describe(made));
}

async function verify(
  dir: string,
  { genesisPublicKey: key, module = [] }: { genesisPublicKey?: string; module?: string[] },
): Promise<void> {
  const genesisKey = key === undefined ? undefined : attempt("--genesis-public-key", () => PublicKey.from(key));
  const { loadModules, verifyStore } = await import("../../peer/index.js");
  const modules = await loadModules(module);
  const facts = await longWork("the check is not complete", (options) =>
    verifyStore(dir, { ...options, genesisKey, modules }),
  );
  print(fitToPrint(`The store in ${dir} is sound.`), ...describe(facts));
}

export function addStore(program: Command): void {
  const store = program.command("store").description("back up and verify a peer's store, also while the peer runs");
  store
    .command("backup")
    .description("copy a store as of one block")
    .argument("<dir>", "the peer's `kura.store_dir`", notEmpty)
    .requiredOption("-o, --out-dir <dir>", "the folder for the copy", notEmpty)
    .option("--force", "replace an earlier backup in that folder")
    .addHelpText(
      "after",
      "\nTo restore, stop the peer and put a copy of the backup in place of its store.\n" +
        "A restored peer has forgotten its later votes, so restore one peer at a time.",
    )
    .action(backup);
  store
    .command("verify")
    .description("check every block from genesis on, and the world against them")
    .argument("<dir>", "the peer's `kura.store_dir`, or a backup", notEmpty)
    .option("--genesis-public-key <key>", "the key that must have signed genesis (default: the one in the store)")
    .option(
      "--module <bundle>",
      "a module that genesis installs; repeat it for each",
      (path: string, paths: string[] = []) => [...paths, path],
    )
    .action(verify);
}
