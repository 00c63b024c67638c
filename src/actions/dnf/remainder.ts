// What an rpm stage leaves for the offline step: the scripts of the kernel and the boot loader, and the EFI partition.
import { dirname } from "node:path";
import { z } from "zod";
import { toBytePath } from "../../backup/snapshot/entry.ts";
import { isWithinAny } from "../../backup/snapshot/walk.ts";
import type { ActionContext } from "../../engine/definition/action.ts";
import { EFI_MOUNT } from "../../host/efi.ts";
import type { Overlay } from "../../packages/overlay.ts";
import { MachineWork } from "../../packages/target-dnf.ts";
import { type Remainder, remainderFile } from "../common/staging.ts";

/** What scripts write there depends on the disks, which a stage does not see. */
export const BOOT_FILES = ["/boot", "/etc/default/grub", "/etc/kernel/cmdline"];

const Saved = z.object({ work: MachineWork, efiCopy: z.string().optional() });

function withParents(path: string): string[] {
  return path === "/" ? [] : [path, ...withParents(dirname(path))];
}

export async function saveRemainder(context: ActionContext, overlay: Overlay, work: MachineWork): Promise<Remainder> {
  const efiCopy = overlay.layers.find(({ mount, copied }) => copied && mount === EFI_MOUNT)?.upper;
  await context.host.writeFile(remainderFile(context), JSON.stringify({ work, efiCopy }));
  const unpacked = new Set(work.unpacked.flatMap(withParents).map(toBytePath));
  return {
    packages: [...new Set(work.scripts.map((script) => script.package))],
    seconds: work.scripts.reduce((sum, { seconds }) => sum + seconds, 0),
    services: [],
    isRedone: (path) => isWithinAny(path, BOOT_FILES) && !unpacked.has(path),
    obstacles: work.obstacles,
  };
}

export async function readRemainder(context: ActionContext): Promise<z.infer<typeof Saved>> {
  return Saved.parse(JSON.parse(await context.host.readFile(remainderFile(context))));
}
