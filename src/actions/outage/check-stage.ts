import { changes } from "../../backup/changes.ts";
import { copiesAheadKind } from "../../backup/restore-point/copies-ahead.ts";
import { showPath } from "../../backup/snapshot/entry.ts";
import type { Action } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { discardStage, hasStage, readStage } from "../../staging/stage.ts";
import { compareWithHost } from "../../staging/staleness.ts";
import { fellBack } from "../common/staging.ts";
import { PackagedPaths } from "../packages/models.ts";

function defineStageCheck(id: string): Action {
  return defineAction({
    id,
    title: "See that the stage still fits the host",
    when: ({ host, workDirectory }) => hasStage(host, workDirectory),
    async run({ host, backup, workDirectory, report }): Promise<void> {
      // A first attempt may have been cut short while it discarded the stage.
      const { reasons } = (await hasStage(host, workDirectory))
        ? compareWithHost(host.root, await readStage(host, workDirectory), {
            isOwn: (path) => backup.covers(showPath(path)),
            ignored: [],
          })
        : { reasons: ["The host has changed."] };
      if (reasons.length === 0) return;
      await discardStage(host, workDirectory);
      report(fellBack(reasons));
    },
  });
}

export const copyAhead = defineAction({
  id: "COPY_FOR_RESTORE_POINT",
  title: "Copy what the restore point cannot link, ahead of the outage",
  consumes: [PackagedPaths],
  estimates: { run: 8 },
  when: ({ host, workDirectory }) => hasStage(host, workDirectory),
  run: ({ backup, consumeOne }) => backup.push(changes.of(copiesAheadKind, { paths: consumeOne(PackagedPaths).file })),
});

/** So that a person hears of it before the reboot. */
export const checkStageBeforeReboot = defineStageCheck("CHECK_STAGE_BEFORE_REBOOT");
/** With the services down, nobody can change the host any more. */
export const checkStage = defineStageCheck("CHECK_STAGE");
