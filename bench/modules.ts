// The rate of a module's instruction that writes one entry, beside that of transfers.
import { Command } from "commander";
import { InstructionBox, moduleInstruction } from "../data-model/index.js";
import { FEW_ACCOUNTS, openBank } from "./bank.js";
import { addBesideOptions, type BesideOptions, measureBeside, withSource } from "./beside.js";
import { startHifumi, withNetwork } from "./network.js";
import { reportLoadOptions, runBenchmark } from "./program.js";
import { describePeers, heading, judge } from "./report.js";

const LEAST_SHARE = 0.7;

// The height makes each write a change.
const SOURCE = `import { defineModule, types, z } from "hifumi/module";

export default defineModule({
  name: "notes",
  version: "1.0.0",
  stores: { notes: { key: types.account, value: z.object({ text: z.string(), height: z.int() }) } },
  instructions: {
    write: {
      params: z.object({ text: z.string().max(256) }),
      allow: "anyone",
      run({ stores, caller, height }, { text }) {
        stores.notes.set(caller, { text, height });
      },
    },
  },
});
`;

const command = new Command("npm run bench:modules --").description(
  "The rate of a module's instruction that writes one entry, by turns with transfers",
);

await runBenchmark<BesideOptions>(addBesideOptions(command), async (options) => {
  reportLoadOptions(options);
  const instruction = InstructionBox.encode(moduleInstruction("notes", "write", { text: "Curiouser and curiouser" }));
  for (const peers of options.peers) {
    heading(describePeers(peers));
    const starting = withSource(SOURCE, (path) => startHifumi(peers, options, path));
    const share = await withNetwork(starting, async (network) => {
      const bank = await openBank(network, FEW_ACCOUNTS);
      return measureBeside(bank, { ...bank, instruction }, "A module's instruction", options);
    });
    const target = `a module's instruction runs at ${100 * LEAST_SHARE}% of the rate of transfers or more`;
    judge(`${describePeers(peers)}: ${target}`, share >= LEAST_SHARE);
  }
});
