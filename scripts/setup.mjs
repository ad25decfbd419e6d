// Lets `npm start` and `npm test` work in a fresh clone: installs the locked dependencies if they are missing or stale.
// It is JavaScript because it runs before the compiler is installed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const root = new URL("..", import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), "utf8"));

function isInstalled([path, { version, optional }]) {
  if (path === "") return true;
  const manifest = `${path}/package.json`;
  return existsSync(new URL(manifest, root)) ? readJson(manifest).version === version : optional === true;
}

if (!Object.entries(readJson("package-lock.json").packages).every(isInstalled)) {
  // No dependency needs its install script: the native ones ship their binaries as packages.
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts", { cwd: root, stdio: "inherit", shell: true });
  process.exitCode = status ?? 1;
}
