import { basename, dirname } from "node:path";
import { z } from "zod";
import { changes } from "../../backup/changes.ts";
import { revocableLoadersKind } from "../../backup/kinds/revocable-loaders.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { defineModel } from "../../engine/definition/model.ts";
import { EFI_FOLDERS, INTERIM_FOLDER } from "../../host/efi.ts";
import { generationsOf } from "../../host/sbat.ts";
import { loadersIn } from "../../host/signed-loaders.ts";
import { Platform } from "../platform/models.ts";

const OldLoader = defineModel(
  "OldLoader",
  z.object({ path: z.string(), sha256: z.string(), generations: z.record(z.string(), z.number()) }),
);

export const noteLoaders = defineAction({
  id: "NOTE_BOOT_LOADERS",
  title: "Note the generations of the signed boot loaders",
  consumes: [Platform],
  produces: [OldLoader],
  when: ({ consumeOne }) => consumeOne(Platform).secureBoot,
  async run({ host, produce }): Promise<void> {
    for (const folder of await host.readDirectory(EFI_FOLDERS)) {
      for (const path of await loadersIn(host, folder)) {
        const bytes = await host.readBytes(path);
        produce(OldLoader, { path, sha256: Bun.SHA256.hash(bytes, "hex"), generations: generationsOf(bytes) });
      }
    }
  },
});

/** The folder of whose loaders belay has made a copy. */
function copiedFolder(loaders: readonly { path: string; sha256: string }[]): string | undefined {
  const folderOf = ({ path }: { path: string }): string => basename(dirname(path));
  const copies = loaders.filter((loader) => folderOf(loader) === INTERIM_FOLDER);
  const original = loaders.find(
    (loader) =>
      !copies.includes(loader) &&
      copies.some(
        ({ path, sha256 }) =>
          /^shim/.test(basename(path)) && basename(path) === basename(loader.path) && sha256 === loader.sha256,
      ),
  );
  return original && folderOf(original);
}

/** After the transaction, so that a rollback comes to it before the restore point. */
export const guardAgainstRevocation = defineAction({
  id: "ARRANGE_ACCEPTED_BOOT_LOADERS",
  title: "Arrange that a rollback leaves boot loaders that Secure Boot accepts",
  consumes: [OldLoader],
  when: ({ consume }) => consume(OldLoader).length > 0,
  async run({ host, backup, consume }): Promise<void> {
    const loaders: Record<string, Record<string, number>> = {};
    for (const { path, sha256, generations } of consume(OldLoader)) {
      if ((await host.exists(path)) && Bun.SHA256.hash(await host.readBytes(path), "hex") !== sha256)
        loaders[path] = generations;
    }
    await backup.push(changes.of(revocableLoadersKind, { loaders, copied: copiedFolder(consume(OldLoader)) }));
  },
});
