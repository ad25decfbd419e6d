// Does what Compose and the kubelet would do with the files, with processes on loopback in place of containers.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, onTestFinished } from "vitest";
import { builtFile } from "../../../kagami/installation.js";
import { reservePorts } from "../../../kagami/localnet/ports.js";

const { bin } = JSON.parse(readFileSync(builtFile("../package.json"), "utf8"));
const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));

function folder(...parts) {
  mkdirSync(join(...parts), { recursive: true });
  return join(...parts);
}

/** Compose's interpolation, with no variable set. */
export const interpolate = (text) => text.replace(/\$(\$|\w+|\{[^}]*\})/g, (_, name) => (name === "$" ? "$" : ""));

export function composeContainers({ documents: [{ services, volumes }], outFile }, root) {
  return Object.entries(services).map(([host, service]) => {
    const mounts = service.volumes.map(({ type, source, target }) => {
      if (type === "bind") return [target, resolve(dirname(outFile), interpolate(source))];
      expect(volumes).toHaveProperty([source]);
      return [target, folder(root, "volumes", source)];
    });
    return { host, command: service.command, env: mapValues(service.environment, interpolate), mounts, service };
  });
}

function volumeOf(objects, { configMap, secret }, dir) {
  const named = (kind, name) => objects.find((object) => object.kind === kind && object.metadata.name === name);
  const files = {
    ...(configMap && mapValues(named("ConfigMap", configMap.name).binaryData, (text) => Buffer.from(text, "base64"))),
    ...(secret && named("Secret", secret.secretName).stringData),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(dir, name), content);
  return dir;
}

export function kubernetesContainers({ documents }, root) {
  const { metadata, spec } = documents.find(({ kind }) => kind === "StatefulSet");
  const [container] = spec.template.spec.containers;
  // Otherwise the pods have no names in DNS until they are ready, which they then never are.
  expect(documents.find((object) => object.metadata.name === spec.serviceName).spec).toMatchObject({
    clusterIP: "None",
    publishNotReadyAddresses: true,
    selector: spec.template.metadata.labels,
  });
  return Array.from({ length: spec.replicas }, (_, index) => {
    const pod = `${metadata.name}-${index}`;
    const env = {};
    const expand = (text) => text.replace(/\$\$|\$\((\w+)\)/g, (all, name) => (name ? (env[name] ?? all) : "$"));
    for (const { name, value, valueFrom } of container.env) {
      env[name] = valueFrom ? { "metadata.name": pod }[valueFrom.fieldRef.fieldPath] : expand(value);
    }
    const volumes = Object.fromEntries([
      ...spec.volumeClaimTemplates.map(({ metadata: { name } }) => [name, folder(root, pod, name)]),
      ...spec.template.spec.volumes.map((one) => [one.name, volumeOf(documents, one, folder(root, pod, one.name))]),
    ]);
    const mounts = container.volumeMounts.map(({ name, mountPath, subPathExpr = "" }) => [
      mountPath,
      join(volumes[name], expand(subPathExpr)),
    ]);
    return { host: `${pod}.${spec.serviceName}`, command: container.command, env, mounts, container };
  });
}

/** A path must lie in a mount, or the container would not find it, or would lose it. */
export function hostPath({ mounts }, path) {
  const mount = mounts.find(([target]) => path === target || path.startsWith(`${target}/`));
  expect(mount, `${path} is mounted`).toBeDefined();
  return mount[1] + path.slice(mount[0].length);
}

/** Gives each container's two ports a place on loopback. No other address can be reached. */
export async function engine(containers) {
  const { endpoints, release } = await reservePorts(containers.length);
  onTestFinished(release);
  const places = new Map(
    containers.flatMap(({ host, env }, index) => [
      [env.API_ADDRESS.replace("0.0.0.0", host), endpoints[index].api.port],
      [env.P2P_ADDRESS.replace("0.0.0.0", host), endpoints[index].p2p.port],
    ]),
  );
  /** `text` with its addresses as they are for this container. */
  const locate = ({ host }, text) =>
    text.replace(/([\w.-]+):(\d+)/g, (address, name, port) => {
      const place = places.get(name === "0.0.0.0" || name === "127.0.0.1" ? `${host}:${port}` : address);
      expect(place, `someone listens on ${address}`).toBeDefined();
      return `127.0.0.1:${place}`;
    });
  const start = (container) => {
    const [program, ...args] = container.command;
    const env = mapValues(container.env, (text) =>
      text[0] === "/" ? hostPath(container, text) : locate(container, text),
    );
    env.MODULES &&= env.MODULES.replace(/"(\/.*?)"/g, (_, path) => JSON.stringify(hostPath(container, path)));
    const child = spawn(process.execPath, [builtFile(`../${bin[program]}`), ...args], {
      env,
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    const ended = once(child, "exit");
    const stop = async () => {
      child.kill();
      return (await ended)[0];
    };
    onTestFinished(stop);
    return stop;
  };
  return { locate, start };
}
