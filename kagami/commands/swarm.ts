import { type Command, InvalidArgumentError, Option } from "commander";
import { notEmpty, seedOption, wholeNumber } from "../arguments.js";
import { MAX_PEERS } from "../localnet/layout.js";
import { addModuleOptions } from "../module/options.js";
import type { SwarmOptions } from "../swarm/generate.js";

const EXAMPLES = `
Examples:
  kagami swarm -p 4 -c swarm -i hifumi:local -b . -H -o compose.yml
  kagami swarm -p 4 -c swarm -i registry.example/hifumi:1 --kubernetes -o hifumi.yml`;

function imageName(text: string): string {
  const name = text.trim();
  if (/^[a-z0-9[][\w.:/@+[\]-]*$/i.test(name)) return name;
  throw new InvalidArgumentError("Expected an image's name, such as hifumi:local or registry.example/hifumi:1.");
}

export function addSwarm(program: Command): void {
  addModuleOptions(program.command("swarm"))
    .description("write a network as a Docker Compose file or a Kubernetes manifest")
    .requiredOption("-p, --peers <count>", "how many peers", wholeNumber(1, MAX_PEERS))
    .requiredOption(
      "-c, --config-dir <folder>",
      "has your genesis.json, if any, and gets the signed genesis and a client.toml",
      notEmpty,
    )
    .requiredOption("-i, --image <name>", "the image that the peers run", imageName)
    .requiredOption("-o, --out-file <file>", "the file to write; the paths in it are relative to it", notEmpty)
    .addOption(seedOption("derive every key from this text (default: a random seed, kept in the folder)"))
    .option("-H, --healthcheck", "give each Compose service a health check")
    .option("-b, --build <folder>", "build the image from the Dockerfile in this folder", notEmpty)
    .option("--no-cache", "pull or build the image even if it is there")
    .option("--no-banner", "leave out the comment at the top")
    .addOption(new Option("-P, --print", "print the file in place of writing it").conflicts("force"))
    .option("-F, --force", "replace the file without asking")
    .addOption(new Option("--kubernetes", "write a StatefulSet with its secrets and services").conflicts("build"))
    .addHelpText("after", EXAMPLES)
    .action(async (options: SwarmOptions) => {
      // Loaded only here: it needs the ledger, to try the genesis.
      const { generateSwarm } = await import("../swarm/generate.js");
      await generateSwarm(options);
    });
}
