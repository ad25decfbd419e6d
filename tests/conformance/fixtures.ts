import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";

const folder = resolve(process.env.IROHA_FIXTURES ?? "../shared/iroha");
if (!existsSync(folder)) throw new Error(`No Iroha fixtures in ${folder}: set IROHA_FIXTURES to their folder`);

export const fixturePath = (name) => resolve(folder, name);
export const fixtureBytes = (name) => new Uint8Array(readFileSync(fixturePath(name)));
export const fixtureText = (name) => readFileSync(fixturePath(name), "utf8");
