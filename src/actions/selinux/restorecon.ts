import type { Host } from "../../host/host.ts";
import { isOnLocalDisk, mountsBeneath } from "../../host/mounts.ts";
import { mountOf } from "../../host/parsers/mountinfo.ts";
import { EARLY_DIRECTORY, STAGE_DIRECTORIES, STATE_DIRECTORY } from "../../host/paths.ts";

/** The restore point has hard links to the system's files, which would give those its labels. */
const NEVER_LABELLED = [
  STATE_DIRECTORY,
  EARLY_DIRECTORY,
  `/usr${EARLY_DIRECTORY}`,
  ...Object.values(STAGE_DIRECTORIES),
];

/** Returns the paths whose labels it changed. */
export async function restorecon(host: Host, paths: readonly string[], options: readonly string[]): Promise<string[]> {
  const mounts = mountsBeneath(host.root);
  const onDisk = paths.filter((path) => {
    const mount = mountOf(mounts, path);
    return mount && isOnLocalDisk(mount) && mount.type !== "vfat" && !mount.options.includes("ro");
  });
  if (onDisk.length === 0) return [];
  const present: string[] = [];
  for (const path of NEVER_LABELLED) if (await host.exists(path)) present.push("-e", path);
  const argv = ["restorecon", ...options, "-i", "-v", ...present, "-0", "-f", "-"];
  const { stdout } = await host.run(argv, { stdin: onDisk.map((path) => `${path}\0`).join(""), quiet: true });
  return Array.from(stdout.matchAll(/^Relabeled (.*) from \S+ to \S+$/gm), ([, path = ""]) => path);
}
