import { copyFileSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import { inTree } from "./chroot.ts";
import { renameKernel } from "./kernel-name.ts";
import type { Tree } from "./tree.ts";

/** All that the lab's virtual machines can use. */
const MODULES =
  `virtio_pci virtio_blk virtio_net virtio-rng loop dm-crypt dm-snapshot raid1 xts ecb crc32c_generic xfs vfat
  nls_ascii nls_cp437 nls_utf8 overlay efivarfs autofs4 unix af_packet i6300esb`.split(/\s+/);

export function dropOtherModules(tree: Tree, dir: string, alsoKept?: RegExp): void {
  const isKept = (name: string): boolean => MODULES.includes(name) || Boolean(alsoKept?.test(name));
  const lines = tree.read(`${dir}/modules.dep`).trim().split("\n");
  const modules = lines.map((line) => line.split(/:? |:$/).filter(Boolean));
  const kept = new Set(modules.filter(([file = ""]) => isKept(basename(file).replace(/\..*/, ""))).flat());
  for (const path of tree.walk(`${dir}/kernel`)) {
    if (![...kept].some((file) => `${dir}/${file}/`.startsWith(`${path}/`))) tree.remove(path);
  }
}

/**
 * Gives the kernel its EL name, and packs a small initramfs that finds any plain virtio disk. Containers take that in
 * place of running dracut, and the installer of virtual machines boots with it.
 */
export async function adaptKernel(tree: Tree, debian: string, kernel: string): Promise<void> {
  const [uname = ""] = tree.list("/usr/lib/modules");
  const dir = `/usr/lib/modules/${kernel}`;
  for (const name of ["vmlinuz", "config", "System.map"]) {
    tree.move("kernel-core", `/boot/${name}-${uname}`, `/boot/${name}-${kernel}`);
  }
  copyFileSync(
    await renameKernel(join(debian, `boot/vmlinuz-${uname}`), uname, kernel),
    tree.at(`/boot/vmlinuz-${kernel}`),
  );
  tree.remove(`/boot/initrd.img-${uname}`);
  renameSync(tree.at(`/usr/lib/modules/${uname}`), tree.at(dir));
  dropOtherModules(tree, dir);
  await inTree(tree.root, [], ["depmod", kernel]);
  const content = ["--modules", "dash base rootfs-block kernel-modules", "--drivers", "virtio_pci virtio_blk"];
  const options = ["--no-hostonly", "--nostrip", "--no-early-microcode", "--compress", "zstd -1"];
  await inTree(tree.root, [], ["dracut", ...options, ...content, `${dir}/initramfs.img`, kernel]);
}
