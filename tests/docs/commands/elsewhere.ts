/** Programs that reach beyond the test's folder. They never run: a command that uses one must be in the list below. */
export const OUTSIDE = "npm docker kubectl systemctl journalctl sudo ssh scp promtool".split(" ");

/**
 * The commands in the docs that this test leaves out. `coveredBy` is the file that runs them, or the same code at a
 * smaller size. `byHand` marks a measurement, whose result its page reports. A page
 * that shows one with a `notRun` reason must say "not run" itself.
 */
export const ELSEWHERE = [
  { command: /^npm start\b/, coveredBy: "tests/kagami/localnet.test.ts" },
  { command: /^npm (test|run (test:\w+|lint|typecheck))\b/, coveredBy: ".ci/run" },
  { command: /^npm install (git\+file:|\S+\.tgz)/, coveredBy: "tests/package/install.test.ts" },
  { command: /^npm install --prefix /, coveredBy: "tests/package/modules.test.ts" },
  { command: /^npm run simulate\b/, coveredBy: ".ci/run" },
  { command: /^npm run (chaos|bench|fuzz)\b/, byHand: "It takes minutes and the whole machine" },
  { command: /^docker /, notRun: "It needs a container engine. tests/kagami/swarm runs what the files specify" },
  { command: /^kubectl /, notRun: "It needs a cluster. tests/kagami/swarm runs what the manifest specifies" },
  { command: /^sudo /, notRun: "It changes the machine, and needs a running systemd" },
];
