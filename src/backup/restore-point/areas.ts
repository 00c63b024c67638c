import { basename, dirname } from "node:path";
import { z } from "zod";
import type { Host } from "../../host/host.ts";
import { isOnLocalDisk, mountsBeneath } from "../../host/mounts.ts";
import { mountOf } from "../../host/parsers/mountinfo.ts";
import {
  BOOT_DIRECTORY,
  EARLY_DIRECTORY,
  LOG_DIRECTORY,
  PRIVATE_EXECUTABLE,
  STAGE_DIRECTORIES,
  STATE_DIRECTORY,
} from "../../host/paths.ts";
import { type BytePath, showPath, toBytePath } from "../snapshot/entry.ts";
import { type Coverage, isWithinAny, walk } from "../snapshot/walk.ts";
import type { DataTree } from "./data-trees.ts";
import { findDataTrees } from "./data-trees.ts";

/** All that the outgoing and incoming packages own. */
export const PathLists = z.object({
  directories: z.array(z.string()),
  files: z.array(z.string()),
  /** Files that the package manager replaces and never writes into. */
  replacedWhole: z.array(z.string()),
});
export type PathLists = z.infer<typeof PathLists>;

/** What package scripts change besides the packages' own files. */
export const SYSTEM_TREES = [
  ...["/usr", "/etc", "/boot", "/bin", "/sbin", "/lib", "/lib64"],
  ...["rpm", "rpm-state", "dnf", "yum", "dpkg", "ucf", "pam", "alternatives", "selinux", "authselect"].map(
    (name) => `/var/lib/${name}`,
  ),
  ...["apt", "aptitude", "dkms", "grub", "initramfs-tools", "python", "sgml-base", "shells.state", "xml-core"].map(
    (name) => `/var/lib/${name}`,
  ),
  ...["catalog", "deb-systemd-helper-enabled", "deb-systemd-helper-masked", "deb-systemd-user-helper-enabled"].map(
    (name) => `/var/lib/systemd/${name}`,
  ),
  ...["/var/cache/ldconfig", "/var/cache/debconf"],
];
/** Within these, only what a package owns is captured. */
const ADMINISTRATORS_TREES = ["/usr/local"];
/** Never touched, whoever owns it. */
const DATA_TREES = ["/home", "/srv", "/root", "/tmp", "/var/tmp", "/mnt", "/media", "/run", "/proc", "/sys", "/dev"];
const OWN_TREES = [
  STATE_DIRECTORY,
  LOG_DIRECTORY,
  BOOT_DIRECTORY,
  dirname(PRIVATE_EXECUTABLE),
  ...Object.values(STAGE_DIRECTORIES),
];
/** The initramfs mounts these, so the guard can restore them before anything else has run. */
export const EARLY_MOUNTS = ["/", "/usr"];

/** The part of the restore point that lies on one mount. */
export interface Area {
  mount: string;
  /** Its store is on the same mount, which also allows hard links. */
  early: boolean;
  coverage: Coverage;
  mayLink(path: BytePath): boolean;
}

export function earlyStoreParent(mount: string): string {
  return mount === "/" ? EARLY_DIRECTORY : mount + EARLY_DIRECTORY;
}

/** Packages name files through symlinks, as with /lib. The few directories are resolved once. */
function parentResolver(host: Host): (path: BytePath) => BytePath {
  const resolved = new Map<BytePath, BytePath>();
  return (path): BytePath => {
    const parent = dirname(path);
    const isText = toBytePath(showPath(parent)) === parent;
    if (!resolved.has(parent)) resolved.set(parent, isText ? toBytePath(host.resolve(showPath(parent))) : parent);
    return `${resolved.get(parent)}/${basename(path)}`.replace(/^\/\//, "/");
  };
}

export async function planAreas(
  host: Host,
  listFile: string,
): Promise<{ areas: Area[]; data: DataTree[]; packagedFiles: number }> {
  const lists = PathLists.parse(JSON.parse(await host.readFile(listFile)));
  const resolve = parentResolver(host);
  const mounts = mountsBeneath(host.root).map((mount) => ({ ...mount, target: toBytePath(mount.target) }));
  const local = mounts.filter(isOnLocalDisk);
  const own = [...OWN_TREES.map((path) => host.resolve(path)), ...EARLY_MOUNTS.map(earlyStoreParent)].map(toBytePath);
  const packaged = [...lists.files, ...lists.directories].map(resolve);
  const skipped = [
    ...own,
    ...ADMINISTRATORS_TREES,
    ...SYSTEM_TREES.filter((tree) => tree.startsWith("/var/")).map((tree) => toBytePath(host.resolve(tree))),
  ];
  const data = await findDataTrees(host, mounts, packaged, skipped);
  const exclude = [...own, ...ADMINISTRATORS_TREES, ...data.map(({ path }) => path)];
  // A tree that is a symlink, as /var/lib/rpm can be, is captured both as the link and as what it leads to.
  const named = SYSTEM_TREES.flatMap((tree) => [resolve(tree), toBytePath(host.resolve(tree))]);
  const outermost = [...new Set(named)].filter(
    (tree) =>
      !isWithinAny(
        tree,
        named.filter((other) => other !== tree),
      ),
  );
  const covered = (path: BytePath): boolean => isWithinAny(path, outermost) && !isWithinAny(path, exclude);
  const submounts: BytePath[] = [];
  for (const { target } of local) {
    if (covered(target) && (await host.stat(showPath(target)))?.isDirectory()) submounts.push(target);
  }
  const trees = [...new Set([...outermost, ...submounts])];
  const outside = (paths: readonly BytePath[]): BytePath[] =>
    [...new Set(paths.map(resolve))]
      .filter((path) => path !== "/" && !covered(path) && !isWithinAny(path, [...own, ...DATA_TREES]))
      .sort();
  const [singles, directories] = [outside(lists.files), outside(lists.directories)];
  const replacedWhole = new Set(lists.replacedWhole.map(resolve));
  const areas = local
    .map(({ target }): Area => {
      const here = (paths: BytePath[]): BytePath[] => paths.filter((path) => mountOf(mounts, path)?.target === target);
      const early = EARLY_MOUNTS.includes(target);
      const coverage = { trees: here(trees), singles: here(singles), directories: here(directories), exclude };
      return { mount: showPath(target), early, coverage, mayLink: (path) => early && replacedWhole.has(path) };
    })
    .filter(({ coverage }) => coverage.trees.length + coverage.singles.length + coverage.directories.length > 0);
  return { areas, data, packagedFiles: lists.files.length };
}

/** What a capture has to copy. Reflinks make the bytes less, where the file system has them. */
export function measureCopies(host: Host, { coverage, mayLink }: Area): { bytes: number; files: number } {
  const total = { bytes: 0, files: 0 };
  for (const { path, stats } of walk(host.root, coverage)) {
    if (!stats.isFile() || mayLink(path)) continue;
    total.bytes += Math.ceil(Number(stats.blocks) / 8) * 4096;
    total.files++;
  }
  return total;
}
