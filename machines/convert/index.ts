import { backUpBootCode } from "../../src/actions/boot/boot-code.ts";
import { installInterimEfiLoader, planEfiMove } from "../../src/actions/boot/efi-entry.ts";
import { armGuard, extendMenus, planGuard, proveGuard } from "../../src/actions/boot/guard.ts";
import { keepOldLoaders } from "../../src/actions/boot/old-loaders.ts";
import { findFreeWatchdog } from "../../src/actions/boot/probation.ts";
import { chooseConversionRepositories } from "../../src/actions/conversion/choose-repositories.ts";
import { foreseeLeftovers } from "../../src/actions/conversion/leftovers.ts";
import { poolKind } from "../../src/actions/conversion/pool.ts";
import { registrationKind } from "../../src/actions/conversion/registration.ts";
import { subscribe } from "../../src/actions/conversion/subscription.ts";
import { buildUserspace } from "../../src/actions/dnf/build-userspace.ts";
import { downloadPackages } from "../../src/actions/dnf/download.ts";
import { solveTransaction } from "../../src/actions/dnf/solve.ts";
import { rehearseTransaction, runTransaction } from "../../src/actions/dnf/transaction.ts";
import { waitForBoot } from "../../src/actions/health/wait-for-boot.ts";
import { tryLoginAfter, tryLoginBefore } from "../../src/actions/login/try-login.ts";
import { checkStage, checkStageBeforeReboot, copyAhead } from "../../src/actions/outage/check-stage.ts";
import { estimateOutage, measureOutage, watchForShutdown } from "../../src/actions/outage/duration.ts";
import { verifyRelease } from "../../src/actions/release/verify-release.ts";
import { giveUpRollback, planRestorePoint } from "../../src/actions/restore-point/plan.ts";
import { makeSelinuxPermissive, relabelAfterRollback, restoreSelinuxMode } from "../../src/actions/selinux/relabel.ts";
import { defineMachine } from "../../src/engine/definition/machine.ts";
import { finalize } from "../finalize-el.ts";
import { stagesOf } from "../stages.ts";
import { trialOf } from "../trial.ts";

const stages = stagesOf("conversion");

export default defineMachine({
  id: "convert",
  changeKinds: [registrationKind, poolKind],
  afterRollback: stages.afterRollback,
  phases: [
    { id: "facts", analysis: true, actions: stages.facts },
    { id: "checks", analysis: true, actions: [...stages.checks, planGuard, planEfiMove] },
    {
      id: "solve",
      analysis: true,
      actions: [subscribe, chooseConversionRepositories, buildUserspace, solveTransaction, foreseeLeftovers],
    },
    {
      id: "download",
      analysis: true,
      onError: "finish-phase",
      actions: [downloadPackages, ...stages.transactionChecks, planRestorePoint],
    },
    { id: "rehearse", analysis: true, actions: [rehearseTransaction, estimateOutage, trialOf(stages)] },
    {
      id: "prepare",
      reboot: "offline",
      actions: [
        tryLoginBefore,
        ...stages.preparations,
        ...stages.fixes,
        makeSelinuxPermissive,
        installInterimEfiLoader,
        keepOldLoaders,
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
    finalize,
    {
      id: "first-boot",
      onError: "finish-phase",
      actions: [waitForBoot, measureOutage, tryLoginAfter, restoreSelinuxMode, verifyRelease, ...stages.verifications],
    },
  ],
});
