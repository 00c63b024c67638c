import { writeFileSync } from "node:fs";
import { basename } from "node:path";
import { z } from "zod";
import { messageOf, UsageError } from "../../errors.ts";
import { restartMachine } from "../../host/boot.ts";
import { settleBootFiles } from "../../host/grub/config.ts";
import type { Host } from "../../host/host.ts";
import { whileWritable } from "../../host/mounts.ts";
import { EARLY_DIRECTORY, OFFLINE_TRIGGER, OFFLINE_UNIT, STATE_DIRECTORY, SYSTEMD_UNITS } from "../../host/paths.ts";
import { isDisposable } from "../keeping/disposable.ts";
import { Keeper } from "../keeping/keeper.ts";
import type { Terms } from "../probation/state.ts";
import {
  grantAnotherTry,
  PROBATION_FILE,
  readProbation,
  readUnproven,
  UNPROVEN_FILE,
  whyProbationFailed,
} from "../probation/state.ts";
import { watchThisBoot } from "../probation/unproven.ts";
import { GUARD_PROOF } from "./guard.ts";
import { Store } from "./store.ts";

/** While this file exists, the system must not boot as it is. It names the stores that bring the old one back. */
export const RESTORE_MARKER = `${EARLY_DIRECTORY}/restore-at-boot.json`;
const Marker = z.object({
  formatVersion: z.literal(1),
  stores: z.array(z.object({ mount: z.string(), directory: z.string() })),
  /** Why the guard itself has decided on the rollback. */
  reason: z.string().optional(),
});
type Marker = z.infer<typeof Marker>;

async function readMarker(host: Host): Promise<Marker | undefined> {
  const text = await host.readFileIfExists(RESTORE_MARKER);
  return text === undefined ? undefined : Marker.parse(JSON.parse(text));
}

/** Set where the guard has begun a rollback, which the run must now finish. */
export async function guardsReason(host: Host): Promise<string | undefined> {
  return (await readMarker(host))?.reason;
}

async function giveUpNewSystem(host: Host, terms: Terms, say: (text: string) => void): Promise<void> {
  const reason = await whyProbationFailed(host, terms);
  say(`${reason}.`);
  await host.symlink(`${SYSTEMD_UNITS}/${OFFLINE_UNIT}`, OFFLINE_TRIGGER);
  const marker: Marker = { formatVersion: 1, stores: terms.stores, reason };
  await host.writeFile(RESTORE_MARKER, JSON.stringify(marker), { mode: 0o600 });
  for (const file of [UNPROVEN_FILE, PROBATION_FILE]) await host.remove(file);
}

/** During probation GRUB comes here only once the ticket is spent, or because somebody chose the guard's entry. */
async function judgeNewSystem(host: Host, say: (text: string) => void): Promise<"try again" | undefined> {
  const [probation, unproven] = [await readProbation(host), await readUnproven(host)];
  if (probation) {
    if (host.isLive && (await grantAnotherTry(host, probation))) return "try again";
    await giveUpNewSystem(host, probation, say);
  } else if (unproven && host.isLive && !(await host.exists(RESTORE_MARKER))) {
    if (!(await watchThisBoot(host, unproven))) await giveUpNewSystem(host, unproven, say);
  }
  return undefined;
}

export function markForRestore(host: Host, stores: Marker["stores"]): Promise<void> {
  return host.writeFile(RESTORE_MARKER, JSON.stringify({ formatVersion: 1, stores }), { mode: 0o600 });
}

/** A store on / or /usr is called restore-RUN-CHANGE. */
function runDirectoryOf(store: string): string {
  return `${STATE_DIRECTORY}/runs/${basename(store).replace(/^restore-|-\d+$/g, "")}`;
}

/** Declares the system whole, once all that was written to it is on disk, where GRUB can see it. */
export async function markWhole(host: Host): Promise<void> {
  await settleBootFiles(host);
  await host.remove(RESTORE_MARKER);
}

/**
 * What the guard does before systemd starts. It restores / and /usr, which is enough for the old system to boot;
 * that system then mounts the rest in its usual way, and the offline step finishes the job. Returns the problems.
 */
export async function restoreBeforeBoot(host: Host, say: (text: string) => void): Promise<string[]> {
  if (host.isLive && (await host.readFileIfExists("/proc/1/comm")) === "systemd\n") {
    throw new UsageError(
      "This is for the time before systemd starts, or for --root. On a running host, use `belay rollback`.",
    );
  }
  const problems: string[] = [];
  // Remounting is part of what a boot through the guard proves, so it is done even with nothing to restore.
  if ((await whileWritable(host, "/", () => judgeNewSystem(host, say))) === "try again") {
    say("The new system is not healthy yet. Rebooting to try it again.");
    restartMachine();
  }
  const marker = await readMarker(host);
  // The disks still have the new GRUB, which needs its own modules until the offline step has switched them.
  const left = marker?.reason === undefined ? [] : ["/boot"];
  for (const { mount, directory } of marker?.stores ?? []) {
    say(`Restoring the old system on ${mount}. Leave the host running.`);
    const restore = (): Promise<string[]> =>
      new Store(host, directory).restore({
        keeper: new Keeper(host, runDirectoryOf(directory)),
        left,
        isKnown: ({ path }) => isDisposable(path),
      });
    problems.push(...(await whileWritable(host, mount, restore).catch((error: unknown) => [messageOf(error)])));
  }
  writeFileSync(host.realPath(GUARD_PROOF), "");
  return problems;
}
