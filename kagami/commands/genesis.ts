import { Argument, type Command, Option } from "commander";
import {
  DEFAULT_PARAMETERS,
  type InstructionBox,
  type KeyPair,
  PeerId,
  PublicKey,
  parseJson,
  scale,
} from "../../data-model/index.js";
import { forceOption, seedOption, wholeNumber } from "../arguments.js";
import { attempt, warn } from "../failure.js";
import { BUILTIN, formatGenesis, loadGenesis, sealGenesis } from "../genesis/document.js";
import { keyNamedIn } from "../genesis/named-key.js";
import {
  SAMPLE_CHAIN,
  type SyntheticShape,
  sampleInstructions,
  syntheticCount,
  syntheticInstructions,
} from "../genesis/wonderland.js";
import { print, writeOutput } from "../io.js";
import { matchingPair, passphraseFileOption, unlockKeyFile } from "../key-file.js";
import { keyPairFor } from "../localnet/layout.js";
import { addModuleOptions, type ModuleOptions, moduleOption, modulesFrom } from "../module/options.js";
import { installations } from "../module/prepared.js";
import { tidy } from "../tidy.js";
import { counted } from "../words.js";

/** So many fit into what a genesis may write, even if nearly all are mints, which write the most. */
const MAX_SYNTHETIC_INSTRUCTIONS = 150_000;

interface GenerateOptions extends Partial<SyntheticShape>, ModuleOptions {
  readonly seed?: string;
  readonly genesisPublicKey: string;
  readonly executor: string;
  readonly wasmDir: string;
}

interface SignOptions {
  readonly publicKey?: string;
  readonly privateKey?: string;
  readonly keypairFile?: string;
  readonly passphraseFile?: string;
  readonly topology?: string;
  readonly outFile?: string;
  readonly force?: boolean;
}

function readGenesisKey(text: string): PublicKey {
  return attempt("--genesis-public-key", () => PublicKey.from(text));
}

function synthetic(mode: string, options: GenerateOptions, command: Command): Iterable<InstructionBox> {
  const { domains = 0, accountsPerDomain = 0, assetsPerDomain = 0, seed } = options;
  if (mode !== "synthetic" && (domains + accountsPerDomain + assetsPerDomain > 0 || seed !== undefined)) {
    command.error("error: the counts and --seed are for `genesis generate synthetic`");
  }
  const shape = { domains, accountsPerDomain, assetsPerDomain };
  if (syntheticCount(shape) > MAX_SYNTHETIC_INSTRUCTIONS) {
    const most = counted(MAX_SYNTHETIC_INSTRUCTIONS, "instruction");
    command.error(
      `error: domains × (1 + accounts) × (1 + assets) is ${syntheticCount(shape)}, but at most ${most} fit`,
    );
  }
  if (domains === 0 && accountsPerDomain + assetsPerDomain > 0) warn("without --domains, nothing is added");
  return syntheticInstructions(shape, (name) => keyPairFor(name, seed).publicKey);
}

async function generate(mode: string, options: GenerateOptions, command: Command): Promise<void> {
  const genesisKey = readGenesisKey(options.genesisPublicKey);
  const modules = installations(await modulesFrom(options));
  const instructions = [...sampleInstructions(genesisKey), ...modules, ...synthetic(mode, options, command)];
  print(formatGenesis({ chain: SAMPLE_CHAIN, parameters: DEFAULT_PARAMETERS, instructions, topology: [] }, options));
  warn("these are Iroha's sample accounts, whose private keys are published: replace them for any real use");
}

async function signerOf(options: SignOptions, command: Command): Promise<KeyPair> {
  const { publicKey, privateKey, keypairFile, passphraseFile } = options;
  if (keypairFile !== undefined) return unlockKeyFile(keypairFile, passphraseFile);
  if (publicKey !== undefined && privateKey !== undefined) {
    return attempt("--public-key and --private-key", () => matchingPair(publicKey, privateKey));
  }
  return command.error("error: give either --keypair-file, or both --public-key and --private-key");
}

function readTopology(text: string | undefined): readonly PeerId[] | undefined {
  if (text === undefined) return undefined;
  return attempt(`--topology must be a JSON array of public keys, such as '["ed0120…"]'`, () => {
    const [keys, json] = [scale.vec(PeerId), parseJson(text)];
    tidy(keys, [json], 0);
    return keys.fromJSON(json);
  });
}

function topologyOption(): Option {
  return new Option("-t, --topology <json>", "the peers' public keys as a JSON array, in place of the file's");
}

async function sign(file: string, options: SignOptions, command: Command): Promise<void> {
  const keyPair = await signerOf(options, command);
  const genesis = loadGenesis(file, readTopology(options.topology));
  const named = keyNamedIn(genesis, file) ?? keyPair.publicKey;
  if (named !== keyPair.publicKey) {
    warn(
      `${file} is written for the genesis key ${named}, but is signed by ${keyPair.publicKey}: peers will refuse it`,
    );
  }
  writeOutput(sealGenesis(genesis, keyPair), options.outFile, options.force);
}

async function check(
  file: string,
  options: ModuleOptions & { genesisPublicKey?: string; topology?: string },
): Promise<void> {
  const genesisKey = options.genesisPublicKey === undefined ? undefined : readGenesisKey(options.genesisPublicKey);
  const { checkGenesisFile } = await import("../genesis/check.js");
  const [topology, modules] = [readTopology(options.topology), await modulesFrom(options)];
  print(...(await checkGenesisFile(file, { genesisKey, topology, modules })));
}

export function addGenesis(program: Command): void {
  const count = wholeNumber(0, MAX_SYNTHETIC_INSTRUCTIONS);
  const genesis = program.command("genesis").description("write, check and sign a chain's first block");
  addModuleOptions(genesis.command("generate"))
    .description("print a genesis.json to start from")
    .addArgument(
      new Argument("[mode]", "`synthetic` adds made-up domains, accounts and assets")
        .choices(["default", "synthetic"])
        .default("default"),
    )
    .requiredOption("--genesis-public-key <key>", "the key that will sign it")
    .option("--executor <path>", "the executor's WebAssembly, relative to the file", BUILTIN)
    .option("--wasm-dir <path>", "the folder of its triggers' WebAssembly, relative to the file", BUILTIN)
    .option("--domains <count>", "synthetic: how many domains (default: 0)", count)
    .option("--accounts-per-domain <count>", "synthetic: the accounts in each (default: 0)", count)
    .option("--assets-per-domain <count>", "synthetic: the assets in each, 13 for each account (default: 0)", count)
    .addOption(seedOption("synthetic: derive the accounts' keys from this text (default: random keys)"))
    .action(generate);
  genesis
    .command("check")
    .description("execute a genesis in memory, and name the instruction that fails")
    .argument("<file>", "a genesis.json, or a signed block")
    .option("--genesis-public-key <key>", "the key that signs it (default: the one that the file names)")
    .addOption(topologyOption())
    .addOption(moduleOption("the code of a module that it installs"))
    .action(check);
  genesis
    .command("sign")
    .description("turn a genesis.json into the signed block that peers take")
    .argument("<file>", "the genesis.json")
    .option("--public-key <key>", "the genesis public key")
    .option("--private-key <key>", "the genesis private key")
    .addOption(
      new Option("--keypair-file <file>", "a key file from `kagami crypto`, plain or encrypted").conflicts([
        "publicKey",
        "privateKey",
      ]),
    )
    .addOption(passphraseFileOption())
    .addOption(topologyOption())
    .option("-o, --out-file <file>", "where the block goes (default: stdout)")
    .addOption(forceOption())
    .action(sign);
}
