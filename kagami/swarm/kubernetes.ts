import { quorumOf } from "../../data-model/index.js";
import { GENESIS_BLOCK } from "../localnet/layout.js";
import { DEFAULT_API_PORT, DEFAULT_P2P_PORT } from "../localnet/ports.js";
import { bundlesOf } from "../module/prepared.js";
import {
  CONFIG_DIR,
  CONTAINER_USER,
  DATA_DIR,
  type Image,
  literal,
  modulesVariable,
  STORE_DIR,
  type Swarm,
  trustedPeers,
} from "./model.js";

/** What Kubernetes lets a ConfigMap hold. */
export const MAX_BLOCK_BYTES = 1024 * 1024;

const NAME = "irohad";
const PEERS_SERVICE = `${NAME}-peers`;
const KEY_PATH = "/run/secrets/private_key";
const POD = "$(POD_NAME)";
const labels = { "app.kubernetes.io/name": NAME };

const podName = (index: number): string => `${NAME}-${index}`;
const p2pAddress = (pod: string): string => `${pod}.${PEERS_SERVICE}:${DEFAULT_P2P_PORT}`;
// Named after the network, so that applying another one cannot replace the keys of a running one.
const secretName = ({ id }: Swarm): string => `${NAME}-keys-${id}`;
const configMapName = ({ id }: Swarm): string => `${NAME}-genesis-${id}`;
const claimName = ({ id }: Swarm): string => `data-${id}`;

function resource(apiVersion: string, kind: string, name: string, body: object): object {
  return { apiVersion, kind, metadata: { name, labels }, ...body };
}

function container(swarm: Swarm, image: Image): object {
  const probe = (path: string, failureThreshold: number): object => ({
    httpGet: { path, port: "api" },
    periodSeconds: 5,
    timeoutSeconds: 5,
    failureThreshold,
  });
  const variables = {
    CHAIN: literal(swarm.chain),
    PRIVATE_KEY_FILE: KEY_PATH,
    P2P_ADDRESS: `0.0.0.0:${DEFAULT_P2P_PORT}`,
    P2P_PUBLIC_ADDRESS: p2pAddress(POD),
    API_ADDRESS: `0.0.0.0:${DEFAULT_API_PORT}`,
    TRUSTED_PEERS: trustedPeers(swarm, (index) => p2pAddress(podName(index))),
    GENESIS_PUBLIC_KEY: swarm.genesisKey,
    GENESIS: `${CONFIG_DIR}/${GENESIS_BLOCK}`,
    KURA_STORE_DIR: STORE_DIR,
    ...modulesVariable(swarm),
  };
  return {
    name: NAME,
    image: image.name,
    imagePullPolicy: image.cache ? "IfNotPresent" : "Always",
    command: ["irohad"],
    env: [
      { name: "POD_NAME", valueFrom: { fieldRef: { fieldPath: "metadata.name" } } },
      ...Object.entries(variables).map(([name, value]) => ({ name, value })),
    ],
    ports: [
      { name: "api", containerPort: DEFAULT_API_PORT },
      { name: "p2p", containerPort: DEFAULT_P2P_PORT },
    ],
    volumeMounts: [
      { name: claimName(swarm), mountPath: DATA_DIR },
      { name: "genesis", mountPath: CONFIG_DIR, readOnly: true },
      // Each pod sees its own key and no other.
      { name: "keys", mountPath: KEY_PATH, subPathExpr: POD, readOnly: true },
      { name: "scratch", mountPath: "/tmp" },
    ],
    startupProbe: probe("/health", 60),
    // Not readiness: a restart does not bring back a quorum.
    livenessProbe: probe("/health", 12),
    readinessProbe: probe("/health/ready", 2),
    resources: { requests: { cpu: "250m", memory: "512Mi" } },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ["ALL"] } },
  };
}

function pod(swarm: Swarm, image: Image): object {
  const podAffinityTerm = { labelSelector: { matchLabels: labels }, topologyKey: "kubernetes.io/hostname" };
  return {
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    securityContext: {
      runAsNonRoot: true,
      runAsUser: CONTAINER_USER,
      runAsGroup: CONTAINER_USER,
      fsGroup: CONTAINER_USER,
      fsGroupChangePolicy: "OnRootMismatch",
      seccompProfile: { type: "RuntimeDefault" },
    },
    affinity: {
      podAntiAffinity: { preferredDuringSchedulingIgnoredDuringExecution: [{ weight: 100, podAffinityTerm }] },
    },
    containers: [container(swarm, image)],
    volumes: [
      { name: "genesis", configMap: { name: configMapName(swarm) } },
      { name: "keys", secret: { secretName: secretName(swarm), defaultMode: 0o440 } },
      { name: "scratch", emptyDir: {} },
    ],
  };
}

function statefulSet(swarm: Swarm, image: Image): object {
  const claim = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "10Gi" } } };
  return {
    serviceName: PEERS_SERVICE,
    replicas: swarm.peers.length,
    // No peer is ready until a quorum runs, so they cannot start one after another.
    podManagementPolicy: "Parallel",
    selector: { matchLabels: labels },
    template: { metadata: { labels }, spec: pod(swarm, image) },
    volumeClaimTemplates: [{ metadata: { name: claimName(swarm) }, spec: claim }],
  };
}

export function kubernetesObjects(swarm: Swarm, image: Image): object[] {
  const { block, peers } = swarm;
  const files = [[GENESIS_BLOCK, block] as const, ...bundlesOf(swarm.modules)];
  const size = files.reduce((sum, [, bytes]) => sum + bytes.length, 0);
  if (size > MAX_BLOCK_BYTES) {
    throw new Error(
      `The genesis block${files.length > 1 ? ", with its modules," : ""} has ${size} bytes, and a ConfigMap holds ${MAX_BLOCK_BYTES}: ` +
        "make it smaller, and submit the rest as transactions",
    );
  }
  const stringData = Object.fromEntries(peers.map((keys, index) => [podName(index), keys.exposePrivateKey()]));
  const binaryData = Object.fromEntries(files.map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]));
  const service = (name: string, port: number): object => ({ selector: labels, ports: [{ name, port }] });
  // Peers must find each other before any is ready.
  const headless = { clusterIP: "None", publishNotReadyAddresses: true, ...service("p2p", DEFAULT_P2P_PORT) };
  const maxUnavailable = peers.length - quorumOf(peers.length);
  const budget = { spec: { maxUnavailable, selector: { matchLabels: labels } } };
  return [
    resource("v1", "Secret", secretName(swarm), { type: "Opaque", stringData }),
    resource("v1", "ConfigMap", configMapName(swarm), { binaryData }),
    resource("v1", "Service", PEERS_SERVICE, { spec: headless }),
    // A query's cursor lives on the peer that opened it.
    resource("v1", "Service", NAME, { spec: { sessionAffinity: "ClientIP", ...service("api", DEFAULT_API_PORT) } }),
    resource("apps/v1", "StatefulSet", NAME, { spec: statefulSet(swarm, image) }),
    // A budget of 0 would keep a node from ever being drained.
    ...(maxUnavailable > 0 ? [resource("policy/v1", "PodDisruptionBudget", NAME, budget)] : []),
  ];
}
