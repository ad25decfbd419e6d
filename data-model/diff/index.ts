export { CHANGE_KINDS, type Change, type ChangeKind, changeKindOf, describeChange } from "./change.js";
export { KeyReader } from "./key-reader.js";
