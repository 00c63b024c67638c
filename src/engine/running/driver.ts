import type { Actor, Snapshot } from "xstate";
import { createActor, fromPromise } from "xstate";
import { BelayError, messageOf } from "../../errors.ts";
import { EXIT } from "../../exit-codes.ts";
import { quoteCommand } from "../../host/command.ts";
import type { Host } from "../../host/host.ts";
import { killOrphans } from "../../host/orphans.ts";
import { Redactor } from "../../host/redact.ts";
import type { Question } from "../definition/action.ts";
import { trapEscapes } from "../definition/contain.ts";
import type { OrderedMachine } from "../definition/order.ts";
import { openLog } from "../records/log.ts";
import type { RunRecords } from "../records/run-records.ts";
import { processOwner } from "./call-hook.ts";
import { saveCheckpoint } from "./checkpoint.ts";
import { Pulse } from "./pulse.ts";
import type { ChartEvent, ChartSnapshot, Outcome, Statechart, Task } from "./statechart.ts";
import { canRollBack, compileStatechart, SETTLED, statusOf } from "./statechart.ts";
import { StopRequest } from "./stop-request.ts";
import type { Session, TaskEnvironment } from "./tasks.ts";
import { Tasks, taskKey } from "./tasks.ts";

/** Sends the events that a command stands for, before any service has begun its work. */
export type Nudge = (send: (event: ChartEvent) => void, snapshot: () => ChartSnapshot) => void;

/** For a service whose outcome must not reach the statechart. */
const NEVER = new Promise<never>(() => undefined);

/** Runs the statechart of one run in this process, until it settles or is told to stop. */
class Driver {
  readonly #environment: TaskEnvironment;
  readonly #tasks: Tasks;
  readonly #actor: Actor<Statechart>;
  readonly #done = Promise.withResolvers<void>();

  constructor(environment: TaskEnvironment) {
    const { machine, run } = environment;
    this.#environment = environment;
    this.#tasks = new Tasks(environment);
    const task = fromPromise<Outcome, Task>(({ input, signal }) =>
      this.#serve(input, signal).catch((error: unknown) => {
        this.#done.reject(error);
        return NEVER;
      }),
    );
    this.#actor = createActor(compileStatechart(machine).provide({ actors: { task } }), {
      input: { mode: run.started.mode },
      snapshot: structuredClone(run.journal.lastCheckpoint?.snapshot) as Snapshot<unknown> | undefined,
    });
  }

  async run(nudge: Nudge): Promise<void> {
    const actor = this.#actor;
    const onSnapshot = (snapshot: ChartSnapshot): void => {
      if (snapshot.hasTag(SETTLED)) this.#done.resolve();
    };
    actor.start();
    nudge(
      (event) => actor.send(event),
      () => actor.getSnapshot(),
    );
    actor.subscribe({ next: onSnapshot, error: this.#done.reject });
    onSnapshot(actor.getSnapshot());
    try {
      await this.#done.promise;
      this.#save();
    } finally {
      actor.stop();
    }
  }

  interrupt(): void {
    const { stop, session } = this.#environment;
    const snapshot = this.#actor.getSnapshot();
    if (statusOf(snapshot) === "rolling-back") session.operator.notice("The rollback is under way, and goes on.");
    else if (!canRollBack(snapshot.context))
      session.operator.notice("The run is past its point of no return, and goes on.");
    else {
      if (!stop.kind)
        session.operator.notice("Rolling back at the next safe point. Ctrl-C again cuts the action short.");
      stop.rollBack();
    }
  }

  async #serve(task: Task, stopped: AbortSignal): Promise<Outcome> {
    // XState starts a service before it publishes the snapshot that holds it. One turn later, that snapshot is there.
    await Promise.resolve();
    if (stopped.aborted || this.#divert(true)) return NEVER;
    const { context } = this.#actor.getSnapshot();
    this.#save(taskKey(task, context));
    const outcome = await this.#tasks.perform(task, context);
    return this.#divert(outcome.failure !== undefined && task.type !== "restore") ? NEVER : outcome;
  }

  /** At a safe point, carries out a request to stop. Returns whether the current service is thereby over. */
  #divert(mayTerminate: boolean): boolean {
    const { kind, asked } = this.#environment.stop;
    if (kind === "terminate" && mayTerminate) {
      this.#done.resolve();
      return true;
    }
    const event = { type: "ROLL_BACK", cause: messageOf(asked.reason) } as const;
    const snapshot = this.#actor.getSnapshot();
    if (kind !== "roll-back" || statusOf(snapshot) !== "running" || !snapshot.can(event)) return false;
    this.#actor.send(event);
    return true;
  }

  #save(attempt?: string): void {
    const { run, surroundings } = this.#environment;
    saveCheckpoint(surroundings.host, run, this.#actor.getSnapshot(), attempt);
  }
}

/** Once given, an answer holds for the whole run, so that an action that runs again goes the same way. */
async function answerOnce(
  run: RunRecords,
  session: Session,
  question: Question,
  signal: AbortSignal,
): Promise<boolean | undefined> {
  const recorded = run.journal.questions.get(question.id)?.answer;
  if (typeof recorded === "boolean") return recorded;
  const answer = await session.operator.answer(question, signal);
  const { id, label, reason } = question;
  run.journal.append({ type: "question", id, label, reason, answer: answer ?? null });
  return answer;
}

export function cannotRecord(host: Host, error: unknown): BelayError {
  if (error instanceof BelayError) return error;
  const resume = quoteCommand(["belay", "resume", ...host.commonArguments]);
  const message = `belay cannot keep its records, so it has stopped: ${messageOf(error)}
No change was made without its undo record. Fix the cause, then run \`${resume}\`.`;
  return new BelayError(message, EXIT.internalError, { cause: error });
}

/** Takes a run as far as this process can. The caller holds the lock, and finds the outcome in `run.state`. */
export async function drive(
  host: Host,
  run: RunRecords,
  machine: OrderedMachine,
  session: Session,
  nudge: Nudge = (): void => undefined,
): Promise<void> {
  const { runId, stack, journal, workDirectory } = run;
  const redactor = new Redactor();
  const log = await openLog(host, runId, redactor);
  const interrupted = journal.lastAttempt;
  if (interrupted !== undefined && !journal.results.has(interrupted))
    await killOrphans(processOwner(runId, interrupted));
  stack.maskWith(redactor);

  const stop = new StopRequest();
  const pulse = new Pulse(host, session.operator, { runId, runStartedAt: Date.parse(run.started.at) });
  const { options } = run.started;
  // In an offline boot nobody can log in to end a command that hangs.
  const limited = session.offline ? host.scoped({ silenceSeconds: options.silenceTimeout }) : host;
  const surroundings: TaskEnvironment["surroundings"] = {
    ...{ host: stack.notingWrites(limited), stack, log, redactor, runId, workDirectory, options },
    answer: (question, signal) => answerOnce(run, session, { ...redactor.data(question), id: question.id }, signal),
    onActivity: (progress) => pulse.active(progress && redactor.data(progress)),
  };
  const driver = new Driver({ machine, run, session, surroundings, pulse, stop });
  const interrupt = (): void => driver.interrupt();
  const terminate = (): void => stop.terminate();
  const liftTraps = trapEscapes((err) => log.warn({ err }, "An error came from outside any action"));
  process.on("SIGINT", interrupt).on("SIGTERM", terminate);
  try {
    await host.makeDirectory(workDirectory, { mode: 0o700 });
    await driver.run(nudge);
    log.info(
      { status: run.state.status },
      `The run is ${run.state.status}${run.state.cause ? `: ${run.state.cause}` : ""}`,
    );
  } catch (err) {
    log.fatal({ err }, "belay cannot keep its records");
    throw cannotRecord(host, err);
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", terminate);
    liftTraps();
    pulse.stop();
  }
}
