import {
  accountId,
  DecodeError,
  GENESIS_DOMAIN,
  type Genesis,
  KeyPair,
  type PeerId,
  type PublicKey,
  SignedBlock,
  sealTransaction,
  signGenesis,
} from "../../data-model/index.js";
import { checkGenesis, type GenesisVerdict, type ModuleCode } from "../../peer/index.js";
import { attempt } from "../failure.js";
import { readBytes } from "../io.js";
import { modulesFor } from "../module/genesis.js";
import { codeOf, type Prepared } from "../module/prepared.js";
import { counted, quoted } from "../words.js";
import { isSignedBlock, readGenesis } from "./document.js";
import { keyNamedIn } from "./named-key.js";
import { type JsonPath, JsonSource, pathText } from "./source.js";

export interface CheckOptions {
  readonly genesisKey?: PublicKey | undefined;
  readonly topology?: readonly PeerId[] | undefined;
  /** The code of the modules that it installs, other than those that we ship. */
  readonly modules?: readonly Prepared[] | undefined;
}

function report(file: string, verdict: GenesisVerdict, block: SignedBlock, keyLine: string): string[] {
  if (!verdict.valid) throw new Error(`${file} is not a valid genesis: ${verdict.message}`);
  const lengths = block.payload.transactions.map(({ payload }) => payload.instructions.value.length);
  const total = lengths.reduce((sum, length) => sum + length, 0);
  return [
    `The genesis is valid: ${counted(total, "instruction")} in ${counted(lengths.length, "transaction")}.`,
    `  Chain:       ${quoted(verdict.chain)}`,
    `  Genesis key: ${keyLine}`,
    `  Peers:       ${verdict.peers.length}`,
  ];
}

async function codeFor({ payload }: SignedBlock, given: readonly Prepared[] = []): Promise<ModuleCode[]> {
  const instructions = payload.transactions.flatMap(({ payload: { instructions } }) =>
    instructions.kind === "Instructions" ? instructions.value : [],
  );
  return codeOf(await modulesFor(instructions, given));
}

async function checkSigned(
  file: string,
  bytes: Uint8Array,
  { genesisKey, topology, modules }: CheckOptions,
): Promise<string[]> {
  if (topology !== undefined) throw new Error(`${file} is signed already, so --topology cannot change it`);
  let block: SignedBlock;
  try {
    block = SignedBlock.decode(bytes);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    throw new Error(`${file} is not a signed block as \`kagami genesis sign --out-file\` writes it: ${error.message}`);
  }
  const verdict = checkGenesis(block, { genesisKey, modules: await codeFor(block, modules) });
  const lines = report(file, verdict, block, verdict.valid ? verdict.genesisKey : "");
  return verdict.valid ? [...lines, `Genesis hash, for proofs: ${verdict.genesisHash.toUpperCase()}`] : lines;
}

/** The block that signing would give, but for its signatures. */
function unsignedBlock(genesis: Genesis, key: PublicKey | undefined): SignedBlock {
  const block = signGenesis(genesis, KeyPair.random(), BigInt(Date.now()));
  if (key === undefined) return block;
  const authority = accountId(key, GENESIS_DOMAIN);
  const transactions = block.payload.transactions.map(({ signature, payload }) =>
    sealTransaction({ signature, payload: { ...payload, authority } }),
  );
  return { ...block, payload: { ...block.payload, transactions } };
}

/** The part of the file that an instruction of its block came from. */
function origin({ parameters, instructions, triggers = [] }: Genesis, transaction: number, index: number): JsonPath {
  const parts: (JsonPath | false)[] = [
    ["executor"],
    Boolean(parameters) && ["parameters"],
    instructions.length > 0 && ["instructions", index],
    triggers.length > 0 && ["wasm_triggers", index],
    ["topology", index],
  ];
  return parts.filter((part) => part !== false)[transaction] ?? [];
}

async function checkDocument(source: JsonSource, { genesisKey, topology, modules }: CheckOptions): Promise<string[]> {
  const genesis = readGenesis(source, topology);
  const key = genesisKey ?? keyNamedIn(genesis, source.file);
  const block = attempt(source.file, () => unsignedBlock(genesis, key));
  const verdict = checkGenesis(block, { unsigned: true, modules: await codeFor(block, modules) });
  if (!verdict.valid && verdict.failed !== undefined) {
    const { transaction, index, summary, causes } = verdict.failed;
    const path = origin(genesis, transaction, index);
    const place = topology !== undefined && path[0] === "topology" ? "--topology" : source.place(path);
    throw new Error(`${place}: \`${pathText(path)}\` (${summary}) fails: ${causes.join(": ")}`);
  }
  return report(source.file, verdict, block, key ?? "any");
}

/** Executes a `genesis.json` or a signed block in memory. Returns the lines of a report, or throws the fault. */
export async function checkGenesisFile(file: string, options: CheckOptions = {}): Promise<string[]> {
  const bytes = readBytes(file);
  return isSignedBlock(bytes) ? checkSigned(file, bytes, options) : checkDocument(new JsonSource(file, bytes), options);
}
