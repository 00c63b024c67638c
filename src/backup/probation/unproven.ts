// From the end of the transaction until probation begins, a power cut has the guard boot the new system on the old kernel.
// Those boots are watched too, since the offline step cannot go on in one that fails early.
import { writeFileSync } from "node:fs";
import { z } from "zod";
import type { Host } from "../../host/host.ts";
import { defineChangeKind, type KindContext } from "../change.ts";
import {
  FAILED_BOOTS,
  PANIC_SETTING,
  PROBATION_FILE,
  readFailedBoots,
  readUnproven,
  stopClock,
  UNPROVEN_FILE,
  Unproven,
  writeUnproven,
} from "./state.ts";
import { installWatchUnits } from "./units.ts";

const UNITS_OF_THIS_BOOT = "/run/systemd/system";
const PANIC_SECONDS = "10";

/** For the guard. Returns false where the tries are used up. */
export async function watchThisBoot(host: Host, unproven: Unproven): Promise<boolean> {
  if (unproven.boots >= unproven.tries) return false;
  await writeUnproven(host, { ...unproven, boots: unproven.boots + 1 });
  await installWatchUnits(host, UNITS_OF_THIS_BOOT, UNPROVEN_FILE);
  try {
    writeFileSync(host.realPath(PANIC_SETTING), PANIC_SECONDS);
  } catch {
    // In a container, the kernel's settings are read-only.
  }
  return true;
}

/** A boot in which the run goes on has not failed, so any number of power cuts leaves the tries whole. */
export async function passWatchedBoot(host: Host): Promise<void> {
  const unproven = await readUnproven(host);
  if (!unproven?.boots || (await host.exists(PROBATION_FILE))) return;
  if (host.isLive) await stopClock(host, "The run has resumed");
  await writeUnproven(host, { ...unproven, boots: 0 });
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

/** It lies beneath probation on the stack, and so reports the failed boots of both. */
export const unprovenKind = defineChangeKind({
  name: "unproven-system",
  params: Unproven,
  saved: z.null(),
  describe: () => "guard, without its watch over the new system",
  subjects: () => ["/boot"],
  async capture(_, { reserve }): Promise<null> {
    await reserve([UNPROVEN_FILE, FAILED_BOOTS]);
    return null;
  },
  apply: (unproven, _, { host }) => writeUnproven(host, unproven),
  prepareRestore: (_, __, { host }) => host.remove(UNPROVEN_FILE),
  async restore(_, __, context): Promise<void> {
    noteFailedBoots(await readFailedBoots(context.host), context);
    await context.host.scoped({ onReplace: undefined }).remove(UNPROVEN_FILE);
  },
  verify: async (_, __, { host }) => ((await host.exists(UNPROVEN_FILE)) ? [`${UNPROVEN_FILE} exists`] : []),
});
