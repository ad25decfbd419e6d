// Every simulated peer checks the same signatures. Remembering libsodium's answers changes none of them.
import sodium from "sodium-native";

const MOST = 20_000;
const verify = sodium.crypto_sign_verify_detached;
const answers = new Map();

sodium.crypto_sign_verify_detached = (signature, message, key) => {
  const question = Buffer.concat([signature, key, message]).toString("latin1");
  if (answers.size >= MOST) answers.clear();
  if (!answers.has(question)) answers.set(question, verify(signature, message, key));
  return answers.get(question);
};
