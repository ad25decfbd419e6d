import type { Client, ClientConfig } from "../client/node.js";
import * as sdk from "../client/node.js";
import * as model from "../data-model/index.js";
import { type Codec, InstructionBox, type JsonObject, type JsonValue, Metadata } from "../data-model/index.js";
import { warn } from "../kagami/failure.js";
import { collectAccounts, listNames, notingNames, type Resolved, readWithIds, withIds } from "./actions/names.js";
import { submit } from "./actions/submit.js";
import type { Model } from "./declare.js";
import { BadInput, UsageError } from "./exit.js";
import type { Globals } from "./globals.js";
import { readValue, readWasm, sourceOf } from "./io/input.js";
import { jsonText, show } from "./io/output.js";

/** What a running command works with. */
export interface Context {
  readonly sdk: typeof sdk;
  readonly model: Model;
  readonly globals: Globals;
  /** Read at the first call, so a command that needs no config runs without one. */
  config(passphraseFile?: string): Promise<ClientConfig>;
  client(): Promise<Client>;
  /** A JSON5 value from a file, or without one from stdin. `what` names it for a person. */
  read<T>(codec: Codec<T>, what: string, path?: string): Promise<T>;
  readInstructions(path?: string): Promise<readonly InstructionBox[]>;
  readWasm(path?: string): Promise<Uint8Array>;
  /** The metadata that `--metadata` names. */
  metadata(): Promise<Metadata | undefined>;
  show(json: JsonValue): void;
  /** Notes the accounts in something that is printed, for `showNames`. `show` does so itself. */
  mention(json: JsonValue): void;
  /** For a person: lists the names of those accounts on stderr, so that stdout keeps its form. */
  showNames(): Promise<void>;
  /** Has `write` put these before all else. */
  checkFirst(checks: readonly InstructionBox[]): void;
  /** Submits, or with `--output` prints, the instructions. `facts` join a JSON result. */
  write(instructions: InstructionBox | readonly InstructionBox[], facts?: JsonObject): Promise<void>;
}

const Instructions = model.scale.vec(InstructionBox);

async function loadConfig({ config: path, passphraseFile, verbose }: Globals): Promise<ClientConfig> {
  const config = await sdk.readClientConfig(path, { passphraseFile });
  if (verbose) process.stderr.write(`Configuration: ${jsonText(config.redacted as JsonValue)}\n`);
  return config;
}

export function createContext(globals: Globals): Context {
  let config: Promise<ClientConfig> | undefined;
  let isOnline = false;
  const claim = (path: string | undefined): string | undefined => {
    if (path === undefined && globals.input) throw new UsageError("this command reads stdin itself: leave out --input");
    return path;
  };
  const mentioned = new Set<string>();
  const first: InstructionBox[] = [];
  const read = async <T>(codec: Codec<T>, what: string, path: string | undefined): Promise<Resolved<T>> => {
    const parse = await sourceOf(codec, what, path);
    return readWithIds(context, notingNames(parse), parse);
  };
  const readInstructions = async (path: string | undefined): Promise<readonly InstructionBox[]> => {
    const { value, checks } = await read(Instructions, "an array of instructions", path);
    return [...checks, ...value];
  };
  const context: Context = {
    sdk,
    model,
    globals,
    config: (passphraseFile = globals.passphraseFile) => (config ??= loadConfig({ ...globals, passphraseFile })),
    async client() {
      isOnline = true;
      return sdk.createClient((await context.config()).options);
    },
    read: async (codec, what, path) => (await read(codec, what, claim(path))).value,
    async readInstructions(path) {
      const instructions = await readInstructions(claim(path));
      if (instructions.length > 0) return withIds(context, instructions);
      throw new BadInput("The array holds no instruction", "`iroha --output` before a write prints its instructions.");
    },
    readWasm: (path) => readWasm(claim(path)),
    metadata: async () =>
      globals.metadata === undefined ? undefined : readValue(Metadata, "an object of metadata", globals.metadata),
    show(json) {
      show(json);
      context.mention(json);
    },
    mention(json) {
      if (globals.names || (process.stdout.isTTY && process.stderr.isTTY)) collectAccounts(json, mentioned);
    },
    // A command that has not asked a peer must not begin to for this.
    showNames: async () => (isOnline || globals.names ? listNames(context, mentioned) : undefined),
    checkFirst: (checks) => void first.push(...checks),
    async write(own, facts) {
      const given = globals.input ? await readInstructions(undefined) : [];
      const instructions = await withIds(context, [...first, ...given, own].flat());
      if (!globals.output) return submit(context, instructions, facts);
      if (globals.metadata !== undefined) warn("--metadata is left out: give it to the command that submits");
      // Iroha ends this line without a line feed. Only a person needs one.
      process.stdout.write(jsonText(Instructions.toJSON(instructions), 0) + (process.stdout.isTTY ? "\n" : ""));
    },
  };
  return context;
}
