/**
 * Iroha's wire types, with their SCALE and JSON forms, and ids, amounts, keys and hashes.
 * A name such as `Domain` is both a type and its codec. Nothing here does I/O.
 *
 * @module
 */
export { hostAndPort, Peer, type Printable, SocketAddr } from "./address.js";
export * from "./block.js";
export * from "./block-header.js";
export { fromHex, toHex } from "./bytes.js";
export type { Codec, Infer, SchemaEntry } from "./codec/codec.js";
export type { Bitmap, EnumCodec, Payload, Variant } from "./codec/enum.js";
export { DecodeError, ValueError } from "./codec/errors.js";
export { type CryptoChecks, type DecodeOptions, MAX_NESTING } from "./codec/reader.js";
export type { TextCodec } from "./codec/text-form.js";
export { ALGORITHMS, Algorithm } from "./crypto/algorithm.js";
export { digest, Hash, hashOf } from "./crypto/hash.js";
export { decryptKeyFile, encryptKeyFile } from "./crypto/key-file.js";
export type { KeyInput } from "./crypto/key-input.js";
export { KeyPair } from "./crypto/key-pair.js";
export { algorithmOf, PublicKey } from "./crypto/public-key.js";
export { Signature, type Signer, verifySignature } from "./crypto/signature.js";
export type { Signed } from "./crypto/signed.js";
export * from "./describe.js";
export { type Change, type ChangeKind, describeChange } from "./diff/index.js";
export * from "./entities.js";
export * from "./event-filters.js";
export { matchesFilter } from "./event-matching.js";
export * from "./events.js";
export * from "./failures.js";
export * from "./finality.js";
export * from "./genesis.js";
export * from "./ids.js";
export * from "./instructions.js";
export { Json, type PlainJson } from "./json/json.js";
export { parseJson } from "./json/parse.js";
export { type StringifyOptions, stringifyJson } from "./json/stringify.js";
export * from "./json/value.js";
export { merkleRoot } from "./merkle.js";
export * from "./modules.js";
export * from "./multisig.js";
export * from "./name.js";
export * from "./numeric.js";
export * from "./parameters.js";
export * from "./permission-tokens.js";
export * from "./query/output.js";
export * from "./query/request.js";
export type { Condition, Predicate, Selector } from "./query/shape.js";
export * from "./read-proof.js";
export { wireSchema, wireTypes } from "./schema.js";
export * from "./status.js";
export { compareText, type Kind } from "./text.js";
export { decodeTextFile } from "./text-file.js";
export * from "./transaction.js";
