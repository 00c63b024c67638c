import { z } from "zod";
import { bootOnce, cancelBootOnce } from "../../host/efi-variables.ts";
import { findCustomConfigs, settleBootFiles } from "../../host/grub/config.ts";
import { withoutProbationEntry, withProbationEntry } from "../../host/grub/guard-entry.ts";
import { commandsToUseTicket, removeTicket, type Ticket, writeTicket } from "../../host/grub/ticket.ts";
import type { Host } from "../../host/host.ts";
import { SYSTEMD_UNITS } from "../../host/paths.ts";
import { defineChangeKind } from "../change.ts";
import { disarmGuard } from "../restore-point/guard.ts";
import { PROBATION_FILE, Probation, ticketSeconds, writeProbation } from "./state.ts";
import { installWatchUnits, removeWatchUnits } from "./units.ts";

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
  await removeWatchUnits(host, SYSTEMD_UNITS, disarm);
}

/** The guard stays GRUB's default until the health check has passed. The new system gets a number of boots until then. */
export const probationKind = defineChangeKind({
  name: "probation",
  params: Params,
  saved: z.null(),
  describe: () => "boot loader's menu and systemd's units, without the new system's probation",
  subjects: () => ["/boot"],

  async capture(_, { reserve }): Promise<null> {
    await reserve([PROBATION_FILE]);
    return null;
  },

  async apply({ commands, ...probation }, _, { host }): Promise<void> {
    await installWatchUnits(host, SYSTEMD_UNITS, PROBATION_FILE);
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
    // All that this writes over is belay's own, or stays in the file.
    await endProbation(context.host.scoped({ onReplace: undefined }), ticket, false);
  },

  verify: async (_, __, { host }) => ((await host.exists(PROBATION_FILE)) ? [`${PROBATION_FILE} exists`] : []),
});
