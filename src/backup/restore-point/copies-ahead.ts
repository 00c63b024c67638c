// A restore point copies each file that it cannot link, such as those of the packages that stay. These copies are made
// while the host serves, and the outage takes each one whose file has not changed since.
import { renameSync } from "node:fs";
import { basename, dirname } from "node:path";
import { z } from "zod";
import { hasErrorCode } from "../../errors.ts";
import * as durable from "../../host/durable.ts";
import type { Host } from "../../host/host.ts";
import { defineChangeKind } from "../change.ts";
import type { Shortcuts } from "../snapshot/capture.ts";
import { hashFile, locate } from "../snapshot/entry.ts";
import { pacer, type Visit, walk } from "../snapshot/walk.ts";
import { type Area, EARLY_MOUNTS, earlyStoreParent, planAreas } from "./areas.ts";
import { stampOf } from "./seal.ts";
import { StoreFiles } from "./store-files.ts";

const INDEX = "index.json";
/** Each copy's checksum, by the stamp of its file, which is also its name. */
const Checksums = z.record(z.string(), z.string());
/** A file could change again within the same ctime, which some file systems count in seconds. */
const SETTLED_MILLISECONDS = 1100;

export function copiesAheadOn(mount: string, runDirectory: string): string {
  return `${earlyStoreParent(mount)}/copies-${basename(runDirectory)}`;
}

async function copyAhead(host: Host, { coverage, mayLink }: Area, directory: string): Promise<void> {
  await host.remove(directory);
  // Only root may reach the old setuid programs.
  for (const path of [dirname(directory), directory]) await host.makeDirectory(path, { mode: 0o700 });
  const [folder, checksums, breathe] = [host.realPath(directory), {} as Record<string, string>, pacer()];
  // After a sync, even a write through a memory map moves the ctime again.
  const settledBefore = Date.now() - SETTLED_MILLISECONDS;
  await host.flush();
  for (const { path, stats } of walk(host.root, coverage)) {
    await breathe();
    if (!stats.isFile() || mayLink(path) || stats.ctimeMs > settledBefore) continue;
    const copy = Buffer.from(`${folder}/${stampOf(stats)}`);
    durable.copyContent(locate(host.root, path), copy);
    checksums[stampOf(stats)] = hashFile(copy);
  }
  durable.syncFileSystem(folder);
  new StoreFiles(host, directory).write(INDEX, checksums);
}

/** A write during the copying has moved the file's ctime too, so that copy is never asked for. */
export function takeCopiesAhead(host: Host, directory: string): Shortcuts["takeCopy"] {
  const [folder, checksums] = [host.realPath(directory), new StoreFiles(host, directory).read(INDEX, Checksums) ?? {}];
  return ({ stats }: Visit, blob: Buffer): string | undefined => {
    const sha256 = checksums[stampOf(stats)];
    try {
      if (sha256 !== undefined) renameSync(`${folder}/${stampOf(stats)}`, blob);
      return sha256;
    } catch (error) {
      // An attempt that was cut short has taken it.
      if (hasErrorCode(error, "ENOENT")) return undefined;
      throw error;
    }
  };
}

/** It changes nothing of the system. The copies go with the change's storage. */
export const copiesAheadKind = defineChangeKind({
  name: "copies-ahead",
  /** A file with the PathLists of the transaction. */
  params: z.object({ paths: z.string() }),
  saved: z.null(),
  describe: () => "disks, without the copies that were made for the restore point",
  async capture(_, { reserve, runDirectory }): Promise<null> {
    await reserve(EARLY_MOUNTS.map((mount) => copiesAheadOn(mount, runDirectory)));
    return null;
  },
  async apply({ paths }, _, { host, runDirectory }): Promise<void> {
    for (const area of (await planAreas(host, paths)).areas.filter(({ early }) => early)) {
      const directory = copiesAheadOn(area.mount, runDirectory);
      // A file may vanish or the disk fill meanwhile. The outage then makes its own copies.
      await copyAhead(host, area, directory).catch(() => host.remove(directory));
    }
  },
  restore: async () => undefined,
  verify: async () => [],
});
