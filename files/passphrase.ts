import { quote, ValueError } from "../data-model/index.js";
import { askHidden } from "./prompt.js";
import { describeReadFailure, readSecretLine } from "./small-file.js";

export const PASSPHRASE_VARIABLE = "HIFUMI_PASSPHRASE";
export const PASSPHRASE_FILE_VARIABLE = "HIFUMI_PASSPHRASE_FILE";

/** Where a passphrase comes from: the first of these that is given, and without any, the terminal. */
export interface PassphraseOptions {
  /** The passphrase, or a function that gets it when it is needed. */
  readonly passphrase?: string | (() => string | Promise<string>) | undefined;
  /** A file whose one line is the passphrase. */
  readonly passphraseFile?: string | undefined;
  /** The variables, among them `HIFUMI_PASSPHRASE` or `HIFUMI_PASSPHRASE_FILE`. The default is `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

// The path is not shown: people put the passphrase itself there.
function fromFile(path: string, source: string): string {
  try {
    return readSecretLine(path);
  } catch (error) {
    throw new ValueError(`Cannot read ${source}: ${describeReadFailure(error)}`);
  }
}

async function givenPassphrase(options: PassphraseOptions, configuredFile?: string): Promise<string | undefined> {
  const { passphrase, passphraseFile, env = process.env } = options;
  if (passphrase !== undefined) return typeof passphrase === "function" ? passphrase() : passphrase;
  if (passphraseFile !== undefined) return fromFile(passphraseFile, "the passphrase file");
  const { [PASSPHRASE_VARIABLE]: text, [PASSPHRASE_FILE_VARIABLE]: file } = env;
  if (text && file) throw new ValueError(`Set ${PASSPHRASE_VARIABLE} or ${PASSPHRASE_FILE_VARIABLE}, not both`);
  if (text) return text;
  if (file) return fromFile(file, `the file in ${PASSPHRASE_FILE_VARIABLE}`);
  return configuredFile === undefined ? undefined : fromFile(configuredFile, "the file in `account.passphrase_file`");
}

async function ask(...questions: string[]): Promise<string> {
  const [first, ...repeats] = (await askHidden(...questions)) ?? [];
  if (first === undefined) {
    const advice = `set ${PASSPHRASE_FILE_VARIABLE} or ${PASSPHRASE_VARIABLE}`;
    throw new ValueError(`A passphrase is needed, and there is no terminal to ask on: ${advice}`);
  }
  if (repeats.some((repeat) => repeat !== first)) throw new ValueError("The two passphrases differ");
  return first;
}

/** The passphrase of the key file at `path`. `configuredFile` is from client.toml, and yields to the variables. */
export async function passphraseOf(path: string, options: PassphraseOptions, configuredFile?: string): Promise<string> {
  return (await givenPassphrase(options, configuredFile)) ?? ask(`Passphrase for ${quote(path)}: `);
}

/** The passphrase for a new key file. A person types it twice. */
export async function newPassphrase(options: PassphraseOptions): Promise<string> {
  return (await givenPassphrase(options)) ?? ask("New passphrase: ", "The same again: ");
}
