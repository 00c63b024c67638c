import { SUBJECTS } from "../../../machines/subjects.ts";
import { BootScripts, GrubTrial } from "../../../src/actions/boot/models.ts";
import { testChecks } from "../support/check-cases.ts";
import { IN_CONTAINER, mounted } from "../support/fixtures.ts";

const GRUBENV = "# GRUB Environment Block\nsaved_entry=abc\n".padEnd(1024, "#");
const defaults = (text: string) => ({ "/etc/default/grub": text });
const booted = (arguments_: string) => ({ "/proc/cmdline": `BOOT_IMAGE=/vmlinuz ro ${arguments_}\n` });
const secureBoot = (value: number) => ({
  "/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c": Uint8Array.of(6, 0, 0, 0, value),
});

/** A BIOS host with /boot on a mirror of sda1 and sdb1, of which the second starts at this sector. */
const mirror = (start: number, table = "dos") => ({
  ...mounted("/boot xfs"),
  "/sys/firmware/": "",
  "/sys/dev/block/8:1": { link: "../../devices/md0" },
  "/sys/devices/md0/slaves/sda1": { link: "../../sda/sda1" },
  "/sys/devices/md0/slaves/sdb1": { link: "../../sdb/sdb1" },
  "/sys/devices/sda/sda1/partition": "1\n",
  "/sys/devices/sda/sda1/start": "2048\n",
  "/sys/devices/sdb/dev": "8:16\n",
  "/sys/devices/sdb/sdb1/partition": "1\n",
  "/sys/devices/sdb/sdb1/start": `${start}\n`,
  "/run/udev/data/b8:16": `E:ID_PART_TABLE_TYPE=${table}\n`,
});

const LINKED_GRUBENV = { "/boot/efi/EFI/a/grubenv": "", "/boot/grub2/grubenv": { link: "../efi/EFI/a/grubenv" } };

testChecks(
  SUBJECTS.boot,
  {
    CHECK_GRUB_CONFIG: {
      quiet: {
        "blank lines, comments, export and a comment after a value": {
          files: {
            ...defaults('\n# it\'s\nexport GRUB_TIMEOUT=5\nGRUB_CMDLINE_LINUX="quiet" # note\n'),
            "/boot/grub2/grubenv": GRUBENV,
          },
        },
        "real shell": {
          files: defaults(
            "if [ -f /a ]; then\n  . /a\nfi\nGRUB_DISTRIBUTOR=\"$(sed 's, release .*$,,g' /a)\"\nunset GRUB_X\n",
          ),
        },
        "grubenv is a dangling link": { files: { "/boot/grub2/grubenv": { link: "../efi/EFI/centos/grubenv" } } },
      },
      fires: {
        FOUND_INVALID_GRUB_DEFAULTS: [
          {
            files: defaults('GRUB_TIMEOUT=5\nGRUB_CMDLINE_LINUX="quiet\nGRUB_DISABLE_RECOVERY="true"\n'),
            says: ["/etc/default/grub, line 2: a quote"],
          },
          { files: defaults("GRUB_CMDLINE_LINUX=quiet splash\n"), says: ['line 1: "splash" is run'] },
          { files: defaults("\nGRUB_TIMEOUT = 5\n"), says: ["line 2"] },
          { files: defaults("# note\r\nGRUB_TIMEOUT=5\r\n"), says: ["line 2", "carriage return"] },
          { files: defaults("\uFEFFGRUB_TIMEOUT=5\n"), says: ["byte-order mark"] },
        ],
        FOUND_DAMAGED_GRUBENV: [
          {
            files: { "/boot/grub2/grubenv": `${GRUBENV}\n` },
            says: [
              "1025 bytes",
              "grub2-editenv /boot/grub2/grubenv create",
              "grub2-editenv /boot/grub2/grubenv set saved_entry=abc",
            ],
          },
        ],
      },
    },
    CHECK_GRUB_MKCONFIG: {
      quiet: { "there is no GRUB": {} },
      fires: {
        FAILED_GRUB_MKCONFIG: [
          { messages: [[GrubTrial, { error: "40_custom: line 3" }]], says: ["40_custom: line 3"] },
        ],
      },
    },
    CHECK_BOOT_ARGUMENTS: {
      quiet: {
        "crashkernel=auto with no kdump": { files: booted("crashkernel=auto") },
        "grubenv's link on UEFI": { files: { ...LINKED_GRUBENV, "/sys/firmware/efi/": "" } },
        "all of /boot/grub is a link, and the kernel is Oracle's": {
          from: 7,
          files: {
            "/boot/grub2/grub.cfg": "",
            "/boot/grub": { link: "grub2" },
            "/etc/sysconfig/kernel": "DEFAULTKERNEL=kernel-uek\n",
          },
        },
        "the vital arguments are saved": {
          files: { ...booted("rd.lvm.lv=a/b quiet"), ...defaults('GRUB_CMDLINE_LINUX="rd.lvm.lv=a/b"') },
        },
        "the saved arguments are computed": {
          files: { ...booted("fips=1"), ...defaults('GRUB_CMDLINE_LINUX="$(cat /a)"') },
        },
        "a container": { files: { "/proc/cmdline": "console=ttyS0\n", ...IN_CONTAINER } },
      },
      fires: {
        FOUND_AUTOMATIC_CRASHKERNEL: [
          { files: { ...booted("crashkernel=auto"), "/usr/bin/kdumpctl": "" }, says: ["crashkernel=auto"] },
        ],
        FOUND_PROVIDER_GRUB: [
          {
            from: 7,
            files: { "/boot/grub2/grub.cfg": "", "/boot/grub/grub.cfg": { link: "../grub2/grub.cfg" } },
            says: ["ln -s grub2 /boot/grub"],
            fixedByCommands: true,
          },
        ],
        FOUND_LINKED_GRUBENV: [
          { files: { ...LINKED_GRUBENV, "/sys/firmware/acpi/": "" }, says: ["/boot/efi/EFI/a/grubenv"] },
        ],
        FOUND_OLD_DEFAULT_KERNEL: [
          { from: 7, files: { "/etc/sysconfig/kernel": "DEFAULTKERNEL=kernel\n" }, says: ["line 1"] },
        ],
        FOUND_FOREIGN_BOOT_LOADER: [{ files: { "/proc/cmdline": "root=/dev/sda ro\n" }, says: ["BOOT_IMAGE"] }],
        FOUND_UNSAVED_BOOT_ARGUMENT: [
          {
            files: { ...booted("rd.lvm.lv=a/b rd.lvm.lv=a/c"), ...defaults("GRUB_CMDLINE_LINUX=rd.lvm.lv=a/b") },
            says: ["Add rd.lvm.lv=a/c to"],
          },
        ],
      },
    },
    CHECK_CGROUPS: {
      quiet: {
        "a later argument turns v2 on": {
          from: 9,
          files: booted("systemd.unified_cgroup_hierarchy=0 systemd.unified_cgroup_hierarchy"),
        },
      },
      fires: {
        FOUND_CGROUPS_V1: [
          { from: 9, files: booted("systemd.unified_cgroup_hierarchy=false"), says: ["--remove-args"] },
        ],
      },
    },
    CHECK_BIOS_BOOT: {
      quiet: {
        "a gap of 1 MiB": { from: 7, files: mirror(2048) },
        "GPT, where GRUB has a partition": { from: 7, files: mirror(34, "gpt") },
        UEFI: { from: 7, files: { ...mirror(63), "/sys/firmware/efi/": "" } },
        "an old menu beside GRUB 2": {
          from: 7,
          files: { ...mirror(2048), "/boot/grub/menu.lst": "", "/boot/grub2/grub.cfg": "" },
        },
      },
      fires: {
        FOUND_SMALL_BOOT_GAP: [{ from: 7, files: mirror(63), says: ["/dev/sdb starts at sector 63"] }],
        FOUND_GRUB_LEGACY: [
          {
            from: 7,
            files: { ...mirror(2048), "/boot/grub/grub.conf": "" },
            says: ["grub2-install /dev/sda", "grub2-install /dev/sdb"],
          },
        ],
      },
    },
    CHECK_POWER_CUT_WINDOWS: {
      quiet: {
        "a gap of 1 MiB": { files: mirror(2048) },
        UEFI: { files: { ...mirror(63), "/sys/firmware/efi/": "" } },
      },
      fires: { FOUND_UNGUARDED_BOOT_CODE: [{ files: mirror(63), says: ["/dev/sdb has 31.5 KiB"] }] },
    },
    CHECK_BOOT_SCRIPTS: {
      quiet: { "no such call": { messages: [[BootScripts, { calls: [] }]] } },
      fires: {
        FOUND_UNGUARDED_BOOT_SCRIPT: [
          {
            messages: [[BootScripts, { calls: [{ package: "acme", program: "/sbin/grub2-install" }] }]],
            says: ["acme calls /sbin/grub2-install"],
          },
        ],
      },
    },
    CHECK_SECURE_BOOT: {
      quiet: {
        "it is off": { files: secureBoot(0), options: { targetOs: "rocky" } },
        "the distribution stays": { files: secureBoot(1) },
      },
      fires: { FOUND_SECURE_BOOT: [{ files: secureBoot(1), options: { targetOs: "rocky" }, says: ["firmware"] }] },
    },
    CHECK_SECURE_BOOT_FOR_CONVERSION: {
      quiet: { "it is off": { files: secureBoot(0) } },
      fires: { FOUND_SECURE_BOOT: [{ files: secureBoot(1), says: ["firmware"] }] },
    },
  },
  {
    FOUND_DAMAGED_GRUBENV: {
      files: { "/boot/grub2/grubenv": { link: "../efi/grubenv" }, "/boot/efi/grubenv": `${GRUBENV}\n` },
      path: "/boot/efi/grubenv",
      after: GRUBENV,
    },
  },
  {
    FOUND_INVALID_GRUB_DEFAULTS: { files: defaults('GRUB_TIMEOUT=5\nGRUB_CMDLINE_LINUX="quiet"\n') },
    FOUND_DAMAGED_GRUBENV: { files: { "/boot/grub2/grubenv": GRUBENV } },
    FAILED_GRUB_MKCONFIG: { messages: [[GrubTrial, { error: null }]] },
    FOUND_FOREIGN_BOOT_LOADER: { files: booted("root=/dev/sda") },
    FOUND_UNSAVED_BOOT_ARGUMENT: { files: defaults('GRUB_CMDLINE_LINUX="rd.lvm.lv=a/b rd.lvm.lv=a/c"') },
    FOUND_CGROUPS_V1: { files: booted("") },
    FOUND_SMALL_BOOT_GAP: { files: mirror(2048) },
    FOUND_GRUB_LEGACY: { files: { "/boot/grub2/grub.cfg": "" } },
    FOUND_UNGUARDED_BOOT_CODE: { files: mirror(2048) },
    FOUND_UNGUARDED_BOOT_SCRIPT: { messages: [[BootScripts, { calls: [] }]] },
    FOUND_SECURE_BOOT: { files: secureBoot(0) },
  },
);
