import { ALGORITHMS, KeyPair } from "hifumi/data-model";
import { expect, test } from "vitest";
import { expectFailure, kagami } from "./run.js";

const known = KeyPair.fromSeed("Irohagenesis");
const secret = known.exposePrivateKey();

test.concurrent("a seed gives Iroha's key, in Iroha's layout", async () => {
  const { stdout } = await kagami(["crypto", "--seed", "Irohagenesis"]);
  expect(stdout).toBe(
    'Public key (multihash): "ed01204164BF554923ECE1FD412D241036D863A6AE430476C898248B8237D77534CFC4"\n' +
      `Private key (multihash): "${secret}"\n`,
  );
});

test.concurrent.each(ALGORITHMS)(
  "%s: a fresh pair, and the same again from its bare private key",
  async (algorithm) => {
    const { public_key, private_key } = JSON.parse(
      (await kagami(["crypto", "-j", "-a", algorithm.toUpperCase()])).stdout,
    );
    expect(KeyPair.fromPrivateKey(private_key)).toMatchObject({ algorithm, publicKey: public_key });
    const again = await kagami(["crypto", "-c", "-a", algorithm, "-p", private_key.slice(6)]);
    expect(again.stdout).toBe(`${public_key}\n${private_key}\n`);
  },
);

test.concurrent.each([
  ["a short key", ["-p", secret.slice(7)], "expected 64 hex digits", 1],
  ["a key of another algorithm", ["-p", secret, "-a", "secp256k1"], "prefix says ed25519", 1],
  ["a misspelt flag", [`--privatekey=${secret}`], "unknown option", 2],
  ["a seed and a key", ["-s", "x", "-p", secret], "cannot be used with", 2],
  ["an empty seed", ["-s", ""], "must not be empty", 2],
])("%s is refused, and no secret is shown", async (_, args, message, code) => {
  const result = await kagami(["crypto", ...args]);
  expectFailure(result, message, code);
  expect(result.stderr).not.toContain(secret.slice(10, 20));
});
