// `npm test` runs this with one seed. `npm run fuzz` runs it longer with a new seed, or with FUZZ_SEED.
import { randomInt } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { inspect } from "node:util";
import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { Control } from "../../peer/network/handshake.js";
import { Message } from "../../peer/node/messages.js";
import { Random } from "../simulation/random.js";
import { generate, isEmpty } from "./generate.js";
import { mutateBytes, mutateJson, mutateText } from "./mutate.js";

const { DecodeError, ValueError, parseJson, stringifyJson, toHex } = model;

const LONG = process.env.npm_lifecycle_event === "fuzz";
const SEED = Number(process.env.FUZZ_SEED ?? (LONG ? randomInt(2 ** 31) : 1));
const EFFORT = Number(process.env.FUZZ_EFFORT ?? (LONG ? 40 : 1));
const MUTANTS = 8;

// Curve arithmetic has tests of its own. Without it, a mutant is read past its keys and signatures.
const NO_CRYPTO = { crypto: { key: () => true, signature: () => true } };

if (LONG) console.log(`FUZZ_SEED=${SEED}`);

const REFUSED = Symbol("refused");

function attempt(parse, input, allowed) {
  try {
    return parse(input);
  } catch (error) {
    if (error instanceof allowed) return REFUSED;
    throw new Error(`${inspect(input, { depth: null, maxArrayLength: null })} crashed the parser`, { cause: error });
  }
}

/** Gives each round a generator that depends only on the seed and the name, so that `-t` replays one test. */
function fuzz(name, rounds, round) {
  test(name, { timeout: 120_000 * EFFORT }, async () => {
    const random = new Random(SEED ^ Number.parseInt(model.hashOf(model.toUtf8(name)).slice(0, 8), 16));
    for (let left = rounds * EFFORT; left > 0; left--) {
      round(random);
      // The test runner gives up on a worker that does not answer it.
      await nextTurn();
    }
  });
}

function expectCanonical(codec, bytes) {
  const value = attempt((input) => codec.decode(input, NO_CRYPTO), bytes, DecodeError);
  if (value !== REFUSED) expect(toHex(codec.encode(value))).toBe(toHex(bytes));
  return value;
}

function expectStable(codec, json) {
  const value = attempt(codec.fromJSON, json, ValueError);
  if (value === REFUSED) return;
  const printed = stringifyJson(codec.toJSON(value));
  expect(stringifyJson(codec.toJSON(codec.decode(codec.encode(value), NO_CRYPTO)))).toBe(printed);
  expect(toHex(codec.encode(codec.fromJSON(codec.toJSON(value))))).toBe(toHex(codec.encode(value)));
}

function fuzzBytes(codec, random) {
  const bytes = generate(codec, random);
  const value = codec.decode(bytes, NO_CRYPTO);
  expect(toHex(codec.encode(value))).toBe(toHex(bytes));
  for (let left = MUTANTS; left > 0; left--) expectCanonical(codec, mutateBytes(bytes, random));
  return value;
}

describe(`seed ${SEED}`, () => {
  const { Receipt, DiffEntry, Commitment, Certificate, Ballot, ReadProof, TransactionReport } = model;
  const own = [Receipt, DiffEntry, Commitment, Certificate, Ballot, ReadProof, TransactionReport];

  for (const codec of [...model.wireTypes().values(), ...own].filter((type) => !isEmpty(type))) {
    fuzz(codec.name, 3 + (codec.schema?.Enum?.length ?? 0), (random) => {
      const json = parseJson(stringifyJson(codec.toJSON(fuzzBytes(codec, random))));
      expectStable(codec, json);
      for (let left = MUTANTS; left > 0; left--) expectStable(codec, mutateJson(json, random));
    });
  }

  for (const codec of [Message, Control]) fuzz(`the peers' ${codec.name}`, 150, (random) => fuzzBytes(codec, random));

  fuzz("JSON text, against JSON.parse", 300, (random) => {
    const codec = random.pick([model.Json, model.InstructionBox, model.Metadata]);
    const value = codec.decode(generate(codec, random), NO_CRYPTO);
    const text = value.text ?? stringifyJson(codec.toJSON(value), { indent: random.between(0, 1) });
    for (let left = MUTANTS; left > 0; left--) {
      const mutant = mutateText(text, random);
      const stored = attempt(model.Json.fromText, mutant, ValueError);
      const theirs = attempt(JSON.parse, mutant, SyntaxError);
      if (stored !== REFUSED) expect(JSON.parse(stringifyJson(parseJson(mutant)))).toEqual(theirs);
      else if (theirs !== REFUSED) expect(() => model.Json.fromText(mutant)).toThrow(/surrogate|out of range/);
    }
  });

  const { Name, IpfsPath, AccountId, AssetDefinitionId, AssetId, NftId, PublicKey, Hash, Numeric, Peer } = model;
  for (const codec of [Name, IpfsPath, AccountId, AssetDefinitionId, AssetId, NftId, PublicKey, Hash, Numeric, Peer]) {
    fuzz(`the text of ${codec.name}`, 100, (random) => {
      const text = codec.toJSON(codec.decode(generate(codec, random), NO_CRYPTO));
      expect(codec.toJSON(codec.parse(text))).toBe(text);
      for (let left = MUTANTS; left > 0; left--) expectStable(codec, mutateText(text, random));
    });
  }
});
