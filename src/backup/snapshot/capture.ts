import { linkSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { hasErrorCode } from "../../errors.ts";
import * as durable from "../../host/durable.ts";
import type { Host } from "../../host/host.ts";
import { readMetadata } from "../../host/metadata.ts";
import { type BytePath, Entry, type FileEntry, formatOf, hashFile, locate, readTarget, toBytePath } from "./entry.ts";
import { Coverage, comparePaths, pacer, toCoverage, type Visit, walk, withoutMounts } from "./walk.ts";

/** Files as they were. What the coverage names and the entries lack did not exist. */
export const Snapshot = z.object({
  coverage: Coverage,
  /** The host directory that holds the blobs. */
  store: z.string(),
  entries: z.array(Entry),
});
export type Snapshot = z.infer<typeof Snapshot>;

/** A snapshot whose entries come in the order of `comparePaths`, perhaps from a file. */
export interface OrderedSnapshot extends Omit<Snapshot, "entries"> {
  entries(): Iterable<Entry>;
  count: number;
  /** A relabel follows the restore. The loaded policy may refuse the old labels, or report them under other names. */
  relabels?: boolean;
}

export function inOrder(snapshot: Snapshot): OrderedSnapshot {
  const firstNames = new Map<string, BytePath>();
  const entries = snapshot.entries
    .toSorted((a, b) => comparePaths(a.path, b.path))
    .map((entry) => {
      if (entry.type !== "file") return entry;
      // Of several names for one inode, the others must refer to the first.
      const sameAs = firstNames.get(entry.blob);
      if (sameAs === undefined) firstNames.set(entry.blob, entry.path);
      return { ...entry, sameAs };
    });
  return { ...snapshot, entries: () => entries, count: entries.length };
}

/** Up to this many files are synced one by one; beyond it, one flush of the file system is cheaper. */
export const FEW_FILES = 16;

export function blobPath(root: string, { store }: Pick<Snapshot, "store">, { blob }: Pick<FileEntry, "blob">): Buffer {
  return locate(root, `${toBytePath(store)}/${blob}`);
}

/** An immutable file takes no further link, nor does one in another subvolume or quota project. */
function tryLink(file: Buffer, link: Buffer): boolean {
  try {
    linkSync(file, link);
    return true;
  } catch (error) {
    if (hasErrorCode(error, "EXDEV", "EPERM", "EMLINK")) return false;
    throw error;
  }
}

/** Ways to a file's content that are cheaper than a copy. Both need the store on its file system. */
export interface Shortcuts {
  /** The file will be replaced and never written in place, so a hard link keeps its content. */
  mayLink(path: BytePath): boolean;
  /** Moves a copy that was made earlier to `blob`, if one still holds, and returns its checksum. */
  takeCopy(file: Visit, blob: Buffer): string | undefined;
}

/** Captures files into `store`, passes each entry to `add`, and returns once they are on disk. */
export async function captureFiles(
  host: Host,
  parts: Partial<Coverage>,
  storePath: string,
  add: (entry: Entry) => void,
  { mayLink, takeCopy }: Partial<Shortcuts> = {},
): Promise<Omit<OrderedSnapshot, "entries">> {
  const coverage = withoutMounts(host.root, toCoverage(parts));
  const store = host.resolve(storePath);
  const realStore = join(host.root, store);
  let count = 0;
  const firstBlobs: string[] = [];
  const byInode = new Map<string, FileEntry>();

  function captureFile({ path, stats }: Visit, common: Pick<Entry, "path" | "metadata">): FileEntry {
    const inode = `${stats.dev}:${stats.ino}`;
    const first = byInode.get(inode);
    if (first) return { ...first, path, sameAs: first.path };
    if (firstBlobs.length === 0) durable.makeDirectory(realStore, 0o700);
    const blob = String(count);
    const stored = blobPath(host.root, { store }, { blob });
    const copy = (): string => {
      durable.copyContent(locate(host.root, path), stored);
      return hashFile(stored);
    };
    const linked = mayLink?.(path) && tryLink(locate(host.root, path), stored);
    const sha256 = linked ? null : (takeCopy?.({ path, stats }, stored) ?? copy());
    const entry: FileEntry = { type: "file", ...common, size: Number(stats.size), blob, sha256 };
    if (stats.nlink > 1n) byInode.set(inode, entry);
    if (firstBlobs.length <= FEW_FILES) firstBlobs.push(blob);
    return entry;
  }

  function captureEntry({ path, stats }: Visit): Entry {
    const real = locate(host.root, path);
    const common = { path, metadata: readMetadata(real, stats) };
    if (stats.isFile()) return captureFile({ path, stats }, common);
    if (stats.isDirectory()) return { type: "directory", ...common };
    if (stats.isSymbolicLink()) return { type: "symlink", ...common, target: readTarget(real) };
    return { type: "special", ...common, format: formatOf(stats), device: String(stats.rdev) };
  }

  const breathe = pacer();
  for (const visit of walk(host.root, coverage)) {
    add(captureEntry(visit));
    count++;
    await breathe();
  }
  if (firstBlobs.length > FEW_FILES) durable.syncFileSystem(realStore);
  else if (firstBlobs.length > 0) {
    for (const blob of firstBlobs) durable.sync(blobPath(host.root, { store }, { blob }));
    durable.sync(realStore);
  }
  return { coverage, store, count };
}

/** For a snapshot that is small enough to go into an undo record. */
export async function captureSnapshot(host: Host, parts: Partial<Coverage>, storePath: string): Promise<Snapshot> {
  const entries: Entry[] = [];
  const { coverage, store } = await captureFiles(host, parts, storePath, (entry) => entries.push(entry));
  return { coverage, store, entries };
}
