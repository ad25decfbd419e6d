import { compile, Guest, instrument, ModuleRefused, Trap } from "../../peer/ledger/wasm/instrument/index.js";

export const FUEL = 10_000_000;
export const PAGE = 65_536;

export const wat = (text) => new TextEncoder().encode(text);

export const repeat = (count, text) =>
  Array.from({ length: count }, (_, index) => (typeof text === "string" ? text : text(index))).join(" ");

export function guestOf(text, limits = {}, host = {}) {
  return new Guest(compile(wat(text)), { host }, { fuel: FUEL, memoryBytes: 16 * PAGE, ...limits });
}

/** What a call returns, or the kind of its trap. */
export function ending(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof Trap) return error.kind;
    throw error;
  }
}

/** The words in which a module, as text or bytes, is refused; or "accepted". */
export function verdict(source) {
  try {
    instrument(typeof source === "string" ? wat(source) : Uint8Array.from(source));
    return "accepted";
  } catch (error) {
    if (error instanceof ModuleRefused) return error.message;
    throw error;
  }
}
