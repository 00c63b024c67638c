// Each distribution keeps its boot loader in a folder of its own, and the transaction empties the old one. So the
// firmware is first pointed at a copy, which boots the host, and its guard, until the new folder is complete.

import { z } from "zod";
import { changes } from "../../backup/changes.ts";
import { efiEntryKind, efiLoaderCopyKind } from "../../backup/kinds/efi.ts";
import { brandOf } from "../../elevate/brands.ts";
import type { ActionContext } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { defineModel } from "../../engine/definition/model.ts";
import {
  EFI_MOUNT,
  efiDirectory,
  findEfiLoader,
  findEfiPartitions,
  INTERIM_FOLDER,
  readEfiMenu,
} from "../../host/efi.ts";
import type { Host } from "../../host/host.ts";
import type { Remediation } from "../../report/finding.ts";
import { ActionError } from "../../report/finding.ts";
import { Platform } from "../platform/models.ts";
import { UpgradePath } from "../release/models.ts";

/** What GRUB reads from beside itself, and no package brings. */
const SETTINGS = ["grub.cfg", "grubenv", "user.cfg", "custom.cfg"];
const ENVIRONMENT_LINK = "/boot/grub2/grubenv";

/** Produced only where the boot loader moves to another folder of the EFI partition. */
export const EfiMove = defineModel("EfiMove", z.object({ from: z.string(), to: z.string(), label: z.string() }));

function cannotMove(diagnosis: string, remediations: Remediation[] = []): ActionError {
  const title = "The firmware cannot be pointed at the new distribution's boot loader";
  return new ActionError({ id: "FOUND_UNMOVABLE_EFI_ENTRY", title, diagnosis, tags: ["boot"], remediations });
}

async function loaderIn(host: Host, folder: string): Promise<string> {
  const loader = await findEfiLoader(host, folder);
  if (loader) return loader;
  const hint = "The host must boot through its distribution's shim and grub2-efi packages.";
  throw cannotMove(`${efiDirectory(folder)} holds neither shim nor GRUB.`, [{ hint }]);
}

function moveOf({ source, target }: UpgradePath): z.infer<typeof EfiMove> {
  return { from: brandOf(source.id).efiFolder, to: brandOf(target.id).efiFolder, label: brandOf(target.id).name };
}

export const planEfiMove = defineAction({
  id: "PLAN_EFI_ENTRY",
  title: "Check that the firmware's boot entry can be replaced",
  consumes: [Platform, UpgradePath],
  produces: [EfiMove],
  when({ consumeOne }): boolean {
    const { from, to } = moveOf(consumeOne(UpgradePath));
    return consumeOne(Platform).firmware === "uefi" && from !== to;
  },
  async run({ host, consumeOne, produce }): Promise<void> {
    const move = moveOf(consumeOne(UpgradePath));
    if (!(await host.hasCommand("efibootmgr")))
      throw cannotMove("efibootmgr is not installed.", [{ command: ["yum", "install", "efibootmgr"] }]);
    if ((await findEfiPartitions(host)).length === 0)
      throw cannotMove(`No partition is mounted on ${EFI_MOUNT}.`, [{ command: ["mount", EFI_MOUNT] }]);
    await loaderIn(host, move.from);
    await readEfiMenu(host);
    produce(EfiMove, move);
  },
});

const whereMoving = {
  consumes: [EfiMove],
  when: ({ consume }: ActionContext): boolean => consume(EfiMove).length > 0,
};

/** Before the guard is armed, which then writes its entry beside this copy too. */
export const installInterimEfiLoader = defineAction({
  ...whereMoving,
  id: "INSTALL_INTERIM_EFI_LOADER",
  title: "Boot through a copy of the boot loader, for the time of the change",
  async run({ host, backup, consumeOne }): Promise<void> {
    await backup.push(changes.of(efiLoaderCopyKind, { from: consumeOne(EfiMove).from, to: INTERIM_FOLDER }));
    const loader = await loaderIn(host, INTERIM_FOLDER);
    await backup.push(changes.of(efiEntryKind, { label: "belay", loader, replaces: [] }));
  },
});

/** Before the menus are made anew, which happens only where there is one. */
export const moveEfiSettings = defineAction({
  ...whereMoving,
  id: "MOVE_EFI_SETTINGS",
  title: "Give the new boot loader the old one's settings",
  async run({ host, backup, consumeOne }): Promise<void> {
    const { from, to } = consumeOne(EfiMove);
    await loaderIn(host, to);
    for (const name of SETTINGS) {
      const [old, file] = [`${efiDirectory(INTERIM_FOLDER)}/${name}`, `${efiDirectory(to)}/${name}`];
      if (!(await host.exists(old)) || (await host.exists(file))) continue;
      await backup.push(changes.file(file));
      await host.writeFile(file, await host.readBytes(old), { mode: 0o700 });
    }
    if (host.resolve(ENVIRONMENT_LINK) !== `${efiDirectory(from)}/grubenv`) return;
    await backup.push(changes.file(ENVIRONMENT_LINK));
    await host.symlink(`../efi/EFI/${to}/grubenv`, ENVIRONMENT_LINK);
  },
});

export const replaceEfiEntry = defineAction({
  ...whereMoving,
  id: "REPLACE_EFI_ENTRY",
  title: "Point the firmware at the new boot loader",
  dependencies: [moveEfiSettings],
  async run({ host, backup, consumeOne }): Promise<void> {
    const { from, to, label } = consumeOne(EfiMove);
    await backup.push(
      changes.of(efiEntryKind, { label, loader: await loaderIn(host, to), replaces: [from, INTERIM_FOLDER] }),
    );
  },
});
