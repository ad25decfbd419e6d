import { type JSONPath, visit } from "jsonc-parser";
import { decodeTextFile, type JsonValue, parseJson, quote } from "../../data-model/index.js";
import { attempt } from "../failure.js";

/** The fields and indexes that lead to a value. */
export type JsonPath = readonly (string | number)[];

/** Such as `instructions[3].Register`. */
export function pathText(path: JsonPath): string {
  return path.map((step, index) => (typeof step === "number" ? `[${step}]` : index > 0 ? `.${step}` : step)).join("");
}

/** A JSON file that can say where its values stand. */
export class JsonSource {
  readonly file: string;
  readonly json: JsonValue;
  readonly #text: string;

  constructor(file: string, bytes: Uint8Array) {
    this.file = file;
    this.#text = attempt(file, () => decodeTextFile(bytes));
    if (this.#text.trim() === "") throw new Error(`${file} is empty`);
    this.json = attempt(file, () => parseJson(this.#text));
    this.#refuseRepeats();
  }

  /** Such as `genesis.json, line 12`: where the value starts, or else the nearest one that should hold it. */
  place(path: JsonPath): string {
    let best = { depth: 0, line: 0 };
    const meet = (_offset: number, _length: number, line: number, _column: number, pathHere: () => JSONPath): void => {
      const here = pathHere();
      const isNearer = here.length > best.depth && here.every((step, index) => step === path[index]);
      if (isNearer) best = { depth: here.length, line };
    };
    visit(this.#text, { onObjectBegin: meet, onArrayBegin: meet, onLiteralValue: (_value, ...rest) => meet(...rest) });
    return best.depth === 0 ? this.file : `${this.file}, line ${best.line + 1}`;
  }

  // The parser lets the last one win, which would silently drop the other.
  #refuseRepeats(): void {
    const open: Map<string, number>[] = [];
    visit(this.#text, {
      onObjectBegin: () => void open.push(new Map()),
      onObjectEnd: () => void open.pop(),
      onObjectProperty: (name, _offset, _length, line) => {
        const first = open.at(-1)?.get(name);
        if (first !== undefined) {
          throw new Error(`${this.file}, line ${line + 1}: ${quote(name)} is given on line ${first + 1} too: keep one`);
        }
        open.at(-1)?.set(name, line);
      },
    });
  }
}
