import type { Command } from "commander";
import {
  type Codec,
  DecodeError,
  type JsonValue,
  stringifyJson,
  wireSchema,
  wireTypes,
} from "../../data-model/index.js";
import { escapeUnseen } from "../../files/printable.js";
import { forceOption } from "../arguments.js";
import { attempt } from "../failure.js";
import { indented, jsonFrom, print, readBytes, readInput, writeOutput } from "../io.js";

type Conversion = (codec: Codec<unknown>, input: Uint8Array) => string | Uint8Array;

interface ConversionOptions {
  readonly type: string;
  readonly input?: string;
  readonly output?: string;
  readonly force?: boolean;
}

function findType(name: string): Codec<unknown> {
  const types = wireTypes();
  const codec = types.get(name);
  if (codec !== undefined) return codec;
  const loosely = (text: string): string => text.replace(/\s/g, "").toLowerCase();
  const meant = [...types.keys()].find((known) => loosely(known) === loosely(name));
  const hint = meant === undefined ? "`kagami codec list-types` lists them all" : `Did you mean \`${meant}\`?`;
  throw new Error(`Unknown type: \`${name}\`\n${hint}`);
}

function decodeToJson(codec: Codec<unknown>, bytes: Uint8Array): JsonValue {
  return codec.toJSON(codec.decode(bytes));
}

function dump(codec: Codec<unknown>, bytes: Uint8Array): string {
  return `${codec.name}:\n${escapeUnseen(indented(decodeToJson(codec, bytes)))}`;
}

function dumpAsAnyType(file: string, bytes: Uint8Array): string {
  const dumps = [...wireTypes().values()].flatMap((codec) => {
    try {
      return [dump(codec, bytes)];
    } catch (error) {
      if (error instanceof DecodeError) return [];
      throw error;
    }
  });
  if (dumps.length === 0) throw new Error(`${file} is no value of any type; give --type to see where it goes wrong`);
  return dumps.join("\n\n");
}

function scaleToRust(file: string, { type }: { type?: string }): void {
  const codec = type === undefined ? undefined : findType(type);
  const bytes = readBytes(file);
  print(codec ? attempt(`Cannot read ${file} as \`${type}\``, () => dump(codec, bytes)) : dumpAsAnyType(file, bytes));
}

function addConversion(group: Command, name: string, description: string, convert: Conversion): void {
  group
    .command(name)
    .description(description)
    .requiredOption("-t, --type <name>", "the value's type, as list-types names it")
    .option("-i, --input <file>", "what to read (default: stdin)")
    .option("-o, --output <file>", "what to write (default: stdout)")
    .addOption(forceOption())
    .action(async ({ type, input, output, force }: ConversionOptions) => {
      const codec = findType(type);
      const bytes = await readInput(input);
      const result = attempt(`Cannot read ${input ?? "stdin"} as \`${type}\``, () => convert(codec, bytes));
      writeOutput(result, output, force);
    });
}

export function addCodec(program: Command): void {
  program
    .command("schema")
    .description("print the schema of every wire type")
    .action(() => print(indented(wireSchema())));

  const group = program.command("codec").description("convert values between SCALE and JSON");
  group
    .command("list-types")
    .description("list the types that can be converted")
    .action(() => {
      const names = [...wireTypes().keys()];
      print(...names, "", `${names.length} types are supported`);
    });
  addConversion(group, "json-to-scale", "encode a JSON value", (codec, json) =>
    codec.encode(codec.fromJSON(jsonFrom(json))),
  );
  addConversion(
    group,
    "scale-to-json",
    "decode to one line of JSON",
    (codec, bytes) => `${stringifyJson(decodeToJson(codec, bytes))}\n`,
  );
  group
    .command("scale-to-rust")
    .description("decode a file for reading")
    .argument("<file>", "the SCALE bytes")
    .option("-t, --type <name>", "the value's type (default: every type that fits)")
    .action(scaleToRust);
}
