import { type Command, InvalidArgumentError, Option } from "commander";
import { ALGORITHMS, type Algorithm, encryptKeyFile, KeyPair } from "../../data-model/index.js";
import { newPassphrase } from "../../files/passphrase.js";
import { forceOption, notEmpty, seedOption } from "../arguments.js";
import { indented, print } from "../io.js";
import { formatKeyFile, passphraseFileOption, unlockKeyFile } from "../key-file.js";
import { checkSecretFile, writeSecretFile } from "../secret-file.js";

interface Options {
  readonly algorithm?: Algorithm;
  readonly seed?: string;
  readonly privateKey?: string;
  readonly keypairFile?: string;
  readonly outFile?: string;
  readonly encrypt?: boolean;
  readonly passphraseFile?: string;
  readonly newPassphraseFile?: string;
  readonly force?: boolean;
  readonly json?: boolean;
  readonly compact?: boolean;
}

function readAlgorithm(text: string): Algorithm {
  const algorithm = ALGORITHMS.find((name) => name === text.trim().toLowerCase());
  if (algorithm === undefined) throw new InvalidArgumentError(`Expected one of ${ALGORITHMS.join(", ")}.`);
  return algorithm;
}

function parsePrivateKey(text: string, algorithm: Algorithm = "ed25519"): KeyPair {
  if (/^([0-9a-f]{64}){1,2}$/i.test(text)) return KeyPair.fromPrivateKey({ algorithm, payload: text });
  if (/^(\{|[0-9a-f]{6}([0-9a-f]{64}){1,2}$)/i.test(text)) return KeyPair.fromPrivateKey(text);
  throw new Error("Failed to parse private key: expected 64 hex digits, or 70 with the multihash prefix");
}

async function keyPairFrom({ algorithm, seed, privateKey, keypairFile, passphraseFile }: Options): Promise<KeyPair> {
  if (keypairFile !== undefined) return unlockKeyFile(keypairFile, passphraseFile);
  if (privateKey === undefined)
    return seed === undefined ? KeyPair.random(algorithm) : KeyPair.fromSeed(seed, algorithm);
  const keyPair = parsePrivateKey(privateKey.trim(), algorithm);
  if (algorithm === undefined || algorithm === keyPair.algorithm) return keyPair;
  throw new Error(`The private key's prefix says ${keyPair.algorithm}, but --algorithm says ${algorithm}`);
}

// Whoever gives a passphrase believes that the key is protected, so one that would go unused is refused.
function misuse({ outFile, encrypt, keypairFile, passphraseFile, newPassphraseFile }: Options): string | undefined {
  if (encrypt) return outFile === undefined ? "--encrypt needs --out-file" : undefined;
  if (newPassphraseFile !== undefined) return "--new-passphrase-file needs --encrypt";
  if (passphraseFile === undefined || keypairFile !== undefined) return undefined;
  return "--passphrase-file needs --encrypt or --keypair-file";
}

function printPair(keyPair: KeyPair, { json, compact }: Options): void {
  const [publicKey, privateKey] = [keyPair.publicKey, keyPair.exposePrivateKey()];
  if (json) print(formatKeyFile(keyPair));
  else if (compact) print(publicKey, privateKey);
  else print(`Public key (multihash): "${publicKey}"`, `Private key (multihash): "${privateKey}"`);
}

async function savePair(path: string, options: Options): Promise<void> {
  const { encrypt, force = false, json, compact } = options;
  // Before a person is asked for a passphrase.
  checkSecretFile(path, force);
  const keyPair = await keyPairFrom(options);
  const passphraseFile = options.newPassphraseFile ?? options.passphraseFile;
  const text = encrypt
    ? await encryptKeyFile(keyPair, await newPassphrase({ passphraseFile }))
    : `${formatKeyFile(keyPair)}\n`;
  writeSecretFile(path, text, force);
  if (json) print(indented({ public_key: keyPair.publicKey }));
  else print(compact ? keyPair.publicKey : `Public key (multihash): "${keyPair.publicKey}"`);
}

export function addCrypto(program: Command): void {
  program
    .command("crypto")
    .description("make a key pair")
    .option("-a, --algorithm <name>", `${ALGORITHMS.join(", ")} (default: ed25519)`, readAlgorithm)
    .addOption(seedOption("derive the pair from this text").conflicts("privateKey"))
    .option("-p, --private-key <hex>", "complete the pair of this private key")
    .addOption(
      new Option("--keypair-file <file>", "take the pair from this key file").conflicts([
        "algorithm",
        "seed",
        "privateKey",
      ]),
    )
    .addOption(new Option("-j, --json", "print JSON, as --keypair-file takes it").conflicts("compact"))
    .option("-c, --compact", "print the two keys alone")
    .option("-o, --out-file <file>", "write a key file that only you can read, and print the public key only", notEmpty)
    .option("--encrypt", "protect that file with a passphrase")
    .addOption(passphraseFileOption())
    .option("--new-passphrase-file <file>", "the passphrase for --encrypt, if --keypair-file has another")
    .addOption(forceOption())
    .action(async (options: Options, command: Command) => {
      const fault = misuse(options);
      if (fault !== undefined) command.error(`error: ${fault}`);
      if (options.outFile === undefined) printPair(await keyPairFrom(options), options);
      else await savePair(options.outFile, options);
    });
}
