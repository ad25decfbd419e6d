// What the rest of this package imports: all of `hifumi/data-model`, and helpers that are not promised to users.
export { ed25519Verify } from "#primitives";
export { concatBytes, equalBytes } from "./bytes.js";
export { encodeShared } from "./codec/codec.js";
export * as scale from "./codec/index.js";
export { Reader } from "./codec/reader.js";
export { enableCurves } from "./crypto/enable-curves.js";
export { matchingPair, parseKeyFile, type StoredKey } from "./crypto/key-file.js";
export { unlockKey, unlockKeySync } from "./crypto/locked-key.js";
export { comparePublicKeys, isUsableKey, keyPayload, NOT_A_KEY } from "./crypto/public-key.js";
export { type EventLevel, eventLevels, scheduleMatches } from "./event-matching.js";
export * from "./public.js";
export { type Field, predicateCodec, type Shape, type Test } from "./query/shape.js";
export { ROW_SHAPES } from "./query/shapes.js";
export { schemaOf } from "./schema.js";
export { quote, toUtf8 } from "./text.js";
