#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { addCodec } from "./commands/codec.js";
import { addCrypto } from "./commands/crypto.js";
import { addGenesis } from "./commands/genesis.js";
import { addKura } from "./commands/kura.js";
import { addLocalnet } from "./commands/localnet.js";
import { addModule } from "./commands/module.js";
import { addStore } from "./commands/store.js";
import { addSwarm } from "./commands/swarm.js";
import { addWasm } from "./commands/wasm.js";
import { fitToPrint, runProgram } from "./failure.js";
import { VERSION } from "./installation.js";
import { addMarkdownHelp } from "./markdown-help.js";

const BAD_ARGUMENTS = 2;

const program = new Command("kagami")
  .description("Keys, genesis blocks, networks, stores, modules, contracts and the wire format")
  // Iroha's version comes first, for scripts that check it.
  .version(`kagami 2.0.0-rc.2.1 (hifumi ${VERSION})`)
  .configureOutput({ outputError: (message, write) => write(fitToPrint(message)) })
  .showHelpAfterError("Add --help to see the usage.")
  .exitOverride();
for (const add of [
  addLocalnet,
  addCrypto,
  addGenesis,
  addCodec,
  addStore,
  addKura,
  addSwarm,
  addModule,
  addWasm,
  addMarkdownHelp,
])
  add(program);

await runProgram(async () => {
  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) process.exitCode = BAD_ARGUMENTS;
  }
});
