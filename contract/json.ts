import { Amount } from "./amount";
import { endOfValue, quote, skipSpace, sortedKeys, unquote } from "./wire/json-text";

/**
 * A metadata value or a trigger's arguments. Asking for what it does not hold fails the module.
 *
 * @example
 * const price = args.get("items").at(0).get("price").asAmount();
 * const receipt = Json.object().with("paid", price).with("final", true);
 */
export class Json {
  /** The ledger compares values by this. */
  readonly text: string;

  private constructor(text: string) {
    this.text = text;
  }

  /** The peer checks the text when it is given it. */
  static fromText(text: string): Json {
    return new Json(text);
  }

  /** From a string, an integer, a boolean, an `Amount` (as a string), a `Json`, or an array or a `Map` of those. */
  static of<T>(value: T): Json {
    if (isFloat<T>()) ERROR("JSON on a ledger takes no floats: use an integer or an Amount");
    if (isNullable<T>()) ERROR("This value may be null: test for that first");
    if (isString<T>()) return new Json(quote(changetype<string>(value)));
    if (isInteger<T>() || isBoolean<T>()) return new Json(`${value}`);
    if (value instanceof Json) return value;
    if (value instanceof Amount) return new Json(`"${value}"`);
    if (isArray(value)) {
      const items: string[] = [];
      for (let at = 0; at < value.length; at++) items.push(Json.of(value[at]).text);
      return new Json(`[${items.join(",")}]`);
    }
    if (value instanceof Map) {
      const keys = sortedKeys(value.keys());
      const fields: string[] = [];
      for (let at = 0; at < keys.length; at++) fields.push(`${quote(keys[at])}:${Json.of(value.get(keys[at])).text}`);
      return new Json(`{${fields.join(",")}}`);
    }
    ERROR("Json.of takes a string, an integer, a boolean, an Amount, a Json, or an array or a Map of those");
    return unreachable();
  }

  static object(): Json {
    return new Json("{}");
  }

  /** A copy of this object in which `key` has the value, which is anything that `Json.of` takes. */
  with<T>(key: string, value: T): Json {
    return Json.of(this.asMap().set(key, Json.of(value)));
  }

  isNull(): bool {
    return this.text.trim() == "null";
  }

  /** Whether this is an object with that key. */
  has(key: string): bool {
    return this.text.trimStart().startsWith("{") && this.asMap().has(key);
  }

  get(key: string): Json {
    const fields = this.asMap();
    if (!fields.has(key)) this.refuse(`an object with ${quote(key)}`);
    return fields.get(key);
  }

  at(index: i32): Json {
    const items = this.asArray();
    if (index < 0 || index >= items.length) this.refuse(`an array with an item ${index}`);
    return items[index];
  }

  asString(): string {
    const text = this.text.trim();
    if (!text.startsWith('"')) this.refuse("a string");
    return unquote(text);
  }

  asBoolean(): bool {
    const text = this.text.trim();
    if (text != "true" && text != "false") this.refuse("true or false");
    return text == "true";
  }

  asInteger(): i64 {
    const text = this.text.trim();
    const value = I64.parseInt(text, 10);
    if (value.toString() != text) this.refuse("an integer of 64 bits");
    return value;
  }

  /** From a string such as `"0.50"`, or a number. */
  asAmount(): Amount {
    const text = this.text.trim();
    return Amount.parse(text.startsWith('"') ? unquote(text) : text);
  }

  asArray(): Json[] {
    return this.parts("[", "an array");
  }

  asMap(): Map<string, Json> {
    const parts = this.parts("{", "an object");
    const fields = new Map<string, Json>();
    for (let at = 0; at < parts.length; at += 2) fields.set(parts[at].asString(), parts[at + 1]);
    return fields;
  }

  toString(): string {
    return this.text;
  }

  /** The items of an array, or the keys and values of an object by turns. */
  private parts(opening: string, what: string): Json[] {
    const text = this.text.trim();
    if (!text.startsWith(opening)) this.refuse(what);
    const parts: Json[] = [];
    for (let at = skipSpace(text, 1); at < text.length - 1; ) {
      const end = endOfValue(text, at);
      parts.push(new Json(text.slice(at, end)));
      at = skipSpace(text, skipSpace(text, end) + 1);
    }
    return parts;
  }

  private refuse(expected: string): void {
    throw new Error(`Expected ${expected}, not ${this.text.length > 80 ? `${this.text.slice(0, 80)}...` : this.text}`);
  }
}
