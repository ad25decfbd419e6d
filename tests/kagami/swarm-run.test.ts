import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { createClient, readClientConfig, register } from "hifumi/client";
import { expect, test } from "vitest";
import { composeContainers, engine, hostPath, kubernetesContainers } from "./swarm/containers.js";
import { scratch, swarm } from "./swarm/generate.js";

async function clientOf({ configDir }, url) {
  const { options } = await readClientConfig(join(configDir, "client.toml"), { env: {} });
  return createClient({ ...options, url: url(String(options.url)) });
}

const statusOf = (url) => fetch(url).then(({ status }) => status);

test("the Compose file's peers commit, and one that lost its volume rejoins from a file written later", async () => {
  const dir = scratch();
  const file = await swarm(dir, { healthcheck: true, configDir: join(dir, "a $HOME: #'\"b") });
  const containers = composeContainers(file, dir);
  const [first] = containers;
  const { locate, start } = await engine(containers);
  const healthCode = () => {
    const [form, program, ...args] = first.service.healthcheck.test;
    expect([form, program]).toEqual(["CMD", "node"]);
    const located = args.map((arg) => locate(first, arg));
    return new Promise((resolve) => execFile(process.execPath, located, (error) => resolve(error?.code ?? 0)));
  };

  const stopFirst = start(first);
  await expect.poll(() => statusOf(locate(first, "http://127.0.0.1:8080/health"))).toBe(200);
  expect(await healthCode()).toBe(1);
  for (const container of containers.slice(1)) start(container);
  expect(first.service.ports).toContain("127.0.0.1:8080:8080");
  const client = await clientOf(file, (url) => locate(first, url));
  await expect.poll(() => statusOf(locate(first, "http://127.0.0.1:8080/health/ready"))).toBe(200);
  await client.submit(register.domain("harbour"));
  expect(await healthCode()).toBe(0);

  expect(await stopFirst()).toBe(0);
  rmSync(hostPath(first, first.env.KURA_STORE_DIR), { recursive: true });
  const upgraded = await swarm(dir, { configDir: file.configDir, image: "hifumi:next", force: true });
  start(composeContainers(upgraded, dir)[0]);
  await expect.poll(async () => (await client.find.domain("harbour"))?.id).toBe("harbour");
  await client.submit(register.domain("lighthouse"));
});

test("the StatefulSet's pods pass their probes, commit, and keep their data over a restart", async () => {
  const dir = scratch();
  const file = await swarm(dir, { kubernetes: true, peers: 2 });
  const pods = kubernetesContainers(file, dir);
  const { locate, start } = await engine(pods);
  const probed = async () => {
    for (const pod of pods) {
      const { ports, startupProbe, livenessProbe, readinessProbe } = pod.container;
      for (const { httpGet } of [startupProbe, livenessProbe, readinessProbe]) {
        const { containerPort } = ports.find(({ name }) => name === httpGet.port);
        await expect.poll(() => statusOf(locate(pod, `http://${pod.host}:${containerPort}${httpGet.path}`))).toBe(200);
      }
    }
  };

  const stops = pods.map(start);
  await probed();
  const client = await clientOf(file, (url) => locate(pods[0], url));
  await client.submit(register.domain("harbour"));
  expect(await Promise.all(stops.map((stop) => stop()))).toEqual([0, 0]);
  for (const pod of pods) start(pod);
  await probed();
  expect((await client.find.domain("harbour"))?.id).toBe("harbour");
});
