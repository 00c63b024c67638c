import { changes } from "../../backup/changes.ts";
import { TRIES, UNPROVEN_FILE } from "../../backup/probation/state.ts";
import { unprovenKind } from "../../backup/probation/unproven.ts";
import { markWhole } from "../../backup/restore-point/early-restore.ts";
import { whileBeating } from "../../backup/restore-point/outage.ts";
import { earlyStores, openRestorePoint, systemKind } from "../../backup/restore-point/system.ts";
import { scriptWorkKind } from "../../backup/script-work/kind.ts";
import type { Action, ActionContext } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import type { Model } from "../../engine/definition/model.ts";
import type { FindingInput } from "../../report/finding.ts";
import type { Stage } from "../../staging/stage.ts";
import { discardStage, forgetStage, hasStage, readStage } from "../../staging/stage.ts";
import { compareWithHost } from "../../staging/staleness.ts";
import { switchTo } from "../../staging/switch.ts";
import { KeyFiles } from "../login/models.ts";
import { PackagedPaths } from "../packages/models.ts";
import { RestorePointPlan } from "../restore-point/models.ts";
import { withSilenceLimit } from "./silence.ts";
import { fellBack } from "./staging.ts";

/** How a package manager's run ended. One that is not complete has a finding that says why. */
export interface Outcome {
  complete: boolean;
  findings: FindingInput[];
}

export interface Attempt {
  hasRestorePoint: boolean;
  /** With no restore point, a second attempt finds the first one's work, and can only do what is left. */
  halfDone: boolean;
}

const SWITCHING = "switching to the stage";

/** Lists the stores of the restore point. */
export function indexFile({ workDirectory }: ActionContext): string {
  return `${workDirectory}/restore-point.json`;
}

/** Returns the files whose times tell how long the transaction has run. */
async function takeRestorePoint(context: ActionContext): Promise<string[]> {
  const { host, backup, workDirectory, consume, consumeOne } = context;
  const [index, beatFile] = [indexFile(context), `${workDirectory}/transaction-alive`];
  const keyFiles = consume(KeyFiles).flatMap(({ patterns }) => patterns);
  await backup.push(changes.of(systemKind, { paths: consumeOne(PackagedPaths).file, index, keyFiles }));
  await backup.push(changes.of(scriptWorkKind, { beatFile }));
  return [host.realPath(beatFile), ...(await openRestorePoint(host, index)).map((store) => store.beatFile)];
}

async function watchLaterBoots(context: ActionContext): Promise<void> {
  const { host, backup, options } = context;
  const stores = await earlyStores(host, indexFile(context));
  await backup.push(changes.of(unprovenKind, { stores, tries: TRIES, timeoutSeconds: options.bootTimeout, boots: 0 }));
}

/** Undefined where there is no stage, or it cannot be used. The restore point is not yet taken, since it moves ctimes. */
async function claimStage(context: ActionContext): Promise<Pick<Stage, "layers" | "steps"> | undefined> {
  const { host, workDirectory, report } = context;
  const begun = `${workDirectory}/switch-begun`;
  let reasons = ["The switch was cut short, and the host was put back as it was."];
  if (await hasStage(host, workDirectory)) {
    const stage = await readStage(host, workDirectory);
    // Only belay has run since CHECK_STAGE.
    const comparison = compareWithHost(host.root, stage, { isOwn: () => true, ignored: stage.anticipated });
    await host.writeFile(begun, "");
    await forgetStage(host, workDirectory);
    if (comparison.reasons.length === 0) return { layers: stage.layers, steps: comparison.steps };
    ({ reasons } = comparison);
  }
  if (!(await host.exists(begun))) return undefined;
  await discardStage(host, workDirectory);
  report(fellBack(reasons));
  return undefined;
}

/** One action, so that an interrupted transaction is undone by its own restore point before it runs again. */
export function defineTransaction(transaction: {
  consumes: readonly Model[];
  apply(context: ActionContext, attempt: Attempt): Promise<Outcome>;
  /** After a switch: does what the stage has left. */
  complete(context: ActionContext): Promise<Outcome>;
}): Action {
  return defineAction({
    id: "RUN_TRANSACTION",
    title: "Replace the packages",
    consumes: [...transaction.consumes, PackagedPaths, RestorePointPlan, KeyFiles],
    estimates: { run: 300, finish: 12, revert: 30, setsPace: true },
    async run(context): Promise<void> {
      const { host, backup, log, workDirectory, consumeOne, report } = context;
      const announce = (label: string): void => {
        log.info(label);
        context.progress({ done: 0, total: 0, label });
      };
      const hasRestorePoint = consumeOne(RestorePointPlan).possible;
      const begun = `${workDirectory}/transaction-begun`;
      const halfDone = !hasRestorePoint && (await host.exists(begun));
      const staged = await claimStage(context);
      if (hasRestorePoint) announce("taking the restore point");
      else await host.writeFile(begun, "");
      const beatFiles = hasRestorePoint ? await takeRestorePoint(context) : [];
      const { complete, findings } = await whileBeating(beatFiles, async () => {
        announce(staged ? SWITCHING : "checking the packages");
        if (!staged)
          return withSilenceLimit(context, (limited) => transaction.apply(limited, { hasRestorePoint, halfDone }));
        await switchTo(host.root, staged, () => context.progress({ done: 0, total: 0, label: SWITCHING }));
        announce("setting up what needs the real machine");
        return withSilenceLimit(context, transaction.complete);
      });
      report(...findings);
      if (!complete) return;
      if (hasRestorePoint) await watchLaterBoots(context);
      await backup.seal("action");
      await markWhole(host);
    },
    async finish({ host, backup, log }): Promise<void> {
      await host.remove(UNPROVEN_FILE);
      // A failure here costs only that a rollback keeps more files.
      await backup.seal("run").catch((err: unknown) => log.warn({ err }, "The seal was not renewed"));
    },
  });
}
