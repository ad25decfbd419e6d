import { expectString } from "../json/expect.js";
import { type Codec, type Described, defineCodec, type Forms } from "./codec.js";

/** A type that is held, in memory and in JSON, as its canonical text. */
export interface TextCodec<T extends string> extends Codec<T> {
  /** Checks `text` and returns its canonical spelling. Throws a `ValueError` that names the fault. */
  parse(text: string): T;
}

export function textForm<T extends string>(
  described: Described,
  forms: Pick<Forms<T>, "read" | "write"> & Partial<Pick<Forms<T>, "toJSON">> & { parse(text: string): T },
): TextCodec<T> {
  const parse = (text: unknown): T => forms.parse(expectString(text));
  const codec = defineCodec<T>(described, {
    read: forms.read,
    write: (writer, value) => forms.write(writer, expectString(value) as T),
    toJSON: forms.toJSON ?? ((value) => value),
    fromJSON: parse,
  });
  return { ...codec, parse };
}
