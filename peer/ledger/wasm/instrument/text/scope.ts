// What the names in a module's text stand for, and its types.
import { Writer } from "../bytes.js";
import { quoted, unsupported } from "../refused.js";
import { FUNCTION_TYPE, GC, type Signature, TYPES } from "../types.js";
import { natural } from "./numbers.js";
import type { Cursor } from "./syntax.js";

export function isIndex(word: string | undefined): boolean {
  return word !== undefined && /^[$\d]/.test(word);
}

/** Things of one kind, numbered in the order of their definitions. */
export class Space {
  readonly #what: string;
  readonly #names = new Map<string, number>();
  size = 0;

  constructor(what: string) {
    this.#what = what;
  }

  define(cursor: Cursor, id: string | undefined): number {
    if (id !== undefined) {
      if (this.#names.has(id)) throw cursor.wrong(`${this.#what} ${quoted(id)} is defined twice`);
      this.#names.set(id, this.size);
    }
    return this.size++;
  }

  read(cursor: Cursor): number {
    const word = cursor.word(`the index of a ${this.#what}`);
    const index = word.startsWith("$") ? this.#names.get(word) : natural(cursor, word);
    if (index === undefined) throw cursor.wrong(`there is no ${this.#what} ${quoted(word)}`);
    return index;
  }

  readOrZero(cursor: Cursor): number {
    return isIndex(cursor.peekWord()) ? this.read(cursor) : 0;
  }
}

export function valueType(cursor: Cursor): number {
  if (cursor.peekList() === "ref") throw unsupported(GC);
  const word = cursor.peekWord() ?? "";
  if (!Object.hasOwn(TYPES, word)) throw cursor.expected("a value type");
  return TYPES[cursor.word(word) as keyof typeof TYPES];
}

/** Reads lists such as `(param $a i32) (param i64 i64)`. Their names go into `space`. */
export function declarations(cursor: Cursor, head: string, space?: Space): number[] {
  const types: number[] = [];
  for (let list = cursor.list(head); list; list = cursor.list(head)) {
    const id = head === "result" ? undefined : list.id();
    while (!list.done) {
      types.push(valueType(list));
      space?.define(list, id);
      if (id !== undefined) list.end();
    }
  }
  return types;
}

export function signature(cursor: Cursor, params?: Space): Signature {
  return { params: declarations(cursor, "param", params), results: declarations(cursor, "result") };
}

const keyOf = ({ params, results }: Signature): string => `${params}:${results}`;

export class Scope {
  readonly type = new Space("type");
  readonly func = new Space("function");
  readonly table = new Space("table");
  readonly memory = new Space("memory");
  readonly global = new Space("global");
  readonly elem = new Space("element segment");
  readonly data = new Space("data segment");
  /** Whether code names a data segment, for which the binary form needs their count first. */
  countsData = false;
  readonly #signatures: Signature[] = [];
  readonly #firstOf = new Map<string, number>();

  addType(type: Signature): number {
    const index = this.#signatures.push(type) - 1;
    if (!this.#firstOf.has(keyOf(type))) this.#firstOf.set(keyOf(type), index);
    return index;
  }

  indexOf(type: Signature): number {
    return this.#firstOf.get(keyOf(type)) ?? this.addType(type);
  }

  /** Reads `(type x)`, a signature, or both, and returns the type's index. */
  typeUse(cursor: Cursor, params?: Space): number {
    const named = cursor.list("type");
    const index = named && this.type.read(named);
    named?.end();
    const written = signature(cursor, params);
    if (index === undefined) return this.indexOf(written);
    const type = this.#signatures[index];
    if (written.params.length + written.results.length > 0) {
      const sized = type?.params.length === written.params.length && type.results.length === written.results.length;
      if (!sized || keyOf(type) !== keyOf(written)) throw cursor.wrong("a signature differs from the type it names");
    } else if (params) params.size = type?.params.length ?? 0;
    return index;
  }

  encodedTypes(): Uint8Array[] {
    return this.#signatures.map(
      ({ params, results }) => new Writer().byte(FUNCTION_TYPE).sized(params).sized(results).written,
    );
  }
}
