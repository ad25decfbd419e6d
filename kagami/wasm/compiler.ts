// Compiles AssemblyScript, with the contract library, to a module that has Iroha's entry points.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { decodeTextFile } from "../../data-model/index.js";
import { attempt } from "../failure.js";
import { packageFile } from "../installation.js";

/** What we use of `assemblyscript/asc`. It is an optional dependency, so its own types are not imported. */
interface Asc {
  readonly version: string;
  main(args: string[], options: object): Promise<{ error: Error | null; stderr: { toString(): string } }>;
}

interface Parser {
  readonly sources: readonly {
    readonly internalPath: string;
    readonly statements: readonly { readonly name?: { readonly text?: string }; readonly signature?: unknown }[];
  }[];
  parseFile(text: string, path: string, isEntry: boolean): void;
}

const INSTALL = "npm install --save-dev assemblyscript@0.28";
const LIBRARY = /(?:^|[\\/])node_modules[\\/]hifumi[\\/]contract[\\/](.+)$/;
const RUNTIME = "hifumi/contract/wire/runtime";
const GLUE = "hifumi-module.ts";

/** For the function that a source exports, the entry point that calls it and the reader of its context. */
const ENTRY_POINTS = new Map([
  ["contract", ["_iroha_smart_contract_main", "readContext"]],
  ["trigger", ["_iroha_trigger_main", "readTriggerContext"]],
]);

/** The project's own copy if it has one, and otherwise one beside this package. */
async function loadCompiler(folder: string): Promise<Asc> {
  const manifest = [join(folder, "package.json"), packageFile("package.json")]
    .flatMap((from) => createRequire(from).resolve.paths("assemblyscript") ?? [])
    .map((modules) => join(modules, "assemblyscript", "package.json"))
    .find((path) => existsSync(path));
  if (manifest === undefined) throw new Error(`Building needs the AssemblyScript compiler. Install it: ${INSTALL}`);
  const { version } = JSON.parse(readFileSync(manifest, "utf8"));
  if (/^0\.(1?\d|2[0-7])\./.test(version))
    throw new Error(`AssemblyScript ${version} is too old. Update it: ${INSTALL}`);
  return import(pathToFileURL(join(dirname(manifest), "dist", "asc.js")).href);
}

/** The library is always this package's, wherever the source is and whatever is installed there. */
function readSource(name: string, folder: string): string | null {
  const [, inLibrary] = LIBRARY.exec(name) ?? [];
  const path = inLibrary === undefined ? resolve(folder, name) : packageFile(join("contract", inLibrary));
  return existsSync(path) ? attempt(`Cannot read ${path}`, () => decodeTextFile(readFileSync(path))) : null;
}

/** Exports an entry point for each of the source's own functions that has the name of one. */
function addEntryPoints(parser: Parser, source: string, found: string[]): void {
  const { statements = [] } = parser.sources.find(({ internalPath }) => internalPath === source) ?? {};
  for (const [name, [entryPoint, reader]] of ENTRY_POINTS) {
    if (!statements.some((statement) => statement.signature && statement.name?.text === name)) continue;
    found.push(name);
    const lines = [
      `import { ${name} } from ${JSON.stringify(`./${source}`)};`,
      `import { ${reader} } from "${RUNTIME}";`,
      `export function ${entryPoint}(context: usize): void { ${name}(${reader}(context)); }`,
    ];
    parser.parseFile(lines.join("\n"), `hifumi-${name}.ts`, true);
  }
}

export interface Compiled {
  readonly bytes: Uint8Array;
  /** The compiler's, or empty. */
  readonly warnings: string;
}

/** Paths in the module are relative to the source, so the same files give the same bytes in any folder. */
export async function compileSource(file: string, optimize: boolean): Promise<Compiled> {
  const folder = dirname(resolve(file));
  const source = basename(file, ".ts");
  const asc = await loadCompiler(folder);
  const glue = [
    `import ${JSON.stringify(`./${source}`)};`,
    `export { alloc as _iroha_smart_contract_alloc, dealloc as _iroha_smart_contract_dealloc } from "${RUNTIME}";`,
  ].join("\n");
  const found: string[] = [];
  let bytes: Uint8Array | undefined;
  // An instance lives for one call, so it needs no garbage collector.
  const flags = ["--runtime", "stub", "--use", `abort=~lib/${RUNTIME}/fail`, "--noColors", ...(optimize ? ["-O"] : [])];
  const { error, stderr } = await asc.main([GLUE, "--baseDir", folder, "--outFile", "module.wasm", ...flags], {
    readFile: (name: string) => (basename(name) === GLUE ? glue : readSource(name, folder)),
    writeFile: (_name: string, content: Uint8Array) => {
      bytes = content;
    },
    transforms: [{ afterParse: (parser: Parser) => addEntryPoints(parser, source, found) }],
  });
  const said = stderr.toString().trim();
  if (error && said.includes("~lib/hifumi/module.ts")) {
    throw new Error(`${file} is a TypeScript module, not a contract: build it with \`kagami module build\``);
  }
  if (error || !bytes) throw new Error(`${file} does not compile: ${error?.message}\n\n${said}`.trim());
  if (found.length === 0) {
    throw new Error(
      `${file} has no entry point. Give it \`export function contract(context: Context): void\`, ` +
        "or `export function trigger(context: TriggerContext): void`",
    );
  }
  return { bytes, warnings: said };
}
