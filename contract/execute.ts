import { Refusal, readRefusal } from "./refusal";
import { execute_instruction } from "./wire/iroha";
import { Reader, Writer } from "./wire/scale";

/** What a builder such as `transfer.asset` gives. It does nothing until it is passed to `execute` or `attempt`. */
export class Instruction {
  readonly bytes: Writer;

  constructor(bytes: Writer) {
    this.bytes = bytes;
  }
}

function send(instruction: Instruction): Reader {
  return new Reader(execute_instruction(instruction.bytes.pointer, instruction.bytes.length));
}

/** Reads the first byte of a `Result`. If it is an error, the module fails, and the peer gives the full reason. */
export function requireOk(answer: Reader): Reader {
  if (answer.byte() != 0) unreachable();
  return answer;
}

/** Does an instruction, with the authority's rights. If it is refused, the module fails and all it did is undone. */
export function execute(instruction: Instruction): void {
  requireOk(send(instruction));
}

/** Does an instruction and gives `null`, or changes nothing and says why. Either way the module goes on. */
export function attempt(instruction: Instruction): Refusal | null {
  const answer = send(instruction);
  return answer.byte() == 0 ? null : readRefusal(answer);
}
