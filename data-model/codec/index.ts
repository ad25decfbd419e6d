/** The building blocks from which wire types are declared. */
export { alias, constrain, convert, customise, lazy } from "./codec.js";
export { array, option, sortedMap, sortedVec, vec } from "./collections.js";
export { bitmap, enumeration, tags } from "./enum.js";
export {
  bool,
  bytes,
  compactU32,
  compactU64,
  compactU128,
  nonZero,
  text,
  u8,
  u16,
  u32,
  u64,
  unit,
} from "./primitives.js";
export { pair, struct } from "./struct.js";
