const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** What has to be undone if the process ends now, oldest first. */
const pending: (() => void)[] = [];

function cleanUpAll(): void {
  while (pending.length > 0) pending.pop()!();
  listen("off");
}

/** Listening took away the signal's default action, which is restored unless the program handles it too. */
function onSignal(signal: NodeJS.Signals): void {
  cleanUpAll();
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

function listen(how: "on" | "off"): void {
  process[how]("exit", cleanUpAll);
  for (const signal of SIGNALS) process[how](signal, onSignal);
}

/** Runs `cleanUp` after `work`, however that ends: also on an interrupt or on `process.exit`. */
export async function withCleanUp<T>(cleanUp: () => void, work: () => Promise<T>): Promise<T> {
  if (pending.push(cleanUp) === 1) listen("on");
  try {
    return await work();
  } finally {
    if (pending.includes(cleanUp)) pending.splice(pending.indexOf(cleanUp), 1);
    if (pending.length === 0) listen("off");
    cleanUp();
  }
}
