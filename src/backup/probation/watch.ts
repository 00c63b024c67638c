// What runs in the new system during probation. Each function returns whether the boot has failed.

import { formatSeconds } from "../../host/durations.ts";
import { readKernelValue } from "../../host/files.ts";
import type { Host } from "../../host/host.ts";
import { whileWritable } from "../../host/mounts.ts";
import { feedWatchdog } from "../../host/watchdog.ts";
import { CLOCK_STOPPED, FAILED_BOOTS, PROBATION_FILE, readProbation, readTerms, stopClock } from "./state.ts";

const POLL_MILLISECONDS = 1000;
const LOG_LINES = "40";
const COMMAND_MILLISECONDS = 15_000;
/** A host that waits for one of these is slow, and not dead. */
const LONG_WORK = /^(fsck.*|e2fsck|xfs_repair|quotacheck|setfiles|restorecon|fixfiles)$/;

async function isBusyOrAsking(host: Host): Promise<boolean> {
  if ((await host.readDirectory("/run/systemd/ask-password")).some((name) => name.startsWith("ask."))) return true;
  for (const pid of (await host.readDirectory("/proc")).filter((name) => /^\d+$/.test(name))) {
    if (LONG_WORK.test((await readKernelValue(host, `/proc/${pid}/comm`)) ?? "")) return true;
  }
  return false;
}

async function outputOf(host: Host, ...argv: string[]): Promise<string> {
  const run = host.run([...argv, "--no-pager"], {
    allowFailure: true,
    signal: AbortSignal.timeout(COMMAND_MILLISECONDS),
  });
  return (await run.catch(() => undefined))?.stdout.trim() ?? "";
}

/** The journal of a boot that fails early is only in memory, so its end is saved here. */
async function recordFailedBoot(host: Host, what: string): Promise<string> {
  const failed =
    (await outputOf(host, "systemctl", "list-units", "--state=failed", "--plain", "--no-legend", "--full")).match(
      /^\W*\S+\.\w+/gm,
    ) ?? [];
  const running =
    (await outputOf(host, "systemctl", "list-jobs", "--no-legend", "--full")).match(/\S+(?= +start +running)/g) ?? [];
  const details = [
    ...(failed.length > 0 ? [`failed: ${failed.map((unit) => unit.replace(/^[\s*●]+/, "")).join(", ")}`] : []),
    ...(running.length > 0 ? [`still starting: ${running.join(", ")}`] : []),
  ];
  const reason = `It ${what}${details.length > 0 ? ` (${details.join("; ")})` : ""}`;
  const log = await outputOf(host, "journalctl", "--boot", "--lines", LOG_LINES, "--output=short-monotonic");
  const name = String((await host.readDirectory(FAILED_BOOTS)).length + 1).padStart(3, "0");
  await whileWritable(host, "/", () =>
    host.writeFile(`${FAILED_BOOTS}/${name}`, `${reason}\n${log}\n`, { mode: 0o600 }),
  ).catch(() => undefined);
  return reason;
}

async function isOver(host: Host): Promise<boolean> {
  return !(await readTerms(host)) || (await host.exists(CLOCK_STOPPED));
}

/** Runs from the start of the boot until the health check begins, or the time is up. */
async function timeBoot(host: Host, say: (text: string) => void, ended: AbortSignal): Promise<boolean> {
  const limit = (await readTerms(host))?.timeoutSeconds ?? 0;
  for (let counted = 0; !ended.aborted && !(await isOver(host)); await Bun.sleep(POLL_MILLISECONDS)) {
    // Polls are counted, since the clock may be set during a boot.
    if (!(await isBusyOrAsking(host))) counted += POLL_MILLISECONDS / 1000;
    if (counted <= limit) continue;
    say(`${await recordFailedBoot(host, `did not reach the health check within ${formatSeconds(limit)}`)}. Rebooting.`);
    return true;
  }
  return false;
}

/** A kernel that hangs at any time of probation then ends in a reset. The driver comes only with udev. */
async function keepWatchdog(host: Host, ended: AbortSignal): Promise<void> {
  if (!(await readProbation(host))?.mayUseWatchdog) return;
  let release: (() => void) | undefined;
  try {
    for (; !ended.aborted && (await host.exists(PROBATION_FILE)); await Bun.sleep(POLL_MILLISECONDS)) {
      release ??= await feedWatchdog(host);
      if (!release && (await host.exists(CLOCK_STOPPED))) return;
    }
  } finally {
    release?.();
  }
}

/** `shutdown` must be signalled, or the watchdog would cut a slow one short. */
export async function watchBoot(host: Host, say: (text: string) => void, shutdown: AbortSignal): Promise<boolean> {
  const failed = new AbortController();
  const watchdog = keepWatchdog(host, AbortSignal.any([shutdown, failed.signal]));
  if (await timeBoot(host, say, shutdown)) failed.abort();
  await watchdog;
  return failed.signal.aborted;
}

/** Runs before the emergency or rescue shell. `someoneAnswers` waits a moment for a person at the console. */
export async function beforeShell(
  host: Host,
  shell: string,
  someoneAnswers: () => Promise<boolean>,
  say: (text: string) => void,
): Promise<boolean> {
  if (await isOver(host)) return false;
  // From here on, either a person takes over or this boot ends.
  await stopClock(host, `The ${shell} shell is open`);
  if (await someoneAnswers()) return false;
  say(`${await recordFailedBoot(host, `ended in the ${shell} shell`)}. Rebooting.`);
  return true;
}
