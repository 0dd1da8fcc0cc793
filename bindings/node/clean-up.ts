const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Undoes something. It may be called twice, and has to do the essentials before it first waits. */
type CleanUp = () => void | Promise<void>;

/** What has to be undone if the process ends now, newest first. */
let pending: CleanUp[] = [];
let interruption: Promise<void> | undefined;

function onExit(): void {
  for (const cleanUp of pending) void cleanUp();
}

/** Listening takes away a signal's default action, which is restored unless the program handles the signal too. */
async function interrupt(signal: NodeJS.Signals): Promise<void> {
  const handledElsewhere = process.listenerCount(signal) > 1;
  for (const cleanUp of pending) await cleanUp();
  if (handledElsewhere) return;
  listen("off");
  process.kill(process.pid, signal);
}

function onSignal(signal: NodeJS.Signals): void {
  interruption ??= interrupt(signal).finally(() => (interruption = undefined));
}

function listen(how: "prependListener" | "off"): void {
  const events: NodeJS.EventEmitter = process;
  events[how]("exit", onExit);
  for (const signal of SIGNALS) events[how](signal, onSignal);
}

/** Runs `cleanUp` after `work`, however that ends: also on an interrupt or on `process.exit`. */
export async function withCleanUp<T>(cleanUp: CleanUp, work: () => Promise<T>): Promise<T> {
  if (pending.length === 0) listen("prependListener");
  pending = [cleanUp, ...pending];
  try {
    return await work();
  } finally {
    await interruption;
    await cleanUp();
    pending = pending.filter((other) => other !== cleanUp);
    if (pending.length === 0) listen("off");
  }
}
