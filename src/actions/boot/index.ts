import type { Subject } from "../common/subject.ts";
import { ALL, CONVERSION, DEBIAN, EL, EL_UPGRADE, UPGRADES } from "../common/subject.ts";
import { checkBiosBoot, readBootDisks } from "./bios-boot.ts";
import { checkBootArguments, checkCgroups } from "./boot-arguments.ts";
import { bootFiles } from "./boot-files.ts";
import { checkBootScripts, checkCutWindows, checkEfiCutWindow } from "./cut-windows.ts";
import { copyEfiMenu } from "./efi-menu.ts";
import { checkGrubConfig, readGrubConfig } from "./grub-config.ts";
import { checkGrubMkconfig, tryGrubMkconfig } from "./grub-mkconfig.ts";
import { checkGrubTargets, readGrubTargets } from "./grub-targets.ts";
import { kdump } from "./kdump.ts";
import { guardAgainstRevocation, noteLoaders } from "./revocation.ts";
import { checkSecureBoot, checkSecureBootForConversion } from "./secure-boot.ts";

export const boot: Subject = {
  facts: [
    [readGrubConfig, ALL],
    [readBootDisks, ALL],
    [readGrubTargets, DEBIAN],
    [bootFiles.fact, EL_UPGRADE],
    [kdump.fact, EL_UPGRADE],
  ],
  checks: [
    [checkSecureBoot, EL_UPGRADE],
    [checkGrubConfig, ALL],
    [checkBootArguments, EL],
    [checkCgroups, EL_UPGRADE],
    [checkBiosBoot, EL_UPGRADE],
    [checkGrubTargets, DEBIAN],
    [tryGrubMkconfig, CONVERSION],
    [checkSecureBootForConversion, CONVERSION],
    [checkGrubMkconfig, CONVERSION],
    [bootFiles.check, EL_UPGRADE],
    [kdump.check, EL_UPGRADE],
    [checkCutWindows, ALL],
    [checkEfiCutWindow, DEBIAN],
  ],
  transactionChecks: [[checkBootScripts, EL]],
  preparations: [[copyEfiMenu, UPGRADES]],
  beforeTransaction: [[noteLoaders, ALL]],
  afterTransaction: [
    [bootFiles.migration, EL_UPGRADE],
    [kdump.migration, EL_UPGRADE],
    [guardAgainstRevocation, ALL],
  ],
};
