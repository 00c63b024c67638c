import { dirname } from "node:path";
import { z } from "zod";
import { bootOnce, cancelBootOnce } from "../../host/efi-variables.ts";
import { findCustomConfigs, settleBootFiles } from "../../host/grub/config.ts";
import { withoutProbationEntry, withProbationEntry } from "../../host/grub/guard-entry.ts";
import { commandsToUseTicket, removeTicket, type Ticket, writeTicket } from "../../host/grub/ticket.ts";
import type { Host } from "../../host/host.ts";
import { PRIVATE_EXECUTABLE, SYSTEMD_UNITS } from "../../host/paths.ts";
import type { KindContext } from "../change.ts";
import { defineChangeKind } from "../change.ts";
import { disarmGuard } from "../restore-point/guard.ts";
import { FAILED_BOOTS, PROBATION_FILE, Probation, readFailedBoots, ticketSeconds, writeProbation } from "./state.ts";

const WATCH_UNIT = "belay-probation.service";
const WATCH_LINK = `${SYSTEMD_UNITS}/sysinit.target.wants/${WATCH_UNIT}`;
const SHELLS = ["emergency", "rescue"];

// systemd itself reboots when either command fails, so a belay that cannot even start ends the boot too.
// A run that has failed has removed its executable, and its leftovers must not reboot the host for ever.
const UNIT_FILES: Record<string, string> = {
  [`${SYSTEMD_UNITS}/${WATCH_UNIT}`]: `[Unit]
Description=Reboot if the new system does not become healthy
DefaultDependencies=no
IgnoreOnIsolate=yes
ConditionPathExists=${PROBATION_FILE}
ConditionPathExists=${PRIVATE_EXECUTABLE}
Conflicts=shutdown.target
Before=shutdown.target
FailureAction=reboot

[Service]
ExecStart=${PRIVATE_EXECUTABLE} probation --watch
StandardOutput=journal+console
SyslogIdentifier=belay
`,
  ...Object.fromEntries(
    SHELLS.map((shell) => [
      `${SYSTEMD_UNITS}/${shell}.service.d/belay-probation.conf`,
      `[Unit]
FailureAction=reboot-force

[Service]
ExecStartPre=/bin/sh -c '[ ! -e ${PRIVATE_EXECUTABLE} ] || exec ${PRIVATE_EXECUTABLE} probation --before-shell ${shell}'
TimeoutStartSec=0
`,
    ]),
  ),
};

const Params = Probation.extend({ commands: z.array(z.string()) });
type Params = z.infer<typeof Params>;

async function editCustomConfigs(host: Host, edit: (text: string) => string): Promise<void> {
  for (const file of await findCustomConfigs(host)) {
    const text = await host.readFileIfExists(file);
    if (text !== undefined && edit(text) !== text) await host.writeFile(file, edit(text));
  }
  await settleBootFiles(host);
}

/** Leaves the guard as GRUB's default, or with `disarm` the host's own entry. Safe to repeat. */
export async function endProbation(host: Host, ticket: Ticket, disarm: boolean): Promise<void> {
  // First, since a guard that finds this file restores the old system.
  await host.remove(PROBATION_FILE);
  await (disarm ? disarmGuard(host) : editCustomConfigs(host, withoutProbationEntry));
  await removeTicket(host, ticket);
  for (const file of [WATCH_LINK, ...Object.keys(UNIT_FILES)]) {
    await host.remove(file);
    if (dirname(file) !== SYSTEMD_UNITS && disarm) await host.removeIfEmpty(dirname(file));
  }
}

function noteFailedBoots(boots: readonly string[], { keeping }: KindContext): void {
  if (boots.length === 0) return;
  const reasons = boots.map((text, index) => `Failed boot ${index + 1}: ${text.split("\n")[0]}.`);
  const log = boots.at(-1)?.replace(/.*/, "The end of the last one's log:") ?? "";
  keeping.note({
    level: "WARNING",
    id: "FAILED_BOOTS_ON_PROBATION",
    title: "Boots of the new system failed",
    diagnosis: [...reasons, log].join("\n"),
  });
}

/** The guard stays GRUB's default until the health check has passed. The new system gets a number of boots until then. */
export const probationKind = defineChangeKind({
  name: "probation",
  params: Params,
  saved: z.null(),
  describe: () => "boot loader's menu and systemd's units, without the new system's probation",
  subjects: () => ["/boot"],

  async capture(_, { reserve }): Promise<null> {
    await reserve([PROBATION_FILE, FAILED_BOOTS]);
    return null;
  },

  async apply({ commands, ...probation }, _, { host }): Promise<void> {
    for (const [file, text] of Object.entries(UNIT_FILES)) await host.writeFile(file, text);
    await host.symlink(`../${WATCH_UNIT}`, WATCH_LINK);
    const { ticket, tries } = probation;
    await writeTicket(host, ticket, tries, ticketSeconds(probation));
    await settleBootFiles(host);
    await editCustomConfigs(host, (text) =>
      withProbationEntry(text, commands, commandsToUseTicket(host, ticket, tries)),
    );
    await writeProbation(host, probation);
    if (probation.bootNext !== undefined) bootOnce(host, probation.bootNext);
  },

  prepareRestore({ ticket, bootNext }: Params, _, { host }): Promise<void> {
    if (bootNext !== undefined) cancelBootOnce(host);
    return endProbation(host, ticket, false);
  },

  async restore({ ticket, bootNext }, _, context): Promise<void> {
    if (bootNext !== undefined) cancelBootOnce(context.host);
    noteFailedBoots(await readFailedBoots(context.host), context);
    // All that this writes over is belay's own, or stays in the file.
    await endProbation(context.host.scoped({ onReplace: undefined }), ticket, false);
  },

  verify: async (_, __, { host }) => ((await host.exists(PROBATION_FILE)) ? [`${PROBATION_FILE} exists`] : []),
});
