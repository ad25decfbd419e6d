// Valid bytes for any type, made from its schema entry and not by its encoder.
import * as model from "hifumi/data-model";

const { scale, concatBytes, DecodeError } = model;

const SIGNER = model.KeyPair.fromSeed("fuzz");
const KEYS = [SIGNER, ...model.ALGORITHMS.map((name) => model.KeyPair.fromSeed("other", name))].map((k) => k.publicKey);
const NAMES = ["a", "ab", "9", "10", "__proto__", "é", "\uFEFF", "\uFF5E", "\u{1F600}", '"\\', "\0", "n".repeat(70)];
const JSONS = ["null", "0", "-1.5e3", '"a\\u00e9"', "[ ]", '{"b":[1,true],"a":{}}', "18446744073709551615"];
const LENGTHS = [0, 1, 1, 1, 2, 3];
// Below this many levels, lists and options are empty, which ends every recursion.
const DEEP = 14;
const TRIES = 40;

const NO_CRYPTO = { key: () => true, signature: () => true };
const compact = (value) => scale.compactU128.encode(BigInt(value));
const oneOf = (codec, values) => (_, random) => codec.encode(random.pick(values));

function integer(random, bits) {
  const width = BigInt(random.between(0, bits));
  const value = random.chance(0.5) ? 2n ** width - BigInt(random.between(0, 1)) : BigInt(random.between(0, 999));
  return BigInt.asUintN(bits, value);
}

function signed(type, random, depth) {
  const codec = type.parts()[1];
  const payload = codec.decode(generate(codec, random, depth + 1), { trusted: true });
  const bytes = codec.encode({ ...payload, authority: `${SIGNER.publicKey}@${random.pick(NAMES)}` });
  return concatBytes([scale.bytes.encode(SIGNER.sign(model.digest(bytes))), bytes]);
}

function consistentBlock(type, random, depth) {
  const block = type.decode(fromEntry(type, random, depth), { trusted: true });
  const { header, transactions } = block.payload;
  const transactions_hash = model.transactionsRoot(transactions.map(({ hash }) => hash));
  const fitted = { ...header, transactions_hash, creation_time_ms: 2n ** 64n - 1n };
  return type.encode({ ...block, payload: { header: fitted, transactions } });
}

/** The types whose rules chance would never meet. */
const SPECIAL = {
  String: oneOf(scale.text, [...NAMES, "", "a b@#$\n"]),
  Name: oneOf(scale.text, NAMES),
  Json: oneOf(scale.text, JSONS),
  IpfsPath: oneOf(scale.text, ["Qm", "/ipfs/Qm/é", "/ipns/k"]),
  PublicKey: oneOf(model.PublicKey, KEYS),
  bool: oneOf(scale.bool, [true, false]),
  Hash: (_, random) => model.digest(compact(random.between(0, 9))),
  Numeric: (_, random) => concatBytes([compact(integer(random, 96)), compact(random.between(0, 28))]),
  SocketAddrHost: (_, random) => concatBytes([scale.text.encode(random.pick(["h", "é.x"])), Uint8Array.of(1, 2)]),
  SignedTransactionV1: signed,
  SignedQueryV1: signed,
  ReadProof: signed,
  ReadClaim: oneOf({ encode: (chain) => readClaim(chain) }, NAMES),
  SignedBlockV1: consistentBlock,
};

function readClaim(chain) {
  const proof = { signature: new Uint8Array(), payload: { chain, authority: `${KEYS[0]}@a`, expires_at_ms: 1n } };
  return model.ReadProof.encode(proof).subarray(1);
}

function fromInteger({ name }, form, random) {
  const bits = Number(/\d+/.exec(name)[0]);
  const value = integer(random, bits);
  return form === "Compact" ? compact(value) : scale.u64.encode(value).subarray(0, bits / 8);
}

function fromEntry(type, random, depth) {
  const { schema } = type;
  const part = (name) =>
    generate(
      type.parts().find((each) => each.name === name),
      random,
      depth + 1,
    );
  const list = (count, names) => concatBytes(Array.from({ length: count }, () => concatBytes(names.map(part))));
  const counted = (count, names) => concatBytes([compact(count), list(count, names)]);
  const length = depth > DEEP ? 0 : random.pick(LENGTHS);
  if (schema === null) return new Uint8Array();
  if (typeof schema === "string") return generate(type.parts()[0], random, depth);
  if ("Struct" in schema)
    return list(
      1,
      schema.Struct.map((field) => field.type),
    );
  if ("Tuple" in schema) return list(1, schema.Tuple);
  if ("Array" in schema) return list(schema.Array.len, [schema.Array.type]);
  if ("Vec" in schema)
    return counted(length || Number(schema.Vec === "InstructionBox" && random.chance(0.3)), [schema.Vec]);
  if ("Map" in schema) return counted(length, [schema.Map.key, schema.Map.value]);
  if ("Option" in schema) return length === 0 ? Uint8Array.of(0) : concatBytes([Uint8Array.of(1), part(schema.Option)]);
  if ("Bitmap" in schema) return part(schema.Bitmap.repr);
  if ("Int" in schema) return fromInteger(type, schema.Int, random);
  const variant = random.pick(schema.Enum);
  return concatBytes([Uint8Array.of(variant.discriminant), variant.type ? part(variant.type) : new Uint8Array()]);
}

/** Whether the type has no values, like a predicate on something that has neither tests nor fields. */
export function isEmpty(type) {
  const variants = type.schema?.Enum;
  const isDeadEnd = (variant) => /PredicateAtom$|<PredicateMarker>$/.test(variant.type ?? "");
  return variants?.every(isDeadEnd) && type.parts().every(isEmpty);
}

/** Draws again when a rule beyond the schema is broken: a zero, keys out of order, an empty transaction. */
export function generate(type, random, depth = 0) {
  let fault = new DecodeError(`${type.name} has no values`);
  for (let left = isEmpty(type) ? 0 : TRIES; left > 0; left--) {
    try {
      const bytes = (SPECIAL[type.name] ?? fromEntry)(type, random, depth);
      type.decode(bytes, { crypto: NO_CRYPTO });
      return bytes;
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      fault = error;
    }
  }
  throw fault;
}
