// A ledger in memory, with the calls of a client.
import { ClientError, rejection } from "../client/errors.js";
import { type Instructions, parseId, parseValue } from "../client/input.js";
import { executable } from "../client/instructions/register.js";
import { type ModuleClient, moduleHandle } from "../client/modules/module-client.js";
import { NAMES_MODULE } from "../client/names/expect.js";
import { inModuleJson, replaceNames } from "../client/names/replace.js";
import { register } from "../client/node.js";
import {
  type AccountId,
  accountId,
  assetId,
  type EventBox,
  type Hash,
  installModule,
  Json,
  type KeyPair,
  Numeric,
  type PlainJson,
  parseJson,
  sealTransaction,
  signGenesis,
} from "../data-model/index.js";
import { SAMPLE_CHAIN, WONDERLAND } from "../kagami/genesis/wonderland.js";
import { genesisOf } from "../kagami/localnet/create.js";
import { keyPairFor } from "../kagami/localnet/layout.js";
import { loaded, prepareModule } from "../kagami/module/prepare.js";
import { codeOf, type Prepared } from "../kagami/module/prepared.js";
import type { Module } from "../module/index.js";
import type { LogEntry } from "../peer/ledger/call.js";
import type { Execution } from "../peer/ledger/execution.js";
import { callEndpoint } from "../peer/ledger/modules/serve.js";
import { lookUp, storedRows } from "../peer/ledger/world/reader.js";
import { assets } from "../peer/ledger/world/tables.js";
import { fromSignedBlock } from "../peer/node/block.js";
import { executionFault } from "../peer/node/genesis.js";
import { MemoryChain } from "./memory-chain.js";
import { namesOn } from "./memory-names.js";
import { customisation, type GenesisOptions, splitParams, type WithParams } from "./options.js";

export interface MemoryLedgerOptions extends GenesisOptions {
  /** Installed in genesis, in order: definitions, or what `startNetwork` takes. */
  readonly modules?: readonly WithParams<Module | string>[] | undefined;
  /** When genesis is made, in milliseconds since 1970. The default is the start of 2030, in UTC. */
  readonly time?: number | undefined;
}

export interface MemoryReceipt {
  readonly hash: Hash;
  readonly block_height: bigint;
  /** The transaction's, and then those of the triggers and tasks that ran in its block. */
  readonly events: readonly EventBox[];
}

const SEED = "memory";
const DEFAULT_TIME = Date.UTC(2030, 0, 1);
const NO_SIGNATURE = new Uint8Array(64);
const ENDPOINT_ERRORS = { unknown: "NOT_FOUND", invalid: "INVALID_ARGUMENT", failed: "QUERY_FAILED" } as const;

function milliseconds(name: string, value: number): bigint {
  if (Number.isSafeInteger(value) && value >= 0) return BigInt(value);
  throw new RangeError(`\`${name}\` must be a whole number of milliseconds, not ${value}`);
}

function eventsOf({ receipts }: Execution): EventBox[] {
  return receipts.flatMap(({ subject, events }) => (subject.kind === "Block" ? [] : events));
}

/** An exception's text is in no receipt, and a test has no peer whose log could be read. */
function withLogs(message: string, logs: readonly LogEntry[]): string {
  return [message, ...logs.map(({ msg }) => msg)].join("\n");
}

async function prepare(given: WithParams<Module | string>): Promise<Prepared> {
  const { module, params } = splitParams(given);
  return { ...(await (typeof module === "string" ? prepareModule(module) : loaded(module))), params };
}

export class MemoryLedger {
  /** Owns `wonderland` and 13 of `rose#wonderland`, as a local network's client does. */
  readonly account: AccountId;
  readonly #chain: MemoryChain;
  #accounts = 0;

  /** Use `memoryLedger`. */
  constructor(chain: MemoryChain, account: AccountId) {
    this.#chain = chain;
    this.account = account;
  }

  /** Of the latest block, in milliseconds since 1970. Each transaction adds one. */
  get time(): number {
    return Number(this.#chain.time);
  }

  get height(): number {
    return this.#chain.height;
  }

  /** What a peer would have logged, such as the exceptions of modules. */
  get logs(): readonly string[] {
    return this.#chain.logs;
  }

  /** Commits a transaction in a block of its own, as any account. A rejection is the SDK's `TransactionError`. */
  async submit(work: Instructions | Uint8Array, options: { readonly as?: string } = {}): Promise<MemoryReceipt> {
    const payload = {
      chain: SAMPLE_CHAIN,
      authority: this.#idOf(options.as ?? this.account),
      creation_time_ms: this.#chain.time,
      instructions: replaceNames(executable(work), namesOn(this.#chain)),
      time_to_live_ms: null,
      nonce: null,
      metadata: new Map(),
    };
    const transaction = sealTransaction({ signature: NO_SIGNATURE, payload });
    const execution = this.#chain.commit([transaction]);
    const reason = execution.receipts[0]?.rejection;
    if (!reason) return { hash: transaction.hash, block_height: BigInt(this.height), events: eventsOf(execution) };
    const error = rejection(transaction.hash, reason, undefined);
    error.message = withLogs(error.message, execution.logs);
    throw error;
  }

  /** Registers an account, in a domain that `account` may register in. The ids are the same in every run. */
  async newAccount(domain: string = WONDERLAND): Promise<AccountId> {
    const { publicKey } = keyPairFor(`account${++this.#accounts}`, SEED);
    const id = accountId(publicKey, parseId("DomainId", domain));
    await this.submit(register.account(id));
    return id;
  }

  /** Lets time pass. The tasks and triggers that fall due run, each at its time, and their events are returned. */
  async advance(ms: number): Promise<EventBox[]> {
    return this.#chain.advanceTo(this.#chain.time + milliseconds("ms", ms)).flatMap(eventsOf);
  }

  /** Adds a module, or upgrades one, which runs its `migrate`. */
  async install(module: Module | string, params?: unknown): Promise<MemoryReceipt> {
    const { code, pin } = await prepare(module);
    this.#chain.load(code);
    return this.submit(installModule(pin, params));
  }

  /** Zero if there is no such balance. */
  async balance(definition: string, account: string = this.account): Promise<Numeric> {
    const id = assetId(parseId("AssetDefinitionId", definition), this.#idOf(account));
    return lookUp(storedRows(this.#chain.snapshot.state), assets, id)?.value ?? Numeric.ZERO;
  }

  /** As a client's `module`, without `follow`. */
  module<M extends Module>(definition: M | M["name"]): Omit<ModuleClient<M>, "follow"> {
    return moduleHandle<M>(definition, async (module, endpoint, params = {}): Promise<PlainJson> => {
      const { modules, snapshot } = this.#chain;
      const logs: LogEntry[] = [];
      const names = namesOn(this.#chain);
      // The parameters of Names are names as such.
      const schema = module === NAMES_MODULE ? undefined : names.describe(module)?.endpoints[endpoint]?.params;
      const json = inModuleJson(parseJson(parseValue(params).text), schema, names);
      const answer = callEndpoint(modules, snapshot, module, endpoint, json, logs);
      if (answer.kind === "result") return Json.fromJSON(answer.value).value;
      throw new ClientError(ENDPOINT_ERRORS[answer.kind], withLogs(answer.message, logs), {
        hint: "Check the module's endpoints.",
      });
    });
  }

  #idOf(account: string): AccountId {
    return replaceNames({ id: parseId("AccountId", account) }, namesOn(this.#chain)).id;
  }
}

export async function openMemoryLedger(options: MemoryLedgerOptions): Promise<MemoryLedger> {
  const modules: Prepared[] = [];
  for (const module of options.modules ?? []) modules.push(await prepare(module));
  const [signer, client, peer] = ["genesis", "client", "peer0"].map((role) => keyPairFor(role, SEED)) as [
    KeyPair,
    KeyPair,
    KeyPair,
  ];
  const time = milliseconds("time", options.time ?? DEFAULT_TIME);
  const genesis = genesisOf(signer, client, [peer], { ...customisation(options), modules });
  const block = fromSignedBlock(signGenesis(genesis, signer, time));
  const chain = new MemoryChain(codeOf(modules), time);
  const fault = executionFault(block, chain.commit(block.transactions, time));
  if (fault !== undefined) throw new Error([`The genesis is not valid: ${fault.message}`, ...chain.logs].join("\n"));
  return new MemoryLedger(chain, accountId(client.publicKey, WONDERLAND));
}
