import { installInterimBootLoader, updateBootCode } from "../src/actions/boot/boot-code.ts";
import { setDefaultKernel } from "../src/actions/boot/default-kernel-el.ts";
import { moveEfiSettings, replaceEfiEntry } from "../src/actions/boot/efi-entry.ts";
import { leaveOldLoaders } from "../src/actions/boot/old-loaders.ts";
import { beginProbation, disarmBootGuard, pinKernelArguments } from "../src/actions/boot/probation.ts";
import { labelFiles } from "../src/actions/selinux/label-files.ts";
import { scheduleRelabel } from "../src/actions/selinux/relabel.ts";
import type { Phase } from "../src/engine/definition/machine.ts";

/** Makes an Enterprise Linux host boot its new system. The order keeps it bootable at every instant. */
export const finalize: Phase = {
  id: "finalize",
  reboot: true,
  actions: [
    installInterimBootLoader,
    updateBootCode,
    moveEfiSettings,
    setDefaultKernel,
    replaceEfiEntry,
    pinKernelArguments,
    labelFiles,
    scheduleRelabel,
    beginProbation,
    leaveOldLoaders,
    disarmBootGuard,
  ],
};
