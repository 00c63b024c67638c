import { z } from "zod";
import { defineModel } from "../../engine/definition/model.ts";
import { Ticket } from "../../host/grub/ticket.ts";

export const GrubConfig = defineModel(
  "GrubConfig",
  z.object({
    /** Why a shell cannot read /etc/default/grub, or would not set what it seems to set. */
    problems: z.array(z.object({ line: z.number(), reason: z.string() })),
    /** GRUB_CMDLINE_LINUX and its _DEFAULT. Null where only running the file would tell. */
    commandLine: z.string().nullable(),
    damagedEnvironment: z.object({ file: z.string(), defect: z.string(), variables: z.array(z.string()) }).nullable(),
  }),
);
export type GrubConfig = z.infer<typeof GrubConfig>;

export const BootDisks = defineModel(
  "BootDisks",
  z.object({
    /** The disks beneath /boot that have an MBR partition table, with the bytes before the first partition. */
    disks: z.array(z.object({ device: z.string(), gap: z.number() })),
    /** GRUB Legacy's menu, on a host that has none for GRUB 2. */
    legacyMenu: z.string().nullable(),
  }),
);
export type BootDisks = z.infer<typeof BootDisks>;

/** Where a script of the transaction calls grub2-install or grub2-mkconfig by its whole path. */
export const BootScripts = defineModel(
  "BootScripts",
  z.object({ calls: z.array(z.object({ package: z.string(), program: z.string() })) }),
);

/** The error from a trial run of grub2-mkconfig. */
export const GrubTrial = defineModel("GrubTrial", z.object({ error: z.string().nullable() }));
export type GrubTrial = z.infer<typeof GrubTrial>;

/** The kernel and initramfs that the guard boots. Null where the host's boot loader cannot carry a guard. */
export const GuardPlan = defineModel(
  "GuardPlan",
  z.object({ boot: z.object({ kernel: z.string(), initramfs: z.string().nullable() }).nullable() }),
);

/** Produced where the guard stays armed until the health check has passed. */
export const OnProbation = defineModel("OnProbation", z.object({ ticket: Ticket, tries: z.number() }));

/** Produced where none of the host's programs feeds a watchdog. */
export const FreeWatchdog = defineModel("FreeWatchdog", z.object({}));

/** Produced where the firmware boots a copy of the old loaders. It names their own folder on the EFI partition. */
export const KeptLoaders = defineModel("KeptLoaders", z.object({ folder: z.string() }));

/** The disks to which the package grub-pc is told to install GRUB. */
export const GrubTargets = defineModel(
  "GrubTargets",
  z.object({
    /** None is named, and that was never confirmed. */
    unanswered: z.boolean(),
    missing: z.array(z.string()),
    /** They are not among the disks whose boot code belay backs up and updates. */
    uncovered: z.array(z.string()),
    /** belay updates the boot code itself, in a way that survives a power cut. */
    updatedByBelay: z.boolean(),
  }),
);
export type GrubTargets = z.infer<typeof GrubTargets>;
