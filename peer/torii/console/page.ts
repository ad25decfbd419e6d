// The one page behind every address of the console. The script draws the rest.
import type { PeerConfig } from "../../config/peer-config.js";

/** `path` is the request's. Addresses are relative to it, since a proxy may have taken a prefix off. */
export function consolePage({ chain, torii }: PeerConfig, path: string): string {
  const depth = path.split("/").length - 2;
  const files = `${"../".repeat(depth)}console/static`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="hifumi-chain" content="${encodeURIComponent(chain)}">
<meta name="hifumi-read-access" content="${torii.readAccess}">
<title>Hifumi</title>
<link rel="icon" href="${files}/icon.svg">
<link rel="stylesheet" href="${files}/console.css">
<script type="module" src="${files}/console.js"></script>
</head>
<body>
<div id="app"></div>
<noscript>The console needs JavaScript.</noscript>
</body>
</html>
`;
}
