import { statfsSync } from "node:fs";
import type { Action, ActionContext } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import type { Model } from "../../engine/definition/model.ts";
import { Outlook } from "../../engine/definition/outlook.ts";
import { formatBytes } from "../../host/sizes.ts";
import type { Overlay } from "../../packages/overlay.ts";
import { createOverlay, OVERLAY_RESERVE } from "../../packages/overlay.ts";
import type { FindingInput } from "../../report/finding.ts";
import { stageFolders } from "../../staging/stage.ts";
import { RehearsedTimes } from "../outage/models.ts";
import { TransactionFootprint } from "../packages/models.ts";
import { RehearsedLayers } from "../trial/models.ts";
import type { Outcome } from "./define-transaction.ts";
import { RehearsedSystem, sampleRehearsedSystem } from "./rehearsed-system.ts";
import { withSilenceLimit } from "./silence.ts";
import type { Remainder, Staged } from "./staging.ts";
import { fellBack, STAGING_INPUTS, tryToStage } from "./staging.ts";

export interface Rehearsed extends Outcome {
  /** New files beside edited configuration files. */
  configCopies: string[];
  vanishedUnits: string[];
  /** Of a stage that is complete. */
  remainder?: Remainder;
}
type Timed = Rehearsed & { seconds: number };

interface Rehearsal {
  consumes: readonly Model[];
  /** What the package manager's names for copies of configuration files mean. */
  aboutCopies: string;
  rehearse(context: ActionContext, overlay: Overlay, isStage: boolean): Promise<Rehearsed>;
}

/** Beside the packages' own files: the databases, an initramfs, and what scripts generate. */
const GENERATED_BYTES = 512 * 2 ** 20;

function sideEffects({ configCopies, vanishedUnits }: Rehearsed, aboutCopies: string): FindingInput[] {
  const findings: FindingInput[] = [];
  if (configCopies.length > 0) {
    findings.push({
      level: "INFO",
      id: "FORESAW_CONFIG_COPIES",
      title: "Edited configuration files will need merging",
      description: aboutCopies,
      diagnosis: configCopies.join("\n"),
      resources: configCopies.map((title) => ({ scheme: "file", title })),
    });
  }
  if (vanishedUnits.length > 0) {
    findings.push({
      level: "WARNING",
      id: "FORESAW_VANISHING_SERVICES",
      title: "Enabled services will no longer exist",
      diagnosis: vanishedUnits.join(", "),
      tags: ["services"],
      resources: vanishedUnits.map((title) => ({ scheme: "service", title })),
      remediations: [{ hint: "Find what takes their place in the target release before you upgrade." }],
    });
  }
  return findings;
}

async function stageOrRehearse(
  context: ActionContext,
  scratch: string,
  rehearse: Rehearsal["rehearse"],
): Promise<Staged<Timed>> {
  const timed = async (inner: ActionContext, overlay: Overlay, isStage: boolean): Promise<Timed> => {
    const began = performance.now();
    const rehearsed = await withSilenceLimit(inner, (limited) => rehearse(limited, overlay, isStage));
    return { ...rehearsed, seconds: (performance.now() - began) / 1000 };
  };
  const staged =
    context.options.staged && (await tryToStage(context, scratch, (inner, overlay) => timed(inner, overlay, true)));
  if (staged) return staged;
  const overlay = await createOverlay(context.host, scratch);
  return { overlay, result: await timed(context, overlay, false) };
}

export function defineRehearsal({ consumes, aboutCopies, rehearse }: Rehearsal): Action {
  return defineAction({
    id: "REHEARSE_TRANSACTION",
    title: "Rehearse the transaction on a throw-away overlay",
    consumes: [...consumes, TransactionFootprint, ...STAGING_INPUTS],
    produces: [RehearsedSystem, RehearsedLayers, RehearsedTimes, Outlook],
    estimates: { run: 300, setsPace: true },
    when: ({ options }) => options.rehearse,
    async run(context): Promise<void> {
      const { host, workDirectory, options, consumeOne, produce, report } = context;
      const needed = consumeOne(TransactionFootprint).directories.reduce(
        (sum, { added }) => sum + added,
        GENERATED_BYTES + OVERLAY_RESERVE,
      );
      const { bavail, bsize } = statfsSync(host.realPath(workDirectory));
      if (bavail * bsize < needed) {
        report({
          level: "OVERRIDABLE",
          id: "FOUND_NO_ROOM_TO_REHEARSE",
          title: "There is no room to rehearse the transaction",
          diagnosis: `/var/lib/belay needs ${formatBytes(needed, Math.ceil)} for it, and has ${formatBytes(bavail * bsize, Math.floor)} free.`,
          remediations: [{ hint: "Free the space, or go without a rehearsal: --no-rehearse." }],
        });
        if (options.staged) report(fellBack(["There is no room for a stage."]));
        return;
      }
      const scratch = `${workDirectory}/rehearsal`;
      const { overlay, result: rehearsed, switchSeconds } = await stageOrRehearse(context, scratch, rehearse);
      const written = await overlay.measure();
      if (rehearsed.complete) await sampleRehearsedSystem(context, overlay);
      const folders = [scratch, ...(switchSeconds === undefined ? stageFolders(workDirectory) : [])];
      if (rehearsed.complete && options.trial) {
        const [root, covers] = [host.realPath(`${scratch}/root`), overlay.layers.map(({ mount }) => mount)];
        produce(RehearsedLayers, { scratch: folders, root, mounts: overlay.fileSystems(root), covers });
      } else for (const folder of folders) await host.remove(folder);
      report(...rehearsed.findings);
      if (!rehearsed.complete) return;
      produce(RehearsedTimes, { transaction: rehearsed.seconds, switch: switchSeconds });
      produce(Outlook, { steps: { RUN_TRANSACTION: switchSeconds ?? rehearsed.seconds } });
      report(...sideEffects(rehearsed, aboutCopies), {
        level: "INFO",
        id: "REHEARSED_TRANSACTION",
        title: "The transaction ran to its end in a rehearsal",
        diagnosis: [
          `It took ${Math.ceil(rehearsed.seconds)} s.`,
          ...written.map(({ mount, bytes }) => `It wrote ${formatBytes(bytes)} to ${mount}.`),
        ].join("\n"),
      });
    },
  });
}
