import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline/promises";
import { attempt, fitToPrint } from "../failure.js";
import { shellCommand } from "../installation.js";
import { print } from "../io.js";
import { CLIENT_CONFIG, GENESIS_JSON } from "../localnet/layout.js";
import { type ModuleOptions, modulesFrom } from "../module/options.js";
import { checkSecretFile } from "../secret-file.js";
import { clientFiles } from "./client.js";
import { composeFile } from "./compose.js";
import { writeNewFile } from "./files.js";
import { swarmGenesis } from "./genesis.js";
import { swarmKeys } from "./keys.js";
import { kubernetesObjects } from "./kubernetes.js";
import type { Swarm } from "./model.js";
import { formatYaml } from "./yaml.js";

export interface SwarmOptions extends ModuleOptions {
  readonly peers: number;
  readonly configDir: string;
  readonly image: string;
  readonly outFile: string;
  readonly seed?: string;
  readonly healthcheck?: boolean;
  readonly build?: string;
  readonly cache: boolean;
  readonly banner: boolean;
  readonly print?: boolean;
  readonly force?: boolean;
  readonly kubernetes?: boolean;
}

// Without the seed, which would give away the genesis key and the client's too.
const BANNER =
  "# Written by `kagami swarm`, which can write it again.\n# It holds private keys: do not publish it.\n\n";

async function agreesToReplace(path: string): Promise<boolean> {
  if (!existsSync(path) || !process.stdin.isTTY || !process.stderr.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((done) => terminal.once("close", () => done("")));
  const answer = terminal.question(`${fitToPrint(path)} exists. Replace it? [y/N] `).catch(() => "");
  return /^y(es)?$/i.test((await Promise.race([answer, closed]).finally(() => terminal.close())).trim());
}

function checkFolders({ configDir, build }: SwarmOptions): void {
  attempt(`Cannot use ${configDir} as --config-dir`, () => {
    if (statSync(configDir, { throwIfNoEntry: false })?.isDirectory() === false) throw new Error("it is not a folder");
  });
  if (build !== undefined && !existsSync(join(build, "Dockerfile"))) {
    throw new Error(`${build} has no Dockerfile: give --build a clone of Hifumi, or node_modules/hifumi`);
  }
}

function render(swarm: Swarm, options: SwarmOptions): string {
  const { outFile, build, healthcheck = false } = options;
  const image = { name: options.image, cache: options.cache };
  const documents = options.kubernetes
    ? kubernetesObjects(swarm, image)
    : [composeFile(swarm, { dir: dirname(resolve(outFile)), image, build, healthcheck })];
  return (options.banner ? BANNER : "") + formatYaml(documents);
}

function explain({ outFile, configDir, kubernetes }: SwarmOptions, ownGenesis: boolean): void {
  const file = resolve(outFile);
  // Applied on the client, each object is copied into an annotation, which holds a quarter of what a ConfigMap does.
  const start = kubernetes
    ? ["kubectl", "apply", "--server-side", "-f", file]
    : ["docker", "compose", "-f", file, "up"];
  const lines = [
    `Wrote ${file}`,
    `Genesis: ${ownGenesis ? join(configDir, GENESIS_JSON) : `the default, as ${configDir} has no ${GENESIS_JSON}`}`,
    `Client settings: ${join(configDir, CLIENT_CONFIG)}`,
    `Start it: ${shellCommand(...start)}`,
  ];
  print(...lines.map(fitToPrint));
}

/** Writes nothing until all of it is known to be good. */
export async function generateSwarm(options: SwarmOptions): Promise<void> {
  const { configDir, outFile } = options;
  checkFolders(options);
  const replace = !options.print && (options.force === true || (await agreesToReplace(outFile)));
  if (!options.print) checkSecretFile(outFile, replace);

  const keys = await swarmKeys(configDir, options.peers, options.seed);
  const { swarm, own, files } = await swarmGenesis(configDir, keys, await modulesFrom(options));
  const content = render(swarm, options);
  const client = clientFiles(join(configDir, CLIENT_CONFIG), swarm.chain, own ? undefined : keys.client);

  for (const file of [...keys.files, ...files, ...client]) writeNewFile(file);
  if (options.print) process.stdout.write(content);
  else {
    writeNewFile({ path: outFile, content, secret: true, replace });
    explain(options, own);
  }
}
