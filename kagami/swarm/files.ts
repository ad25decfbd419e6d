import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { attempt } from "../failure.js";
import { writeSecretFile } from "../secret-file.js";

export type NewFile =
  | { readonly path: string; readonly secret: true; readonly content: string; readonly replace?: boolean }
  | { readonly path: string; readonly secret: false; readonly content: Uint8Array };

export function writeNewFile(file: NewFile): void {
  const { path } = file;
  attempt(`Cannot create ${dirname(path)}`, () => mkdirSync(dirname(path), { recursive: true }));
  if (file.secret) writeSecretFile(path, file.content, file.replace ?? false);
  else {
    attempt(`Cannot write ${path}`, () => {
      writeFileSync(path, file.content, { flag: "wx" });
      // Whatever the umask: a container reads it as another user.
      chmodSync(path, 0o644);
    });
  }
}
