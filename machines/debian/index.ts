import { downloadPackages, listPackagedFiles } from "../../src/actions/apt/download.ts";
import { fetchLists } from "../../src/actions/apt/fetch-lists.ts";
import { solveTransaction } from "../../src/actions/apt/solve.ts";
import { checkTargetSources } from "../../src/actions/apt/sources.ts";
import { rehearseTransaction, runTransaction } from "../../src/actions/apt/transaction.ts";
import { backUpBootCode, installInterimBootLoader, updateBootCode } from "../../src/actions/boot/boot-code.ts";
import { setDefaultKernel } from "../../src/actions/boot/default-kernel-debian.ts";
import { armGuard, extendMenus, planGuard, proveGuard } from "../../src/actions/boot/guard.ts";
import { beginProbation, disarmBootGuard, findFreeWatchdog } from "../../src/actions/boot/probation.ts";
import { waitForBoot } from "../../src/actions/health/wait-for-boot.ts";
import { keepSysctlSettings } from "../../src/actions/kernel/sysctl.ts";
import { tryLoginAfter, tryLoginBefore } from "../../src/actions/login/try-login.ts";
import { checkStage, checkStageBeforeReboot, copyAhead } from "../../src/actions/outage/check-stage.ts";
import { estimateOutage, measureOutage, watchForShutdown } from "../../src/actions/outage/duration.ts";
import { verifyRelease } from "../../src/actions/release/verify-release.ts";
import { giveUpRollback, planRestorePoint } from "../../src/actions/restore-point/plan.ts";
import {
  makeSelinuxPermissive,
  relabelAfterRollback,
  restoreSelinuxMode,
  scheduleRelabel,
} from "../../src/actions/selinux/relabel.ts";
import { defineMachine } from "../../src/engine/definition/machine.ts";
import { stagesOf } from "../stages.ts";
import { trialOf } from "../trial.ts";

const stages = stagesOf("debian-upgrade");

// It has the id and the phases of the EL upgrade, so that commands and drop-ins are the same on both.
export default defineMachine({
  id: "upgrade",
  afterRollback: stages.afterRollback,
  phases: [
    { id: "facts", analysis: true, actions: stages.facts },
    {
      id: "checks",
      analysis: true,
      actions: [...stages.checks, planGuard],
    },
    { id: "solve", analysis: true, actions: [fetchLists, checkTargetSources, solveTransaction] },
    {
      id: "download",
      analysis: true,
      // A rehearsal is long, and tells nothing while something else blocks.
      onError: "finish-phase",
      actions: [downloadPackages, listPackagedFiles, ...stages.transactionChecks, planRestorePoint],
    },
    {
      id: "rehearse",
      analysis: true,
      actions: [rehearseTransaction, ...stages.rehearsalChecks, estimateOutage, trialOf(stages)],
    },
    {
      id: "prepare",
      reboot: "offline",
      actions: [
        tryLoginBefore,
        ...stages.preparations,
        ...stages.fixes,
        keepSysctlSettings,
        makeSelinuxPermissive,
        extendMenus,
        findFreeWatchdog,
        armGuard,
        copyAhead,
        checkStageBeforeReboot,
        watchForShutdown,
      ],
    },
    {
      id: "transaction",
      actions: [
        proveGuard,
        checkStage,
        backUpBootCode,
        relabelAfterRollback,
        ...stages.beforeTransaction,
        giveUpRollback,
        runTransaction,
      ],
    },
    { id: "applications", actions: stages.afterTransaction },
    {
      id: "finalize",
      reboot: true,
      actions: [
        installInterimBootLoader,
        updateBootCode,
        setDefaultKernel,
        scheduleRelabel,
        beginProbation,
        disarmBootGuard,
      ],
    },
    {
      id: "first-boot",
      onError: "finish-phase",
      actions: [waitForBoot, measureOutage, tryLoginAfter, restoreSelinuxMode, verifyRelease, ...stages.verifications],
    },
  ],
});
