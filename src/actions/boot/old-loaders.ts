// With Secure Boot, a new shim may refuse the guard's kernel, and the firmware may refuse a new shim. So a copy of the old
// loaders is the firmware's default until the health check has passed, and each try of the new ones is booted once.
import { changes } from "../../backup/changes.ts";
import { efiEntryKind, efiLoaderCopyKind } from "../../backup/kinds/efi.ts";
import { brandOf } from "../../elevate/brands.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { efiDirectory, findEfiLoader, findEntryFor, INTERIM_FOLDER } from "../../host/efi.ts";
import { deleteEntriesFor } from "../../host/efi-variables.ts";
import { MARK_OLD_LOADER } from "../../host/grub/guard-entry.ts";
import { Platform } from "../platform/models.ts";
import { UpgradePath } from "../release/models.ts";
import { whereGuarded } from "./guard.ts";
import { KeptLoaders, OnProbation } from "./models.ts";

/** Before the guard is armed, which then writes its entry beside this copy too. */
export const keepOldLoaders = defineAction({
  id: "KEEP_OLD_BOOT_LOADERS",
  title: "Keep the signed boot loaders that can start the guard",
  consumes: [...whereGuarded.consumes, Platform, UpgradePath],
  produces: [KeptLoaders],
  async when(context): Promise<boolean> {
    const { source, target } = context.consumeOne(UpgradePath);
    if (!whereGuarded.when(context) || !context.consumeOne(Platform).secureBoot) return false;
    const folder = brandOf(source.id).efiFolder;
    return folder === brandOf(target.id).efiFolder && (await findEntryFor(context.host, folder)) !== undefined;
  },
  async run({ host, backup, consumeOne, produce }): Promise<void> {
    const folder = brandOf(consumeOne(UpgradePath).source.id).efiFolder;
    await backup.push(changes.of(efiLoaderCopyKind, { from: folder, to: INTERIM_FOLDER }));
    const menu = `${efiDirectory(INTERIM_FOLDER)}/grub.cfg`;
    const [text, loader] = [await host.readFileIfExists(menu), await findEfiLoader(host, INTERIM_FOLDER)];
    if (text === undefined || loader === undefined) return;
    await host.writeFile(menu, MARK_OLD_LOADER + text, { mode: 0o700 });
    await backup.push(changes.of(efiEntryKind, { label: "belay", loader, replaces: [] }));
    produce(KeptLoaders, { folder });
  },
});

export const leaveOldLoaders = defineAction({
  id: "LEAVE_OLD_BOOT_LOADERS",
  title: "Give the firmware its own default back",
  consumes: [KeptLoaders, OnProbation],
  when: ({ consume }) => consume(KeptLoaders).length > 0,
  async run({ host, backup, consume }): Promise<void> {
    // A rollback makes the entry again, before its reboot.
    await backup.push(changes.of(efiEntryKind, { label: "probation", loader: null, replaces: [INTERIM_FOLDER] }));
    if (consume(OnProbation).length === 0) deleteEntriesFor(host, INTERIM_FOLDER);
  },
  finish: ({ host }) => deleteEntriesFor(host, INTERIM_FOLDER),
});
