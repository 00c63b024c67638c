import { holdsTwoCores } from "../../host/grub/core-switch.ts";
import { formatBytes } from "../../host/sizes.ts";
import { DpkgState } from "../apt/models.ts";
import type { Hit } from "../common/define-check.ts";
import { defineCheck } from "../common/define-check.ts";
import { resourcesOf } from "../common/findings.ts";
import { Platform } from "../platform/models.ts";
import { BootDisks, BootScripts } from "./models.ts";

export const checkCutWindows = defineCheck({
  id: "CHECK_POWER_CUT_WINDOWS",
  title: "Check that GRUB can be replaced in a way that survives a power cut",
  facts: { platform: Platform, boot: BootDisks },
  rules: {
    FOUND_UNGUARDED_BOOT_CODE: {
      level: "WARNING",
      title: "A power cut while GRUB's core is written would leave the host unable to boot",
      description: "The gap before the first partition has no room for the second core that covers this moment.",
    },
  },
  *inspect({ platform, boot }): Iterable<Hit> {
    if (platform.firmware !== "bios") return;
    for (const { device, gap } of boot.disks.filter((disk) => !holdsTwoCores(disk.gap - 512))) {
      yield {
        id: "FOUND_UNGUARDED_BOOT_CODE",
        diagnosis: `${device} has ${formatBytes(gap, Math.floor)} there.`,
        remediations: [{ hint: "Have a rescue system at hand, or move that partition so that it starts at 1 MiB." }],
      };
    }
  },
});

export const checkEfiCutWindow = defineCheck({
  id: "CHECK_EFI_POWER_CUT_WINDOW",
  title: "Check whether a package writes to the EFI partition in place",
  facts: { platform: Platform, dpkg: DpkgState },
  rules: {
    FOUND_UNGUARDED_EFI_LOADER: {
      level: "WARNING",
      title: "A power cut while GRUB is set up could leave the host unable to boot",
      description: "Its package overwrites the boot loader on the EFI partition, where the guard cannot help.",
    },
  },
  *inspect({ platform, dpkg }): Iterable<Hit> {
    const name = dpkg.names.find((each) => /^grub-efi-(amd64|arm64)$/.test(each));
    if (platform.firmware !== "uefi" || name === undefined) return;
    yield {
      id: "FOUND_UNGUARDED_EFI_LOADER",
      diagnosis: `${name} runs grub-install.`,
      remediations: [{ hint: "Have a rescue system at hand." }],
    };
  },
});

export const checkBootScripts = defineCheck({
  id: "CHECK_BOOT_SCRIPTS",
  title: "Check that no package's script writes GRUB's files in place",
  facts: { boot: BootScripts },
  rules: {
    FOUND_UNGUARDED_BOOT_SCRIPT: {
      level: "WARNING",
      title: "A power cut in a package's script could leave the host unable to boot",
      description: "It calls a program of GRUB's by its whole path, so belay cannot put that work off.",
    },
  },
  *inspect({ boot }): Iterable<Hit> {
    for (const { package: name, program } of boot.calls) {
      yield {
        id: "FOUND_UNGUARDED_BOOT_SCRIPT",
        diagnosis: `A script of ${name} calls ${program}.`,
        resources: resourcesOf("package", [name]),
        remediations: [{ hint: `Remove ${name} for the time of the upgrade, or have a rescue system at hand.` }],
      };
    }
  },
});
