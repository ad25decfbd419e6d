// `/openapi.json`, and Swagger UI at `/docs`.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import { quote } from "../../../../data-model/index.js";
import { content, type Reply, text } from "../../http/replies.js";
import { pathOf } from "../../http/server.js";
import { staticFiles } from "../files.js";
import { type ApiRoute, route } from "../route.js";
import { openApiDocument } from "./document.js";

const load = createRequire(import.meta.url);
const MANIFEST = "hifumi/package.json";

// Swagger UI draws its icons from `data:` URLs, and offers a reply for download as a `blob:`.
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

// Addresses are relative, so that all this works under a proxy's prefix.
const START = `const root = new URL("..", document.currentScript.src).href;
fetch(root + "openapi.json")
  .then((reply) => reply.json())
  .then((spec) =>
    SwaggerUIBundle({
      spec: { ...spec, servers: [{ url: root.slice(0, -1) }] },
      dom_id: "#api",
      validatorUrl: null,
      deepLinking: true,
      tryItOutEnabled: true,
      defaultModelsExpandDepth: 0,
    }),
  )
  .catch((error) => {
    document.getElementById("api").textContent = "The API's description could not be loaded: " + error.message;
  });
`;

function pageFrom(folder: string): Reply {
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Hifumi API</title>
<link rel="icon" href="${folder}favicon-32x32.png">
<link rel="stylesheet" href="${folder}swagger-ui.css">
<div id="api"></div>
<script src="${folder}swagger-ui-bundle.js"></script>
<script src="${folder}start.js"></script>
`;
  return content(200, "text/html; charset=utf-8", Buffer.from(html), { "content-security-policy": POLICY });
}

export function openApiRoutes(described: readonly ApiRoute[]): ApiRoute[] {
  const files = staticFiles(new URL("dist/swagger-ui/", pathToFileURL(load.resolve(MANIFEST))));
  const open = { method: "GET", audience: "anyone", query: "ignored", docs: null } as const;
  let document: Reply | undefined;
  return [
    route({
      ...open,
      path: "/openapi.json",
      answer() {
        const written = (): string => JSON.stringify(openApiDocument(described, load(MANIFEST).version));
        document ??= content(200, "application/json", Buffer.from(written()));
        return document;
      },
    }),
    route({ ...open, path: "/docs", answer: ({ request }) => pageFrom(pathOf(request).endsWith("/") ? "" : "docs/") }),
    route({
      ...open,
      path: "/docs/{name}",
      params: { name: z.string() },
      async answer({ params: { name }, request }) {
        if (name === "start.js") return content(200, "text/javascript; charset=utf-8", Buffer.from(START));
        return (await files(name, request.headers["if-none-match"])) ?? text(404, `There is no file ${quote(name)}`);
      },
    }),
  ];
}
