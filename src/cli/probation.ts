// What `belay probation` does.

import { CLOCK_STOPPED, readTerms, stopClock } from "../backup/probation/state.ts";
import { beforeShell, watchBoot } from "../backup/probation/watch.ts";
import type { ExitCode } from "../exit-codes.ts";
import { EXIT } from "../exit-codes.ts";
import { formatSeconds } from "../host/durations.ts";
import type { Globals } from "./options.ts";

export interface ProbationFlags {
  stopClock?: boolean;
  watch?: boolean;
  beforeShell?: string;
}

const LONGEST_WAIT_SECONDS = 30;

function pressesEnter(seconds: number): Promise<boolean> {
  const pressed = new Promise<boolean>((resolve) =>
    process.stdin.once("data", () => resolve(true)).once("error", () => undefined),
  );
  return Promise.race([pressed, Bun.sleep(seconds * 1000).then(() => false)]);
}

/** The units reboot the host on any exit code but 0. */
export async function probation({ host, output }: Globals, flags: ProbationFlags): Promise<ExitCode> {
  const current = await readTerms(host);
  const say = (text: string): void => output.line(`belay: ${text}`);
  if (flags.watch) {
    const shutdown = new AbortController();
    process.on("SIGTERM", () => shutdown.abort());
    return (await watchBoot(host, say, shutdown.signal)) ? EXIT.awaitingReboot : EXIT.done;
  }
  if (flags.beforeShell !== undefined) {
    const seconds = Math.min(LONGEST_WAIT_SECONDS, current?.timeoutSeconds ?? 0);
    const ask = (): Promise<boolean> => {
      say(`The new system is on probation, and reboots in ${seconds} s. Press Enter for the shell instead.`);
      return pressesEnter(seconds);
    };
    return (await beforeShell(host, flags.beforeShell, ask, say)) ? EXIT.awaitingReboot : EXIT.done;
  }
  if (current && flags.stopClock) await stopClock(host, "Stopped on request");
  const clockStopped = (await host.readFileIfExists(CLOCK_STOPPED))?.trim() ?? null;
  output.result({ onProbation: current !== undefined, tries: current?.tries ?? null, clockStopped }, () => {
    if (!current) return "The host is not on probation.";
    const clock =
      clockStopped === null
        ? `Each has ${formatSeconds(current.timeoutSeconds)}.`
        : `This boot has no time limit. ${clockStopped}.`;
    return `The new system is on probation, with ${current.tries} boots to become healthy. ${clock}`;
  });
  return EXIT.done;
}
