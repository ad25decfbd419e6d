// `/openapi.json`, and Swagger UI at `/docs`.
import { z } from "zod";
import { quote } from "../../../../data-model/index.js";
import { content, type Reply, text } from "../../http/replies.js";
import { pathOf } from "../../http/server.js";
import { allEndpoints, describedRoute, type Endpoint } from "../endpoints.js";
import { staticFiles } from "../files.js";
import { PACKAGE_ROOT, VERSION } from "../package.js";
import { type ApiRoute, route, type Services } from "../route.js";
import { openApiDocument } from "./document.js";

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

export function openApiRoutes({ context, readers }: Services, described: readonly ApiRoute[]): ApiRoute[] {
  const files = staticFiles(new URL("dist/swagger-ui/", PACKAGE_ROOT));
  const open = { method: "GET", audience: "anyone", query: "ignored", docs: null } as const;
  const documents = new Map<boolean, { readonly key: string; readonly reply: Reply }>();
  const documentWith = (endpoints: readonly Endpoint[]): Reply => {
    const key = JSON.stringify(endpoints);
    const known = documents.get(endpoints.length > 0);
    if (known?.key === key) return known.reply;
    const document = openApiDocument([...described, ...endpoints.map(describedRoute)], VERSION);
    const reply = content(200, "application/json", Buffer.from(JSON.stringify(document)));
    documents.set(endpoints.length > 0, { key, reply });
    return reply;
  };
  return [
    route({
      ...open,
      path: "/openapi.json",
      async answer({ request }) {
        // What a chain has installed is for those who may read it.
        const mayRead = await readers.admit(request, "operators").then(
          () => !context.closing.aborted,
          () => false,
        );
        return documentWith(mayRead ? allEndpoints(context) : []);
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
