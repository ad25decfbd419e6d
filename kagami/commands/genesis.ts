import { Argument, type Command, Option } from "commander";
import { DEFAULT_PARAMETERS, type KeyPair, PeerId, PublicKey, parseJson, scale } from "../../data-model/index.js";
import { forceOption } from "../arguments.js";
import { attempt, warn } from "../failure.js";
import { BUILTIN, formatGenesis, loadGenesis, sealGenesis } from "../genesis/document.js";
import { SAMPLE_CHAIN, sampleInstructions } from "../genesis/wonderland.js";
import { print, writeOutput } from "../io.js";
import { matchingPair, readKeyFile } from "../key-file.js";

interface GenerateOptions {
  readonly genesisPublicKey: string;
  readonly executor: string;
  readonly wasmDir: string;
}

interface SignOptions {
  readonly publicKey?: string;
  readonly privateKey?: string;
  readonly keypairFile?: string;
  readonly topology?: string;
  readonly outFile?: string;
  readonly force?: boolean;
}

function generate(_mode: string, options: GenerateOptions): void {
  const genesisKey = attempt("--genesis-public-key", () => PublicKey.parse(options.genesisPublicKey.trim()));
  const instructions = sampleInstructions(genesisKey);
  print(formatGenesis({ chain: SAMPLE_CHAIN, parameters: DEFAULT_PARAMETERS, instructions, topology: [] }, options));
  warn("these are Iroha's sample accounts, whose private keys are published: replace them for any real use");
}

function signerOf({ publicKey, privateKey, keypairFile }: SignOptions, command: Command): KeyPair {
  if (keypairFile !== undefined) return readKeyFile(keypairFile);
  if (publicKey !== undefined && privateKey !== undefined) {
    return attempt("--public-key and --private-key", () => matchingPair(publicKey, privateKey));
  }
  return command.error("error: give either --keypair-file, or both --public-key and --private-key");
}

function readTopology(text: string): readonly PeerId[] {
  const context = `--topology must be a JSON array of public keys, such as '["ed0120…"]'`;
  return attempt(context, () => scale.vec(PeerId).fromJSON(parseJson(text)));
}

function sign(file: string, options: SignOptions, command: Command): void {
  const keyPair = signerOf(options, command);
  const genesis = loadGenesis(file, options.topology === undefined ? undefined : readTopology(options.topology));
  writeOutput(sealGenesis(genesis, keyPair), options.outFile, options.force);
}

export function addGenesis(program: Command): void {
  const genesis = program.command("genesis").description("write and sign a chain's first block");
  genesis
    .command("generate")
    .description("print a genesis.json to start from")
    .addArgument(new Argument("[mode]").choices(["default"]).default("default"))
    .requiredOption("--genesis-public-key <key>", "the key that will sign it")
    .option("--executor <path>", "the executor's module, relative to the file", BUILTIN)
    .option("--wasm-dir <path>", "the folder of its triggers' modules, relative to the file", BUILTIN)
    .action(generate);
  genesis
    .command("sign")
    .description("turn a genesis.json into the signed block that peers take")
    .argument("<file>", "the genesis.json")
    .option("--public-key <key>", "the genesis public key")
    .option("--private-key <key>", "the genesis private key")
    .addOption(
      new Option("--keypair-file <file>", "both keys, from `kagami crypto --json`").conflicts([
        "publicKey",
        "privateKey",
      ]),
    )
    .option("-t, --topology <json>", "the peers' public keys as a JSON array, in place of the file's")
    .option("-o, --out-file <file>", "where the block goes (default: stdout)")
    .addOption(forceOption())
    .action(sign);
}
