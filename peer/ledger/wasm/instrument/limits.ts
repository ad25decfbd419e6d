// What a module may hold and what its work costs. These decide results, so a change to one is a change of protocol.
// Each limit is below V8's own, so that the engine never has the last word.
const KIB = 1 << 10;
const MIB = 1 << 20;

export const PAGE_BYTES = 64 * KIB;

/** In a larger memory than this, which outgrows a processor's caches, a load can take a hundred times its price. */
export const CACHED_BYTES = 2 * MIB;

export const MAX = {
  binaryBytes: 16 * MIB,
  textBytes: MIB,
  /** Parentheses within parentheses. */
  textNesting: 256,
  sections: 1024,
  types: 4096,
  parameters: 128,
  results: 16,
  imports: 64,
  exports: 256,
  nameBytes: 1024,
  functions: 32_768,
  globals: 1024,
  /** A module with more mutable ones runs, but has no checkpoints. */
  savedGlobals: 64,
  /** Whatever the chain's parameters allow. */
  memoryPages: 16_384,
  tableEntries: 16_384,
  /** Of data, and again of elements. */
  segments: 16_384,
  /** In all element segments together. */
  elements: 65_536,
  /** Metered, the code may be `growth` times as long as the module, and `spareBytes` more. */
  growth: 4,
  spareBytes: 64 * KIB,
  /** Validation may handle this many locals and operands for each byte of the module, and of `spareBytes`. */
  typesPerByte: 4,
  // The rest are for one function.
  functionBytes: 512 * KIB,
  meteredFunctionBytes: 512 * KIB,
  /** The engine makes a frame before the function can test the stack, so it must have room for one too many. */
  frameBytes: 256 * KIB,
  /** With the parameters. */
  locals: 8192,
  operands: 1024,
  /** Blocks within blocks. */
  nesting: 1024,
  branchTargets: 16_384,
  /** The code, and the values in the frame, of a function that V8 may copy into its callers. */
  inlinedBytes: 64,
  inlinedFrameBytes: 128,
  // V8's time and memory grow faster than a function's length; `weight.ts` counts these.
  branches: 16_384,
  copies: 4_000_000,
  merges: 500_000,
};

/** What is charged beside the one unit of an operator. */
export const FUEL = {
  /** Copied, filled, or added to the memory. */
  bytesPerUnit: 8,
  bulkMemory: 32,
  /** In a large memory, a stretch of code costs at least this for each of its loads. */
  uncachedLoad: 8,
  growth: 2000,
  /** For each use of a table or segment other than a call through it, and again for each entry written. */
  tableEntry: 100,
  /** A call sets its locals to zero. */
  localsPerUnit: 32,
  instance: 50_000,
  /** For each function and global of a new instance. */
  instancePart: 16,
  instanceSegment: 200,
  instanceExport: 3000,
  compile: 1_000_000,
  compileBinaryByte: 100,
  compileTextByte: 400,
  // V8's own work, of which the price by length covers this many times itself.
  compileAllowance: 3,
  compileFunction: 20_000,
  compileMeteredByte: 30,
  compileBranch: 1000,
  compileCopy: 30,
};

/** The stack that a call and all that is nested in it may use, counted as `frameBytes` does. V8's is 864 KiB or more. */
export const STACK_BYTES = 512 * KIB;
/** What the host's own frames count as, between a guest's call to it and its call to a guest. */
export const HOST_FRAME_BYTES = 8 * KIB;
