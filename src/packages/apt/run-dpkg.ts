// Runs the plan: on the host in the offline step, or on an overlay of it in a rehearsal.
import { SYSTEM_PATH } from "../../host/command.ts";
import type { Sandbox } from "../../host/sandbox.ts";
import { CONFINE } from "../confine.ts";
import type { View } from "../userspace.ts";
import { type DpkgFailure, packageOfStep, parseDpkgFailures } from "./output.ts";
import { APT_DIRECTORY, APT_MOUNT, APT_OPTIONS, type OnCount, type PrivateApt } from "./private-apt.ts";

/** invoke-rc.d and deb-systemd-invoke ask this program before they start a service, and 101 is its no. */
export const SERVICE_POLICY = "/usr/sbin/policy-rc.d";
export const START_NO_SERVICES = "#!/bin/sh\nexit 101\n";

const MUTED = "muted";
/** A kernel's script gives only the version, and has done so in the stage. DKMS and the initramfs's tools give options. */
const SKIP_SECOND_DEPMOD = `#!/bin/sh
[ $# = 1 ] && [ -s "/lib/modules/$1/modules.dep.bin" ] && exit 0
PATH=${SYSTEM_PATH} exec depmod "$@"
`;
const KEEP_EDITED_FILES = ["--force-confdef", "--force-confold"];
const ENVIRONMENT = {
  DEBIAN_FRONTEND: "noninteractive",
  UCF_FORCE_CONFFOLD: "1",
  // systemctl in a package's script then only edits files.
  SYSTEMD_OFFLINE: "1",
};

/** The scripts of the kernel and GRUB leave disks alone in what says that it is a container. */
const FURNISH_REHEARSAL = `
set -e
mkdir /run/lock /dev/shm
echo belay >/run/systemd/container
rm -f ${SERVICE_POLICY}
printf %s "$0" >${SERVICE_POLICY}
chmod 755 ${SERVICE_POLICY}
exec "$@"
`;

/** Where commands run: a sandbox, and the words that go before each. */
export interface Stage {
  sandbox: Sandbox;
  prefix: readonly string[];
}

export interface DpkgRun {
  /** Programs that do nothing when a package's script calls them. */
  muted: readonly string[];
  /** Whether dpkg syncs each file, which only matters where nothing else can fix a power cut. */
  syncs: boolean;
  /** An earlier run was cut short, and has left its work. */
  halfDone: boolean;
  onCount: OnCount;
}

export interface DpkgResult {
  /** apt's last words, where it failed. */
  error: string | null;
  failures: DpkgFailure[];
}

export function hostStage(apt: PrivateApt): Stage {
  const proc = { type: "proc", source: "proc", target: apt.host.realPath("/proc"), options: "defaults" };
  return { sandbox: { mounts: [proc, apt.mount()], offline: true, sharesIpc: apt.host.isLive }, prefix: [] };
}

/** `root` is an empty directory of the real machine. */
export function rehearsalStage(apt: PrivateApt, overlay: View, root: string): Stage {
  return {
    sandbox: { mounts: [...overlay.mounts(root), apt.mount(root)], root, offline: true },
    prefix: ["sh", "-c", FURNISH_REHEARSAL, START_NO_SERVICES, ...CONFINE],
  };
}

/** Returns the search path on which these programs do nothing. */
async function mute({ host }: PrivateApt, programs: readonly string[]): Promise<string> {
  await host.remove(`${APT_DIRECTORY}/${MUTED}`);
  for (const name of programs) await host.symlink("/bin/true", `${APT_DIRECTORY}/${MUTED}/${name}`);
  return `${APT_MOUNT}/${MUTED}:${SYSTEM_PATH}`;
}

/** Sets up the packages that wait for it, on the host. */
export async function configurePending(apt: PrivateApt, muted: readonly string[]): Promise<DpkgResult> {
  const path = await mute(apt, muted);
  await apt.host.writeFile(`${APT_DIRECTORY}/${MUTED}/depmod`, SKIP_SECOND_DEPMOD, { mode: 0o755 });
  const { exitCode, stdout, stderr } = await apt.host.run(
    ["dpkg", ...KEEP_EDITED_FILES, "--force-unsafe-io", "--configure", "--pending"],
    { allowFailure: true, sandbox: hostStage(apt).sandbox, env: { ...ENVIRONMENT, PATH: path } },
  );
  if (exitCode === 0) return { error: null, failures: [] };
  return { error: `dpkg exited with ${exitCode}`, failures: parseDpkgFailures((stdout + stderr).split("\n")) };
}

export async function runDpkg(apt: PrivateApt, { sandbox, prefix }: Stage, run: DpkgRun): Promise<DpkgResult> {
  const { host } = apt;
  const { request, changes, archives } = await apt.plan();
  const path = await mute(apt, run.muted);
  const forced = [...KEEP_EDITED_FILES, ...(run.syncs ? [] : ["--force-unsafe-io"])];

  const total = changes.length + archives.length;
  const lines: string[] = [];
  let done = 0;
  const onLine = (line: string): void => {
    lines.push(line);
    const label = packageOfStep(line);
    if (label) run.onCount({ done: Math.min(++done, total), total, label });
  };
  const options = { allowFailure: true, sandbox, env: { ...ENVIRONMENT, PATH: path } };
  if (run.halfDone) await host.run([...prefix, "dpkg", ...forced, "--configure", "--pending"], options);
  const settings = [`DPkg::Path=${path}`, ...forced.map((option) => `DPkg::Options::=${option}`)];
  const argv = ["apt-get", ...APT_OPTIONS, ...settings.flatMap((setting) => ["-o", setting])];
  const repair = run.halfDone ? ["--fix-broken"] : [];
  const { exitCode, stderr } = await host.run([...prefix, ...argv, ...repair, ...request], { ...options, onLine });
  if (exitCode === 0) return { error: null, failures: [] };
  const lastWords = stderr.match(/^E: .*/gm) ?? stderr.trim().split("\n").slice(-5);
  return { error: lastWords.join("\n") || `apt-get exited with ${exitCode}`, failures: parseDpkgFailures(lines) };
}
