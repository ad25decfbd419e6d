// JSON5 without loss. The library checks the syntax and reads strings, but it would round numbers to doubles and
// let a repeated key win in silence. So the checked text is respelled, token by token, for the data model's parser.
import JSON5 from "json5";
import { type JsonValue, parseJson, quote, ValueError } from "../../data-model/index.js";

const TOKEN =
  /\s+|\/\/.*|\/\*[\s\S]*?\*\/|("[^"\\]*(?:\\[\s\S][^"\\]*)*"|'[^'\\]*(?:\\[\s\S][^'\\]*)*'|[{}[\]:,]|[^\s{}[\]:,/]+)/g;
const DECIMAL = /^(\d*)\.?(\d*)([eE].*)?$/;
/** A double is told from its neighbours by this many digits. */
const FLOAT_DIGITS = 17;

function checkSyntax(text: string): void {
  try {
    JSON5.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const [, fault, line, column] = /^JSON5: (.*) at (\d+):(\d+)$/s.exec(error.message) ?? [];
    throw new ValueError(`Invalid JSON5 at line ${line}, column ${column}: ${fault}`);
  }
}

function significant(digits: string): string {
  return digits.replace(/e.*|\./g, "").match(/[1-9](?:\d*[1-9])?/)?.[0] ?? "";
}

/** Whether a double, printed shortest or to as many places as were typed, gives those digits back. */
function keepsDigits(value: number, typed: string): boolean {
  const digits = significant(typed);
  if (digits.length > FLOAT_DIGITS) return false;
  const prints = [value.toExponential(), value.toExponential(Math.max(digits.length - 1, 0))];
  return prints.some((print) => significant(print) === digits);
}

function plainNumber(token: string): string {
  const sign = token.startsWith("-") ? "-" : "";
  const size = token.replace(/^[+-]/, "");
  const parts = DECIMAL.exec(/^0x/i.test(size) ? BigInt(size).toString() : size);
  if (parts === null || !Number.isFinite(Number(size))) throw new ValueError(`the ledger cannot hold ${quote(token)}`);
  const [, whole = "", fraction = "", exponent = ""] = parts;
  const isInteger = !size.includes(".") && exponent === "";
  const exact = isInteger
    ? BigInt(whole) <= (sign ? 1n << 63n : (1n << 64n) - 1n)
    : keepsDigits(Number(size), whole + fraction);
  if (!exact) throw new ValueError(`the number ${quote(token)} would be rounded: write it in quotes`);
  return sign + (isInteger ? whole : `${whole || 0}.${fraction || 0}${exponent}`);
}

function plainString(token: string): string {
  const text: string = token.includes("\\") ? JSON5.parse(token) : token.slice(1, -1);
  if (text.isWellFormed()) return JSON.stringify(text);
  throw new ValueError("the string holds an unpaired surrogate");
}

function plainKey(token: string, earlier: Set<string>): string {
  // A bare key may hold the escapes of a string.
  const key = plainString(/^["']/.test(token) ? token : `"${token}"`);
  if (earlier.has(key)) throw new ValueError(`the key ${quote(JSON.parse(key))} is given twice`);
  earlier.add(key);
  return key;
}

function plainValue(token: string): string {
  if (/^["']/.test(token)) return plainString(token);
  return /^([{}[\]:,]|true|false|null)$/.test(token) ? token : plainNumber(token);
}

export function parseJson5(text: string): JsonValue {
  checkSyntax(text);
  const plain: string[] = [];
  /** For each open object, its keys so far; `null` for an array. */
  const open: (Set<string> | null)[] = [];
  for (const { 1: token, index } of text.matchAll(TOKEN)) {
    if (token === undefined) continue;
    const closes = token === "}" || token === "]";
    if (closes && plain.at(-1) === ",") plain.pop();
    const keys = !closes && (plain.at(-1) === "{" || plain.at(-1) === ",") && open.at(-1);
    try {
      plain.push(keys ? plainKey(token, keys) : plainValue(token));
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new ValueError(`At line ${text.slice(0, index).split("\n").length}, ${error.message}`);
    }
    if (closes) open.pop();
    else if (token === "{" || token === "[") open.push(token === "{" ? new Set() : null);
  }
  return parseJson(plain.join(""));
}
