import { type Command, InvalidArgumentError, Option } from "commander";
import { ALGORITHMS, type Algorithm, fromHex, KeyPair } from "../../data-model/index.js";
import { seedOption } from "../arguments.js";
import { print } from "../io.js";
import { formatKeyFile } from "../key-file.js";

interface Options {
  readonly algorithm?: Algorithm;
  readonly seed?: string;
  readonly privateKey?: string;
  readonly json?: boolean;
  readonly compact?: boolean;
}

function readAlgorithm(text: string): Algorithm {
  const algorithm = ALGORITHMS.find((name) => name === text.trim().toLowerCase());
  if (algorithm === undefined) throw new InvalidArgumentError(`Expected one of ${ALGORITHMS.join(", ")}.`);
  return algorithm;
}

function fromPrivateKey(text: string, algorithm: Algorithm | undefined): KeyPair {
  if (/^[0-9a-f]{64}$/i.test(text)) return KeyPair.fromSecret(fromHex(text), algorithm);
  if (!/^[0-9a-f]{70}$/i.test(text)) {
    throw new Error("Failed to parse private key: expected 64 hex digits, or 70 with the multihash prefix");
  }
  const keyPair = KeyPair.fromPrivateKey(text);
  if (algorithm === undefined || algorithm === keyPair.algorithm) return keyPair;
  throw new Error(`The private key's prefix says ${keyPair.algorithm}, but --algorithm says ${algorithm}`);
}

function keyPairFrom({ algorithm, seed, privateKey }: Options): KeyPair {
  if (privateKey !== undefined) return fromPrivateKey(privateKey.trim(), algorithm);
  return seed === undefined ? KeyPair.random(algorithm) : KeyPair.fromSeed(seed, algorithm);
}

export function addCrypto(program: Command): void {
  program
    .command("crypto")
    .description("make a key pair")
    .option("-a, --algorithm <name>", `${ALGORITHMS.join(", ")} (default: ed25519)`, readAlgorithm)
    .addOption(seedOption("derive the pair from this text").conflicts("privateKey"))
    .option("-p, --private-key <hex>", "complete the pair of this private key")
    .addOption(new Option("-j, --json", "print JSON, as --keypair-file takes it").conflicts("compact"))
    .option("-c, --compact", "print the two keys alone")
    .action((options: Options) => {
      const keyPair = keyPairFrom(options);
      const [publicKey, privateKey] = [keyPair.publicKey, keyPair.exposePrivateKey()];
      if (options.json) print(formatKeyFile(keyPair));
      else if (options.compact) print(publicKey, privateKey);
      else print(`Public key (multihash): "${publicKey}"`, `Private key (multihash): "${privateKey}"`);
    });
}
