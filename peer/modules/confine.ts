// Keeps the clock, randomness, the locale, timers and I/O from a module's ordinary reach. It is no sandbox: it makes
// honest mistakes fail at once, and in the same way on every peer. Outside a module's code, each guard passes through.

/** Told what was reached for. It throws. */
type Objection = (what: string) => never;

let objection: Objection | undefined;

/** Sets who objects from now on, or that no module's code is running. Returns what was set before. */
export function confineTo(next: Objection | undefined): Objection | undefined {
  const before = objection;
  objection = next;
  return before;
}

type Callable = (...args: unknown[]) => unknown;

/** Replaces a function with one that objects to the calls which `isUnsafe` picks. */
function guard(
  owner: object,
  label: string,
  name: string,
  isUnsafe?: (args: unknown[], isNew: boolean) => boolean,
): void {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== "function") return;
  const check = (args: unknown[], isNew: boolean): void => {
    if (objection !== undefined && (isUnsafe?.(args, isNew) ?? true)) objection(label + name);
  };
  const guarded: Callable = new Proxy(original as Callable, {
    apply(target, self, args) {
      check(args, false);
      return Reflect.apply(target, self, args);
    },
    construct(target, args, newTarget) {
      check(args, true);
      return Reflect.construct(target, args, newTarget === guarded ? target : newTarget);
    },
  });
  Reflect.set(owner, name, guarded);
  if (original.prototype?.constructor === original && name === "Date") original.prototype.constructor = guarded;
}

const ZONED_TEXT = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/;

/** Any other text, and a date in parts, is read in the machine's time zone. */
function isInstant(value: unknown): boolean {
  return typeof value !== "string" || ZONED_TEXT.test(value);
}

const LOCAL_PARTS = ["FullYear", "Month", "Date", "Hours", "Minutes", "Seconds"];
const LOCAL_DATE = [
  ...LOCAL_PARTS.flatMap((part) => [`get${part}`, `set${part}`]),
  ...["getDay", "getYear", "setYear", "getTimezoneOffset", "toString", "toDateString", "toTimeString"],
  ...["toLocaleString", "toLocaleDateString", "toLocaleTimeString"],
];

let isGuarded = false;

/** Done once, when the first module is loaded. */
export function guardGlobals(): void {
  if (isGuarded) return;
  isGuarded = true;
  const guarded: [owner: object, label: string, names: readonly string[]][] = [
    [Date, "Date.", ["now"]],
    [Date.prototype, "Date.prototype.", LOCAL_DATE],
    [Math, "Math.", ["random"]],
    [performance, "performance.", ["now"]],
    [crypto, "crypto.", ["getRandomValues", "randomUUID"]],
    [process, "process.", ["hrtime", "uptime", "memoryUsage", "cpuUsage", "cwd", "exit", "getBuiltinModule"]],
    [globalThis, "", ["setTimeout", "setInterval", "setImmediate", "queueMicrotask", "fetch", "WeakRef"]],
    [globalThis, "", ["FinalizationRegistry"]],
    [Intl, "Intl.", Object.getOwnPropertyNames(Intl)],
    [String.prototype, "String.prototype.", ["localeCompare", "toLocaleLowerCase", "toLocaleUpperCase"]],
    [Number.prototype, "Number.prototype.", ["toLocaleString"]],
    [BigInt.prototype, "BigInt.prototype.", ["toLocaleString"]],
  ];
  guard(process.hrtime, "process.hrtime.", "bigint");
  for (const [owner, label, names] of guarded) for (const name of names) guard(owner, label, name);
  guard(Date, "Date.", "parse", ([text]) => !isInstant(text));
  guard(globalThis, "", "Date", (args, isNew) => !isNew || args.length !== 1 || !isInstant(args[0]));
}
