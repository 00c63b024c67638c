// Tells commands that hang from those that are only slow.

import { formatSeconds } from "./durations.ts";
import { type Descendant, descendants } from "./process-tree.ts";

const LONGEST_POLL_SECONDS = 30;
/** Of one processor. apt uses less while it waits for dpkg. */
const WORKING_SHARE = 0.02;
/** As rpm and dpkg start a package's script. */
const SCRIPT = /\/rpm-tmp\.\w+|\/var\/lib\/dpkg\/(info|tmp\.ci)\//;
const SHOWN_CHARACTERS = 300;

interface Silence {
  seconds: number;
  /** The command lines of a package's script and its children, or else of the innermost process. */
  culprits: string[];
}

export class SilenceError extends Error {
  override readonly name = "SilenceError";
}

export function describeSilence(subject: string, { seconds, culprits }: Silence, circumstance = ""): string {
  const summary = `${subject} showed no output, processor time or I/O for ${formatSeconds(seconds)}${circumstance}.`;
  return [`${summary} These were ended:`, ...culprits].join("\n");
}

function culpritsAmong(processes: readonly Descendant[]): string[] {
  const deepest = Math.max(...processes.map(({ depth }) => depth));
  const script = processes.findIndex(({ command }) => SCRIPT.test(command));
  // Of equals the last is the newest, and the first may be belay's own helper.
  const first = script === -1 ? processes.findLastIndex(({ depth }) => depth === deepest) : script;
  // Each process is followed by those that it started.
  const next = processes.findIndex(({ depth }, index) => index > first && depth <= (processes[first]?.depth ?? 0));
  return processes
    .slice(first, next === -1 ? undefined : next)
    .map(({ command }) => command.slice(0, SHOWN_CHARACTERS));
}

/** The signal aborts, with `toError`'s reason, once all of belay's commands have been idle for this long. */
export function watchSilence(
  seconds: number,
  toError: (silence: Silence) => Error,
): Disposable & { signal: AbortSignal } {
  const pollSeconds = Math.min(LONGEST_POLL_SECONDS, seconds / 4);
  const ended = new AbortController();
  let [silentSeconds, before] = [0, { ticks: 0, bytes: 0 }];
  const timer = setInterval(() => {
    const processes = descendants();
    const total = (key: "ticks" | "bytes"): number => processes.reduce((sum, each) => sum + each[key], 0);
    const now = { ticks: total("ticks"), bytes: total("bytes") };
    // Output is I/O too.
    const works = now.bytes !== before.bytes || Math.abs(now.ticks - before.ticks) > pollSeconds * 100 * WORKING_SHARE;
    [silentSeconds, before] = [works ? 0 : silentSeconds + pollSeconds, now];
    if (silentSeconds >= seconds) ended.abort(toError({ seconds, culprits: culpritsAmong(processes) }));
  }, pollSeconds * 1000);
  return { signal: ended.signal, [Symbol.dispose]: () => clearInterval(timer) };
}
