// The commands that start, continue or end a run. Each holds the lock throughout and returns the run's report.

import { hostname } from "node:os";
import { passWatchedBoot } from "../../backup/probation/unproven.ts";
import { guardsReason } from "../../backup/restore-point/early-restore.ts";
import { BelayError } from "../../errors.ts";
import type { ExitCode } from "../../exit-codes.ts";
import { EXIT } from "../../exit-codes.ts";
import { readBootId } from "../../host/boot.ts";
import { quoteCommand } from "../../host/command.ts";
import type { Host } from "../../host/host.ts";
import { CACHE_DIRECTORY, PRIVATE_EXECUTABLE, STAGE_DIRECTORIES } from "../../host/paths.ts";
import type { Report } from "../../report/report.ts";
import type { OrderedMachine } from "../definition/order.ts";
import { noteHeldBytes } from "../records/held-space.ts";
import type { Started } from "../records/journal.ts";
import { withLock } from "../records/lock.ts";
import { buildReport, isUnderWay } from "../records/read-report.ts";
import { listRuns, newRunId, openCurrentRun, openRun, RunRecords, runDirectory } from "../records/run-records.ts";
import { writeState } from "../records/state-file.ts";
import type { Nudge } from "./driver.ts";
import { cannotRecord, drive } from "./driver.ts";
import { hasLeftPhases } from "./statechart.ts";
import { changeKindsOf } from "./step-runner.ts";
import type { Session } from "./tasks.ts";
import { Units } from "./units.ts";

export interface Engine {
  host: Host;
  session: Session;
  /** The machine of a run, from what was captured in its directory. */
  load(source: Pick<Started, "machine" | "file">, directory: string): Promise<OrderedMachine>;
  /** Gets the report whenever this process is done with a run, while the lock is still held. */
  onReport(report: Report, run: RunRecords): Promise<void>;
}

export interface RunRequest extends Pick<Started, "machine" | "file" | "mode" | "options" | "command"> {
  /** Copies all that `load` will need into the run's directory. */
  capture(directory: string): Promise<void>;
}

/** The run's checkpoint does not fit the machine as this belay has it. */
export class OtherMachineError extends BelayError {}

/** Throws where the person declines. */
type Confirm = (run: RunRecords) => Promise<void>;

function commandLine(host: Host, ...words: string[]): string {
  return `\`${quoteCommand(["belay", ...words, ...host.commonArguments])}\``;
}

function isOpen({ state }: RunRecords): boolean {
  return isUnderWay(state.status) || state.status === "awaiting-reboot";
}

function refuseUnfinished(host: Host, run: RunRecords): void {
  const { status, holdsChanges, canRollBack } = run.state;
  if (status === "succeeded" || (!holdsChanges && run.stack.isEmpty) || (status === "failed" && !holdsChanges)) return;
  const refuse = (situation: string, way: string, exitCode: ExitCode): never => {
    const back = canRollBack ? `, or go back with ${commandLine(host, "rollback")}` : "";
    throw new BelayError(`The run ${run.runId} ${situation}. Nothing was changed.\n${way}${back}.`, exitCode);
  };
  if (status === "awaiting-reboot") refuse("is waiting for a reboot", "Reboot the host", EXIT.awaitingReboot);
  if (status !== "failed") refuse("was interrupted", `Go on with ${commandLine(host, "resume")}`, EXIT.blocked);
  refuse("failed", `Accept the host as it is with ${commandLine(host, "commit")}`, EXIT.needsPerson);
}

/** Clears away what only an open run needs. It follows the last checkpoint, so that a crash here loses nothing. */
async function tidyUp(host: Host, run: RunRecords): Promise<void> {
  await new Units(host, run.journal).remove();
  // A retry or a rollback may still need the work directory.
  if (run.state.status !== "failed" || !run.state.holdsChanges) await host.remove(run.workDirectory);
  for (const folder of Object.values(STAGE_DIRECTORIES)) await host.remove(folder);
  if (!run.state.holdsChanges) await run.stack.discard();
  else await noteHeldBytes(host, run);
}

async function conclude(engine: Engine, run: RunRecords): Promise<Report> {
  const { host } = engine;
  const report = buildReport(host, run, isUnderWay(run.state.status) ? "interrupted" : run.state.status);
  try {
    if (!isOpen(run)) await tidyUp(host, run);
    await engine.onReport(report, run);
  } catch (error) {
    throw cannotRecord(host, error);
  }
  return report;
}

async function continueRun(
  engine: Engine,
  run: RunRecords,
  nudge: Nudge,
  { confirm, retries = false }: { confirm?: Confirm; retries?: boolean },
): Promise<Report> {
  const machine = await engine.load(run.started, run.directory);
  // A later belay has other actions, and must still be able to roll back or commit what an earlier one has finished.
  if (machine.fingerprint !== run.started.fingerprint && (retries || !hasLeftPhases(run.state.snapshot))) {
    throw new OtherMachineError(
      `The phases or actions of the machine '${machine.id}' are no longer those that the run ${run.runId} started with, so its checkpoint does not fit. Nothing was changed.
Use the belay that started the run. While a run is open, its copy is ${PRIVATE_EXECUTABLE}.`,
      EXIT.internalError,
    );
  }
  run.stack.register(changeKindsOf(machine));
  await confirm?.(run);
  await drive(engine.host, run, machine, engine.session, nudge);
  return conclude(engine, run);
}

/** Refuses damaged state before it takes the lock, since that would make belay's folder. */
async function withCurrentRun(
  { host }: Engine,
  work: (run: RunRecords) => Promise<Report>,
): Promise<Report | undefined> {
  if (!(await openCurrentRun(host))) return undefined;
  return withLock(host, async () => {
    const run = await openCurrentRun(host);
    return run && work(run);
  });
}

export function startRun(engine: Engine, { capture, ...request }: RunRequest): Promise<Report> {
  const { host } = engine;
  return withLock(host, async () => {
    const previous = await openCurrentRun(host);
    if (previous) {
      refuseUnfinished(host, previous);
      await tidyUp(host, previous);
    }
    const runId = await newRunId(host);
    const directory = runDirectory(runId);
    const run = new RunRecords(host, runId);
    let machine: OrderedMachine;
    try {
      await host.makeDirectory(directory, { mode: 0o700 });
      await capture(directory);
      machine = await engine.load(request, directory);
      const { fingerprint } = machine;
      const at = new Date().toISOString();
      run.journal.append({ type: "started", runId, ...request, fingerprint, hostname: hostname(), at });
    } catch (error) {
      await host.remove(directory);
      throw error;
    }
    await drive(host, run, machine, engine.session);
    return conclude(engine, run);
  });
}

/** Undefined where belay has never run. */
export function resumeRun(engine: Engine): Promise<Report | undefined> {
  const { host, session } = engine;
  return withCurrentRun(engine, async (run) => {
    const { status, holdsChanges, canRollBack, phase } = run.state;
    const retries = status === "failed" && holdsChanges && !canRollBack;
    if (!isOpen(run) && !retries) {
      writeState(host, run.state);
      return conclude(engine, run);
    }
    const bootId = await readBootId(host);
    await passWatchedBoot(host);
    const givenUp = await guardsReason(host);
    const nudge: Nudge = (send, snapshot) => {
      if (givenUp !== undefined) send({ type: "ROLL_BACK", cause: givenUp });
      if (retries) run.journal.append({ type: "retry", phase });
      send(retries ? { type: "RETRY" } : { type: "BOOTED", bootId });
      const { offline, bootId: bootBefore } = snapshot().context;
      if (offline && bootId !== bootBefore && host.isLive && !session.offline) {
        send({ type: "ROLL_BACK", cause: "The host came up with its services, and not in the offline mode" });
      }
    };
    return continueRun(engine, run, nudge, { retries });
  });
}

const ON_REQUEST = "Rolled back on request";

/**
 * The run that a rollback or commit is about. Later ones that changed nothing or undid themselves are passed over. One
 * that a person has rolled back is not, unless `pastRequested`, so that typing the command twice does no more than once.
 */
async function findChangingRun(host: Host, current: RunRecords, pastRequested: boolean): Promise<RunRecords> {
  const isUndone = ({ state, stack }: RunRecords): boolean =>
    state.status === "rolled-back" && (pastRequested || (state.cause !== ON_REQUEST && !stack.keeping.wishes));
  const isPassedOver = (run: RunRecords): boolean =>
    (!run.journal.hasChangedHost || isUndone(run)) && run.stack.isEmpty;
  if (isOpen(current) || !isPassedOver(current)) return current;
  for await (const run of listRuns(host, current.runId)) {
    if (!isPassedOver(run)) return run.state.holdsChanges ? run : current;
  }
  return current;
}

async function findRunToRollBack(host: Host, current: RunRecords, wanted: string | undefined): Promise<RunRecords> {
  const run = await findChangingRun(host, current, wanted !== undefined);
  const named = wanted === undefined ? run : await openRun(host, wanted);
  if (!named || named.runId === run.runId) return run;
  const why = named.state.holdsChanges ? `The later run ${run.runId} must be rolled back first` : "It holds no changes";
  throw new BelayError(`The run ${named.runId} cannot be rolled back. ${why}.`, EXIT.blocked);
}

/** `confirm` is asked only where there is something to undo. */
export function rollBackRun(engine: Engine, confirm: Confirm, wanted?: string): Promise<Report | undefined> {
  const { host } = engine;
  return withCurrentRun(engine, async (current) => {
    const run = await findRunToRollBack(host, current, wanted);
    const { holdsChanges, canRollBack, status } = run.state;
    if (!canRollBack && (status === "rolled-back" || !run.journal.hasChangedHost)) {
      writeState(host, run.state);
      return conclude(engine, run);
    }
    if (!canRollBack) {
      const why = holdsChanges ? "is past its point of no return" : "was committed, and its backups are gone";
      const way = holdsChanges && status !== "succeeded" ? `\nGo on with ${commandLine(host, "resume")}.` : "";
      throw new BelayError(`The run ${run.runId} ${why}, so it cannot be rolled back.${way}`, EXIT.blocked);
    }
    const bootId = await readBootId(host);
    const nudge: Nudge = (send) => {
      run.journal.append({ type: "retry", phase: null });
      send({ type: "ROLL_BACK", cause: ON_REQUEST });
      send({ type: "BOOTED", bootId });
    };
    return continueRun(engine, run, nudge, { confirm });
  });
}

/** Accepts the host as it is, and frees the backups of this and all earlier runs. */
export function commitRun(engine: Engine, confirm: Confirm): Promise<Report | undefined> {
  const { host } = engine;
  return withCurrentRun(engine, async (current) => {
    const run = await findChangingRun(host, current, true);
    if (isOpen(run)) refuseUnfinished(host, run);
    const commit: Nudge = (send) => send({ type: "COMMIT" });
    const report = await (run.state.holdsChanges
      ? continueRun(engine, run, commit, { confirm })
      : conclude(engine, run));
    for await (const earlier of listRuns(host)) await earlier.stack.discard();
    await host.remove(CACHE_DIRECTORY);
    return report;
  });
}
