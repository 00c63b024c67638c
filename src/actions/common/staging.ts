// With --staged, the rehearsal's layers are kept, and the offline step moves them into place.
import { statfsSync } from "node:fs";
import type { BytePath } from "../../backup/snapshot/entry.ts";
import { toBytePath } from "../../backup/snapshot/entry.ts";
import type { ActionContext } from "../../engine/definition/action.ts";
import { mountsBeneath } from "../../host/mounts.ts";
import { formatBytes } from "../../host/sizes.ts";
import type { Overlay } from "../../packages/overlay.ts";
import { createLastingOverlay, OVERLAY_RESERVE, OverlayRefusal } from "../../packages/overlay.ts";
import type { FindingInput } from "../../report/finding.ts";
import { takeBaseline } from "../../staging/baseline.ts";
import type { Stage } from "../../staging/stage.ts";
import { discardStage, saveStage, stageFolders } from "../../staging/stage.ts";
import { compareWithHost } from "../../staging/staleness.ts";
import { surveyLayers } from "../../staging/survey.ts";
import { StageNeeds } from "../outage/models.ts";
import { RestorePointPlan } from "../restore-point/models.ts";

export const STAGING_INPUTS = [StageNeeds, RestorePointPlan];
const SHOWN_REASONS = 10;
const SPACE_POLL_MILLISECONDS = 200;
/** Taking the restore point, the switch and the seal go over the files this many times as long as the survey does. */
const SURVEYS_A_SWITCH = 2;

/** What a package manager leaves for the offline step, since it needs the real machine or the real data. */
export interface Remainder {
  packages: string[];
  seconds: number;
  /** The services whose data those packages' scripts look after. */
  services: string[];
  /** What those scripts write again. */
  isRedone(path: BytePath): boolean;
  /** What can neither be staged nor done later. Each is a sentence. */
  obstacles: string[];
}

/** Where a package manager keeps its own account of that. */
export function remainderFile({ workDirectory }: ActionContext): string {
  return `${workDirectory}/remainder.json`;
}

export function fellBack(reasons: readonly string[]): FindingInput {
  const more = reasons.length > SHOWN_REASONS ? [`And ${reasons.length - SHOWN_REASONS} more.`] : [];
  return {
    level: "WARNING",
    id: "DROPPED_STAGE",
    title: "The packages are installed during the outage, as without --staged",
    diagnosis: [...reasons.slice(0, SHOWN_REASONS), ...more].join("\n"),
  };
}

/** No image bounds a lasting overlay, and the host is in service. */
async function whileThereIsRoom<T>(
  context: ActionContext,
  { layers }: Overlay,
  work: (context: ActionContext) => Promise<T>,
): Promise<T> {
  const full = new AbortController();
  const look = (): void => {
    for (const { mount, upper } of layers) {
      const { bavail, bsize } = statfsSync(context.host.realPath(upper));
      const left = `The stage of ${mount} leaves its file system less than ${formatBytes(OVERLAY_RESERVE)}.`;
      if (bavail * bsize < OVERLAY_RESERVE) full.abort(new OverlayRefusal(left));
    }
  };
  look();
  const timer = setInterval(look, SPACE_POLL_MILLISECONDS);
  try {
    full.signal.throwIfAborted();
    return await work({ ...context, host: context.host.until(full.signal) });
  } catch (error) {
    throw full.signal.reason ?? error;
  } finally {
    clearInterval(timer);
  }
}

export interface Staged<T> {
  overlay: Overlay;
  result: T;
  /** Undefined where it turned out to be good only as a rehearsal. */
  switchSeconds?: number;
}

async function stage<T extends { remainder?: Remainder }>(
  context: ActionContext,
  scratch: string,
  transact: (context: ActionContext, overlay: Overlay) => Promise<T>,
): Promise<Staged<T>> {
  const { host, workDirectory, consume, consumeOne, report, progress } = context;
  if (!consumeOne(RestorePointPlan).possible)
    throw new OverlayRefusal("A switch needs a restore point, and there is no room for one.");
  const overlay = await createLastingOverlay(host, scratch, stageFolders(workDirectory)[0]);
  const needs = consume(StageNeeds);
  const [began, baseline] = [Date.now(), await takeBaseline(host.root)];
  const root = host.realPath(`${scratch}/root`);
  const sandbox = { mounts: overlay.mounts(root), root, offline: true };
  for (const command of needs.flatMap(({ commands = [] }) => commands)) await host.run(command, { sandbox });
  const result = await whileThereIsRoom(context, overlay, (limited) => transact(limited, overlay));
  const { remainder } = result;
  if (!remainder) return { overlay, result };

  progress({ done: 0, total: 0, label: "listing the stage" });
  const surveyBegan = performance.now();
  const layers = overlay.layers.filter(({ copied }) => !copied);
  const { steps, obstacles } = await surveyLayers(layers, {
    root: host.root,
    mounts: mountsBeneath(host.root).map(({ target }) => toBytePath(target)),
    baseline,
    began,
    data: needs.flatMap(({ data = [] }) => data.map((each) => ({ ...each, directory: toBytePath(each.directory) }))),
    configuredOffline: remainder.services,
    isRedone: remainder.isRedone,
  });
  const staged: Stage = { layers, baseline, steps, anticipated: needs.flatMap(({ paths = [] }) => paths) };
  const { reasons } = compareWithHost(host.root, staged, { isOwn: () => false, ignored: [] });
  const switchSeconds = (SURVEYS_A_SWITCH * (performance.now() - surveyBegan)) / 1000 + remainder.seconds;
  const problems = [...remainder.obstacles, ...obstacles, ...reasons];
  if (problems.length > 0) {
    report(fellBack(problems));
    return { overlay, result };
  }
  await saveStage(host, workDirectory, staged);
  const later = `These are set up then, since they need the real machine or data: ${remainder.packages.join(", ")}.`;
  report({
    level: "INFO",
    id: "STAGED_TRANSACTION",
    title: "The new packages are installed in a stage",
    description: "If packages, accounts or settings change before the reboot, the ordinary transaction runs instead.",
    diagnosis: [
      `The offline step moves ${steps.filter(({ kind }) => kind === "move").length} files into place.`,
      ...(remainder.packages.length > 0 ? [later] : []),
    ].join("\n"),
  });
  return { overlay, result, switchSeconds };
}

/** Undefined where the host cannot hold a stage, so that an ordinary rehearsal is needed. */
export async function tryToStage<T extends { remainder?: Remainder }>(
  ...[context, scratch, transact]: Parameters<typeof stage<T>>
): Promise<Staged<T> | undefined> {
  const { host, workDirectory, report } = context;
  await discardStage(host, workDirectory);
  try {
    return await stage(context, scratch, transact);
  } catch (error) {
    if (!(error instanceof OverlayRefusal)) throw error;
    await discardStage(host, workDirectory);
    report(fellBack([error.message]));
    return undefined;
  }
}
