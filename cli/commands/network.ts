// What belongs to the network as a whole.
import { notEmpty } from "../../kagami/arguments.js";
import { command, group, required } from "../declare.js";
import { publicKey } from "../values.js";
import { list } from "./list.js";
import { PEER_PROOFS } from "./proofs.js";

const onePeer = {
  flags: { key: required("-k, --key <key>", "the peer's public key", publicKey) },
  examples: ['% --key "$PUBLIC_KEY"'],
};

export const peer = group("peer", "the peers that vote", [
  list("peers", "FindPeers", `{PublicKey: {Atom: {Equals: "'"$PUBLIC_KEY"'"}}}`),
  command("register", {
    summary: "add a peer",
    details: "Start it first: from the next block it counts toward the quorum.",
    ...onePeer,
    run: ({ key }, { sdk, write }) => write(sdk.register.peer(key)),
  }),
  command("unregister", {
    summary: "remove a peer",
    ...onePeer,
    run: ({ key }, { sdk, write }) => write(sdk.unregister.peer(key)),
  }),
  ...PEER_PROOFS,
]);

export const parameter = group("parameter", "the network's settings", [
  group("list", "show the parameters", [
    command("all", {
      summary: "show every parameter",
      run: async (_, { model, client, show }) =>
        show(model.Parameters.toJSON(await (await client()).find.parameters())),
    }),
  ]),
  command("set", {
    summary: "set the JSON5 parameter on stdin",
    examples: ["echo '{Block: {MaxTransactions: 1024}}' | %"],
    run: async (_, { model, read, write }) =>
      write(model.InstructionBox.SetParameter(await read(model.Parameter, "a parameter"))),
  }),
]);

export const executor = group("executor", "the rules that say who may do what", [
  command("data-model", {
    summary: "show the permissions, instructions and parameters that the executor defines",
    run: async (_, { model, client, show }) =>
      show(model.ExecutorDataModel.toJSON(await (await client()).find.executorDataModel())),
  }),
  command("upgrade", {
    summary: "replace the executor",
    flags: { path: required("-p, --path <path>", "a WebAssembly module", notEmpty) },
    examples: ["% --path executor.wasm"],
    run: async ({ path }, { sdk, readWasm, write }) => write(sdk.upgrade(await readWasm(path))),
  }),
]);
