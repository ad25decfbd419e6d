// A program for a browser: bundled as an application's build would, and run with web globals alone.
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { WebSocket } from "undici";
import { ROOT } from "./run.js";

export async function bundle(contents: string) {
  const stdin = { contents, resolveDir: ROOT };
  const options = { stdin, bundle: true, minify: true, platform: "browser", write: false, metafile: true } as const;
  const { outputFiles, metafile } = await build(options);
  const bundled = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(([, it]) => it.bytesInOutput);
  return {
    code: outputFiles[0].text,
    inputs: Object.keys(metafile.inputs).join("\n"),
    bundled: bundled.map(([path]) => path).join("\n"),
  };
}

/** The page's globals. It gets no `process`, `Buffer` or `require`. */
export function runPage(code: string) {
  const web = {
    fetch,
    WebSocket,
    crypto,
    URL,
    URLSearchParams,
    TextEncoder,
    TextDecoder,
    AbortController,
    AbortSignal,
  };
  const page = { ...web, setTimeout, clearTimeout, queueMicrotask };
  runInNewContext(code, page);
  return page;
}
