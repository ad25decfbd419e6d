import { InvalidArgumentError, Option } from "commander";

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^\s*\d+\s*$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

/** An empty argument is nearly always a shell variable that was not set. */
export function notEmpty(text: string): string {
  if (text === "") throw new InvalidArgumentError("It must not be empty.");
  return text;
}

export function seedOption(description: string): Option {
  return new Option("-s, --seed <text>", description).argParser(notEmpty);
}

export function forceOption(): Option {
  return new Option("--force", "replace the output file if it exists");
}
