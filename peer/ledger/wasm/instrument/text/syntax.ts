// The parenthesised lists of WebAssembly's text format, and a cursor over one.
import { Writer } from "../bytes.js";
import { MAX } from "../limits.js";
import { ModuleRefused, quoted } from "../refused.js";

interface Node {
  readonly line: number;
  /** A word, a string's bytes, or a list. */
  readonly value: string | Uint8Array | Node[];
}

export function wrongText(line: number, problem: string): ModuleRefused {
  return new ModuleRefused(`it is neither a binary module nor valid WAT: line ${line}: ${problem}`);
}

const WORD = /[!#-'*-+\--:<-Z\\^-z|~]+/y;
const ESCAPE = /[0-9a-fA-F]{2}|u\{([0-9a-fA-F_]{1,16})\}|[tnr"'\\]/y;
const ESCAPED: Record<string, number> = { t: 9, n: 10, r: 13, '"': 34, "'": 39, "\\": 92 };

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** `text` has `\n` for every line end. */
export function parse(text: string): Cursor {
  const top: Node[] = [];
  const open: Node[] = [];
  let list = top;
  let line = 1;
  for (let at = 0; at < text.length; ) {
    const char = text[at];
    if (char === "\n" || char === " " || char === "\t") {
      if (char === "\n") line++;
      at++;
    } else if (text.startsWith(";;", at)) {
      while (at < text.length && text[at] !== "\n") at++;
    } else if (text.startsWith("(;", at)) {
      const first = line;
      at += 2;
      for (let depth = 1; depth > 0; ) {
        if (at >= text.length) throw wrongText(first, "a comment is never closed");
        const change = text.startsWith("(;", at) ? 1 : text.startsWith(";)", at) ? -1 : 0;
        if (text[at] === "\n") line++;
        depth += change;
        at += change ? 2 : 1;
      }
    } else if (char === "(") {
      if (open.length === MAX.textNesting) throw wrongText(line, `lists are more than ${MAX.textNesting} deep`);
      const node = { line, value: [] };
      // An annotation means nothing here.
      if (text[++at] !== "@") list.push(node);
      open.push(node);
      list = node.value;
    } else if (char === ")") {
      if (!open.pop()) throw wrongText(line, "a ) closes nothing");
      list = (open.at(-1)?.value as Node[] | undefined) ?? top;
      at++;
    } else if (char === '"') {
      const bytes = new Writer();
      at = readString(text, at + 1, bytes, line);
      list.push({ line, value: bytes.written });
    } else {
      const word = matchAt(WORD, text, at)?.[0];
      if (word === undefined) throw wrongText(line, `character ${text.codePointAt(at)} has no place here`);
      if (word.length > MAX.nameBytes) throw wrongText(line, `a word is longer than ${MAX.nameBytes} characters`);
      list.push({ line, value: word });
      at += word.length;
    }
  }
  if (open.length > 0) throw wrongText(open.at(-1)?.line ?? line, "a ( is never closed");
  return new Cursor(top, 1);
}

/** Returns where the string ends. */
function readString(text: string, start: number, out: Writer, line: number): number {
  let at = start;
  while (text[at] !== '"') {
    const point = text.codePointAt(at) ?? 0;
    if (point < 0x20 || point === 0x7f) throw wrongText(line, "a string is never closed, or holds a control character");
    at += point > 0xffff ? 2 : 1;
    if (point !== 0x5c) {
      writeUtf8(out, point);
      continue;
    }
    const [sequence, digits] = matchAt(ESCAPE, text, at) ?? [];
    const named = Number.parseInt(digits?.replaceAll("_", "") ?? "0", 16);
    if (sequence === undefined || !(named <= 0x10ffff) || (named >= 0xd800 && named <= 0xdfff)) {
      throw wrongText(line, "a string has an unknown escape");
    }
    if (digits) writeUtf8(out, named);
    else out.byte(ESCAPED[sequence] ?? Number.parseInt(sequence, 16));
    at += sequence.length;
  }
  return at + 1;
}

function writeUtf8(out: Writer, point: number): void {
  const more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  out.byte((more && 0xff80 >> more) | (point >> (6 * more)));
  for (let left = more - 1; left >= 0; left--) out.byte(0x80 | ((point >> (6 * left)) & 0x3f));
}

export class Cursor {
  readonly #nodes: readonly Node[];
  readonly #line: number;
  at = 0;

  constructor(nodes: readonly Node[], line: number) {
    this.#nodes = nodes;
    this.#line = line;
  }

  get done(): boolean {
    return this.at >= this.#nodes.length;
  }

  /** The next item, or the one `ahead` of it, if it is a word. */
  peekWord(ahead = 0): string | undefined {
    const value = this.#nodes[this.at + ahead]?.value;
    return typeof value === "string" ? value : undefined;
  }

  /** The first word of the next item, if that is a list. */
  peekList(): string | undefined {
    const value = this.#nodes[this.at]?.value;
    if (!Array.isArray(value)) return undefined;
    return typeof value[0]?.value === "string" ? value[0].value : "";
  }

  /** A refusal about the item just taken. */
  wrong(problem: string): ModuleRefused {
    return wrongText(this.#nodes[this.at - 1]?.line ?? this.#line, problem);
  }

  /** A refusal about the next item. */
  expected(what: string): ModuleRefused {
    const node = this.#nodes[this.at];
    if (!node) return this.wrong(`${what} is missing`);
    const list = this.peekList();
    const found = list === undefined ? this.peekWord() : `(${list}`;
    return wrongText(node.line, `expected ${what}, not ${found === undefined ? "a string" : quoted(found)}`);
  }

  word(what: string): string {
    const word = this.peekWord();
    if (word === undefined) throw this.expected(what);
    this.at++;
    return word;
  }

  /** Takes the next item if it is this word. */
  accept(word: string): boolean {
    if (this.peekWord() !== word) return false;
    this.at++;
    return true;
  }

  /** Takes the next item if it is a `$name`. */
  id(): string | undefined {
    return this.peekWord()?.startsWith("$") ? this.word("a name") : undefined;
  }

  string(): Uint8Array {
    const value = this.#nodes[this.at]?.value;
    if (!(value instanceof Uint8Array)) throw this.expected("a string");
    this.at++;
    return value;
  }

  /** Takes the next item, which must be a list. */
  anyList(what: string): Cursor {
    const node = this.#nodes[this.at];
    if (!Array.isArray(node?.value)) throw this.expected(what);
    this.at++;
    return new Cursor(node.value, node.line);
  }

  /** Takes the next item if it is a list that starts with `head`, and returns the rest of that list. */
  list(head: string): Cursor | undefined {
    if (this.peekList() !== head) return undefined;
    const list = this.anyList(head);
    list.at++;
    return list;
  }

  end(): void {
    if (!this.done) throw this.expected(")");
  }
}
