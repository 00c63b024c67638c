import { join } from "node:path";
import { stage } from "../cache.ts";
import { debianMirror } from "../prerequisites.ts";
import { run } from "../run.ts";

export const PACKAGES =
  `systemd systemd-sysv udev dbus rpm dnf python3 mount login passwd gnupg attr libcap2-bin iproute2
  iputils-ping procps openssh-server cron kmod ca-certificates e2fsprogs zstd mawk dracut linux-image-cloud-amd64
  grub2-common grub-pc-bin sudo`.split(/\s+/);
/** In every repository, but installed only in virtual machines. */
const DISK_PACKAGES = "lvm2 cryptsetup-bin mdadm xfsprogs dosfstools efibootmgr grub-efi-amd64-bin".split(" ");
const LEFT_OUT = ["doc", "man", "info", "locale", "lintian"];

/** Returns a plain Debian tree of the suite, with these packages. */
export async function mmdebstrap(
  name: string,
  suite: string,
  packages: string[],
  more: string[] = [],
): Promise<string> {
  const options = [
    "--mode=root",
    "--variant=essential",
    `--include=${packages.join(",")}`,
    '--aptopt=Acquire::Check-Valid-Until "false"',
    '--aptopt=Acquire::Check-Date "false"',
    "--dpkgopt=force-unsafe-io",
    ...LEFT_OUT.map((name) => `--dpkgopt=path-exclude=/usr/share/${name}/*`),
    // Later suites are born with a merged /usr.
    ...(suite === "bookworm" ? ["--hook-dir=/usr/share/mmdebstrap/hooks/merged-usr"] : []),
    ...more,
  ];
  const dir = await stage(name, options, async (dir) => {
    const isolated = ["unshare", "--mount", "--uts", "--pid", "--fork", "--kill-child"];
    await run([...isolated, "mmdebstrap", ...options, suite, join(dir, "tree"), await debianMirror()]);
  });
  return join(dir, "tree");
}

/** Returns the Debian tree that an EL release is made of. */
export function bootstrap(suite: string): Promise<string> {
  // Debian 12's systemd includes this.
  const unlocker = suite === "bookworm" ? [] : ["systemd-cryptsetup"];
  return mmdebstrap(`debian-${suite}`, suite, [...PACKAGES, ...DISK_PACKAGES, ...unlocker]);
}
