// Bundles the web console into dist/console/, from where a peer serves it. It runs after `tsc`.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const outdir = join(root, "dist/console");

/** The bundle holds other people's code, whose licences ask for their notices to go with it. */
function writeNotices({ outputs }) {
  const bundled = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(bundled.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(root, folder, name), "utf8")}`),
  );
  writeFileSync(join(outdir, "licences.txt"), notices.join(`\n${"-".repeat(80)}\n`));
}

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: "console/main.ts", out: "console" },
    { in: "console/styles/index.css", out: "console" },
    { in: "console/icon.svg", out: "icon" },
  ],
  outdir,
  // Without the console's tsconfig.json, `hifumi/client` is the compiled package, as it is for any other user.
  tsconfigRaw: { compilerOptions: { jsx: "react-jsx", jsxImportSource: "vue", verbatimModuleSyntax: true } },
  alias: { "vue/jsx-runtime": "./console/jsx-runtime.ts" },
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome123", "firefox120", "safari17.5"],
  loader: { ".svg": "copy" },
  define: {
    "process.env.NODE_ENV": '"production"',
    __VUE_OPTIONS_API__: "false",
    __VUE_PROD_DEVTOOLS__: "false",
    __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: "false",
  },
  legalComments: "none",
  banner: { js: "/*! Third-party notices: licences.txt */" },
  metafile: true,
  logLevel: "warning",
});
writeNotices(metafile);
