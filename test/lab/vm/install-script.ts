import { efiDirectory } from "../build/adapt-boot.ts";
import { EL8 } from "../releases.ts";
import type { Installation } from "./disks.ts";
import type { VmLayout } from "./layouts.ts";
import { KERNEL_ARGUMENTS } from "./qemu.ts";

export const INSTALLER = "/lab-install";
export const INSTALLED = "lab: installed";

const EFI = efiDirectory(EL8);

/** Run in the new root, with `kernel`, `disks` and `arguments` set. */
const BOOT_LOADERS = {
  bios: `menu=/boot/grub2/grub.cfg
for disk in $disks; do grub2-install --target=i386-pc $disk; done`,
  uefi: `menu=${EFI}/grub.cfg
rm /boot/grub2/grub.cfg
mv /boot/grub2/grubenv ${EFI}/grubenv
ln -s ..${EFI.replace("/boot", "")}/grubenv /boot/grub2/grubenv
modprobe efivarfs; mount -t efivarfs efivarfs /sys/firmware/efi/efivars
efibootmgr --create --disk /dev/vda --part 1 --label AlmaLinux --loader ${EFI.replace("/boot/efi", "")}/grubx64.efi`,
};

function enterpriseSetup({ firmware }: VmLayout): string {
  return `dracut --force /boot/initramfs-$kernel.img $kernel
${BOOT_LOADERS[firmware]}
grub2-mkconfig -o $menu
grub2-set-default "$(grep -o "gnulinux-[^']*-advanced-[^']*" $menu | head -n 1)"`;
}

const DEBIAN_SETUP = `update-initramfs -u
echo "grub-pc grub-pc/install_devices multiselect /dev/vda" | debconf-set-selections
grub-install /dev/vda
update-grub`;

/** How a host of one of the lab's plain images is installed. */
export function plainInstallation(layout: VmLayout, isDebian: boolean): Installation {
  const setup = isDebian ? DEBIAN_SETUP : enterpriseSetup(layout);
  return { layout, kernelArguments: `${KERNEL_ARGUMENTS} net.ifnames=0`, setup };
}

/** Process 1 of the installer, whose root is a copy of the image. It runs inside the virtual machine, and only there. */
export function installScript({ layout, kernelArguments, setup, lastly = "" }: Installation): string {
  return `#!/bin/sh -ex
[ $$ = 1 ] && grep -q init=${INSTALLER} /proc/cmdline || exit 1
export PATH=/usr/sbin:/usr/bin kernel=$(uname -r) arguments=
export disks="${["/dev/vda", "/dev/vdb"].slice(0, layout.disks).join(" ")}"
umask 022; ETC=/run/etc; mkdir -p $ETC
# As a child of process 1, udevd would kill all else in its cgroup.
(/usr/lib/systemd/systemd-udevd --daemon; :); udevadm trigger --action=add --subsystem-match=block; udevadm settle
add() {
  mkdir -p /mnt$2; mount -t $3 -o \${4:-defaults} $1 /mnt$2
  case $1 in /dev/mapper/*) source=$1 ;; *) source=UUID=$(blkid -p -o value -s UUID $1) ;; esac
  echo "$source $2 $3 \${4:-defaults} 0 0" >> $ETC/fstab
}
${layout.script}
mount --bind / /media
cp -a /media/. /mnt
cp -a $ETC/. /mnt/etc
rm -f /mnt${INSTALLER} /mnt/etc/lab-diskless
udevadm trigger --subsystem-match=block; udevadm settle
for dir in dev proc sys run; do mount --bind /$dir /mnt/$dir; done
chroot /mnt sh -ex <<'END'
sed -i -e "s|^GRUB_CMDLINE_LINUX=.*|GRUB_CMDLINE_LINUX=\\"${kernelArguments} $arguments\\"|" \\
  -e 's/^GRUB_TIMEOUT=.*/GRUB_TIMEOUT=0/; s/"quiet"/""/; s/^#GRUB_TERMINAL=/GRUB_TERMINAL=/' /etc/default/grub
${setup}
END
${lastly}
umount --recursive /mnt
sync
echo "${INSTALLED}"
echo o > /proc/sysrq-trigger
sleep 60
`;
}
