// The console's files are for anyone, also on a closed peer: they hold nothing of the ledger but the chain's id,
// which whoever submits a transaction for another chain is told as well.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import { content, type Reply, text } from "../http/replies.js";
import { pathOf } from "../http/server.js";
import { staticFiles } from "../v1/files.js";
import { type ApiRoute, type Call, route, type Services } from "../v1/route.js";
import { consolePage } from "./page.js";

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  // Vue makes this policy as it loads. The console gives it no markup.
  "trusted-types vue",
];

/** The page holds a private key, so no other page may frame it, keep a handle on it, or share its process. */
const HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
  "cross-origin-resource-policy": "same-origin",
  "permissions-policy": "camera=(), microphone=(), geolocation=(), payment=(), usb=()",
  "referrer-policy": "no-referrer",
  "x-frame-options": "DENY",
};

const FILES = "static/";

export function consoleRoutes({ context }: Services): ApiRoute[] {
  // By the package's name, which leads to the same place from `dist/` and from the sources.
  const manifest = pathToFileURL(createRequire(import.meta.url).resolve("hifumi/package.json"));
  const files = staticFiles(new URL("dist/console/", manifest), HEADERS);

  const serve = async ({ request }: Pick<Call, "request">, path: string): Promise<Reply> => {
    if (path.startsWith(FILES)) {
      const file = await files(path.slice(FILES.length), request.headers["if-none-match"]);
      return file ?? text(404, "The console has no such file");
    }
    if ((await files("console.js")) === undefined) {
      return text(404, "The console is not built: run `npm run build`, and restart the peer");
    }
    const page = Buffer.from(consolePage(context.config, pathOf(request)));
    // `no-store` also keeps a page that held a key out of the browser's back button.
    return content(200, "text/html; charset=utf-8", page, { ...HEADERS, "cache-control": "no-store" });
  };

  const common = { method: "GET", query: "ignored", audience: "anyone", docs: null } as const;
  return [
    route({ ...common, path: "/console", answer: (call) => serve(call, "") }),
    route({
      ...common,
      path: "/console/{path}",
      params: { path: z.string() },
      answer: (call) => serve(call, call.params.path),
    }),
  ];
}
