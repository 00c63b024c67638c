// What the guard and the new system share during probation. It lies on /, which both can reach.

import { z } from "zod";
import { bootOnce } from "../../host/efi-variables.ts";
import { filesIn } from "../../host/files.ts";
import { renewTicket, Ticket } from "../../host/grub/ticket.ts";
import type { Host } from "../../host/host.ts";
import { EARLY_DIRECTORY } from "../../host/paths.ts";

export const PROBATION_FILE = `${EARLY_DIRECTORY}/probation.json`;
export const UNPROVEN_FILE = `${EARLY_DIRECTORY}/unproven.json`;
export const FAILED_BOOTS = `${EARLY_DIRECTORY}/failed-boots`;
/** Holds the reason. Until the next boot, nothing of probation then reboots the host. */
export const CLOCK_STOPPED = "/run/belay-clock-stopped";

export const PANIC_SETTING = "/proc/sys/kernel/panic";
/** A power cut or two must not undo a good upgrade. */
export const TRIES = 3;

const Terms = z.object({
  /** What the guard restores once the tries are used up. */
  stores: z.array(z.object({ mount: z.string(), directory: z.string() })),
  tries: z.number(),
  timeoutSeconds: z.number(),
});
export type Terms = z.infer<typeof Terms>;

export const Unproven = Terms.extend({
  /** How many in a row have not reached belay. */
  boots: z.number(),
});
export type Unproven = z.infer<typeof Unproven>;

export const Probation = Terms.extend({
  ticket: Ticket,
  /** No program of the host's needs the watchdog. */
  mayUseWatchdog: z.boolean().optional(),
  /** The firmware's entry for the new boot loaders, where its default is a copy of the old ones. */
  bootNext: z.string().optional(),
  /** How often the guard has granted a try: by that entry, or by renewing a ticket that GRUB cannot count down. */
  renewals: z.number().default(0),
});
export type Probation = z.infer<typeof Probation>;

export async function readProbation(host: Host): Promise<Probation | undefined> {
  const text = await host.readFileIfExists(PROBATION_FILE);
  return text === undefined ? undefined : Probation.parse(JSON.parse(text));
}

export function writeProbation(host: Host, probation: Probation): Promise<void> {
  return host.writeFile(PROBATION_FILE, JSON.stringify(probation), { mode: 0o600 });
}

export async function readUnproven(host: Host): Promise<Unproven | undefined> {
  const text = await host.readFileIfExists(UNPROVEN_FILE);
  return text === undefined ? undefined : Unproven.parse(JSON.parse(text));
}

export function writeUnproven(host: Host, unproven: Unproven): Promise<void> {
  return host.writeFile(UNPROVEN_FILE, JSON.stringify(unproven), { mode: 0o600 });
}

/** Undefined where no boot is watched. */
export async function readTerms(host: Host): Promise<Terms | undefined> {
  return (await readProbation(host)) ?? readUnproven(host);
}

/** How long a ticket beside the core holds. It grows, since slow firmware may not reach GRUB within a short one. */
export function ticketSeconds({ timeoutSeconds, renewals }: Probation): number {
  return timeoutSeconds / ([8, 3][renewals] ?? 1);
}

/** Returns whether the new system gets another try, for which the guard must reboot. */
export async function grantAnotherTry(host: Host, probation: Probation): Promise<boolean> {
  const next = { ...probation, renewals: probation.renewals + 1 };
  const { ticket, bootNext, tries } = probation;
  if ((ticket.file !== null && bootNext === undefined) || next.renewals >= tries) return false;
  await writeProbation(host, next);
  if (bootNext === undefined) return renewTicket(host, ticket, ticketSeconds(next));
  try {
    bootOnce(host, bootNext);
    return true;
  } catch {
    // Without the firmware's variables, no boot can reach the new system.
    return false;
  }
}

export function stopClock(host: Host, reason: string): Promise<void> {
  return host.writeFile(CLOCK_STOPPED, `${reason}\n`);
}

/** Oldest first. Each has its reason in the first line, and then its log. */
export async function readFailedBoots(host: Host): Promise<string[]> {
  return Promise.all((await filesIn(host, FAILED_BOOTS)).map((file) => host.readFile(file)));
}

/** One line, for the cause of the rollback. */
export async function whyProbationFailed(host: Host, { tries }: Terms): Promise<string> {
  const last = (await readFailedBoots(host)).at(-1)?.split("\n")[0];
  const why =
    last ??
    "None of them left a record, as with a power cut, or a boot loader, kernel or initramfs that does not start";
  return `The new system did not become healthy in ${tries} tries. ${why}`;
}
