import { OfflineTimes } from "../../backup/restore-point/offline-times.ts";
import { readBootId } from "../../host/boot.ts";
import { isBlocking } from "../../report/finding.ts";
import type { OrderedMachine } from "../definition/order.ts";
import { leadingAnalysis } from "../definition/order.ts";
import type { Result } from "../records/journal.ts";
import { hasFailed } from "../records/journal.ts";
import { buildReport, toActionReport } from "../records/read-report.ts";
import type { RunRecords } from "../records/run-records.ts";
import type { Surroundings } from "./call-hook.ts";
import { hostForStep } from "./call-hook.ts";
import { Estimator, NO_ESTIMATE } from "./estimator.ts";
import { findingFor, interruptedTooOften, MAX_ATTEMPTS } from "./failures.ts";
import type { Operator } from "./operator.ts";
import type { Pulse } from "./pulse.ts";
import type { ChartContext, Outcome, Task } from "./statechart.ts";
import { StepRunner } from "./step-runner.ts";
import type { StopRequest } from "./stop-request.ts";
import { Units } from "./units.ts";

/** How this process was started. */
export interface Session {
  operator: Operator;
  /** The running program, on the real machine. The units run a copy of it. */
  executable: string;
  /** The offline unit started it, so no services are up. */
  offline: boolean;
  /** Given to this command. The run's own options count as well. */
  assumeYes: boolean;
}

export interface TaskEnvironment {
  machine: OrderedMachine;
  run: RunRecords;
  session: Session;
  surroundings: Surroundings;
  pulse: Pulse;
  stop: StopRequest;
}

/** Names a task in the journal, which counts its attempts. */
export function taskKey(task: Task, { phase }: ChartContext): string {
  if (task.type === "step") return task.key;
  return task.type === "prepareBoot" ? `_prepareBoot:${phase}` : `_${task.type}`;
}

function toOutcome(result: Result): Outcome {
  const finding = result.findings.find(isBlocking);
  return finding ? { failure: `${result.id}: ${finding.title}`, fatal: result.fatal } : { unneeded: !result.needed };
}

/** The services that the statechart invokes. They throw only where belay cannot write its own records. */
export class Tasks {
  readonly #environment: TaskEnvironment;
  readonly #steps: StepRunner;
  readonly #units: Units;
  readonly #estimator: Estimator;

  /** This process has run actions with no services up. */
  #hasWorkedOffline = false;

  constructor(environment: TaskEnvironment) {
    const { machine, run, surroundings } = environment;
    this.#environment = environment;
    this.#steps = new StepRunner(machine, run.journal, surroundings);
    this.#units = new Units(hostForStep(surroundings, "_units"), run.journal);
    const phases = run.started.mode === "analyze" ? leadingAnalysis(machine) : machine.phases;
    this.#estimator = new Estimator(
      phases.flatMap(({ steps }) => steps),
      run.journal.results.values(),
    );
  }

  async perform(task: Task, context: ChartContext): Promise<Outcome> {
    const { run, session, surroundings, stop } = this.#environment;
    switch (task.type) {
      case "step":
        return this.#step(task.key, context);
      case "confirm": {
        const options = { assumeYes: session.assumeYes || run.started.options.yes, signal: stop.asked };
        const agreed = await session.operator.confirm(buildReport(surroundings.host, run), options);
        return agreed ? {} : { failure: "The run was not confirmed" };
      }
      case "installUnit":
        return this.#ownStep("INSTALL_UNIT", "Install the unit that resumes the run", context, async () => {
          await this.#units.install(session.executable);
          return {};
        });
      case "prepareBoot":
        return this.#ownStep("PREPARE_BOOT", "Prepare the reboot", context, () => this.#prepareBoot(task.offline));
      case "prepareRollback":
        return this.#ownStep("PREPARE_ROLLBACK", "Prepare the rollback", context, () => this.#prepareRollback(context));
      case "restore":
        return this.#restore();
      case "leaveOfflineBoot":
        return this.#ownStep("PREPARE_BOOT", "Prepare the reboot", context, async () =>
          session.offline ? this.#prepareBoot(false) : {},
        );
      case "checkRollback":
        return this.#checkRollback();
    }
  }

  async #step(key: string, { irreversible, offline }: ChartContext): Promise<Outcome> {
    const { machine, run, surroundings, pulse, stop } = this.#environment;
    const step = machine.steps.get(key);
    if (!step) throw new Error(`The machine has no step ${key}`);
    const recorded = run.journal.results.get(key);
    if (recorded) return toOutcome(recorded);

    const { action, phase } = step;
    this.#hasWorkedOffline ||= offline;
    const announce = (): void => {
      const title = step.hook === "finish" ? `Finish up after "${action.title}"` : action.title;
      surroundings.log.info({ phase: phase.id, action: key }, title);
      pulse.begin({ phase: phase.id, action: action.id, title, estimate: this.#estimator.of(key) });
    };
    // An analysis can be cut short anywhere. What cannot be undone, or runs offline, is always left to finish.
    const abandon = phase.analysis ? stop.asked : stop.insisted;
    const perform = (): Promise<Result> =>
      this.#steps.run(step, { announce, ...(irreversible || offline ? {} : { stop: stop.asked, abandon }) });
    const result = await (offline ? new OfflineTimes(surroundings.host, run.directory).during(perform) : perform());
    // A failure that the stop itself caused is no result: the step is undone, or runs again on resume.
    if (stop.kind === undefined || !hasFailed(result)) this.#record(result);
    this.#estimator.learn(result);
    return toOutcome(result);
  }

  #record(result: Result): void {
    const { run, session, surroundings } = this.#environment;
    run.journal.append(result);
    for (const { level, id, title, diagnosis } of result.findings) {
      const method = level === "ERROR" ? "error" : level === "INFO" || level === "SUCCESS" ? "info" : "warn";
      surroundings.log[method]({ action: result.step, finding: id }, diagnosis ? `${title}: ${diagnosis}` : title);
    }
    session.operator.ended(toActionReport(result));
  }

  /** One of belay's own steps. It shows in the report only if it fails. */
  async #ownStep(id: string, title: string, context: ChartContext, work: () => Promise<Outcome>): Promise<Outcome> {
    const startedAt = new Date().toISOString();
    this.#environment.surroundings.log.info({ action: id }, title);
    try {
      return await work();
    } catch (error) {
      const result: Result = {
        type: "result",
        step: `_${id}`,
        id,
        title,
        phase: context.phase ?? this.#environment.machine.phases[0]?.id ?? "",
        hook: "run",
        needed: true,
        findings: [this.#environment.surroundings.redactor.data(findingFor(error))],
        messages: [],
        startedAt,
        endedAt: new Date().toISOString(),
      };
      this.#record(result);
      return toOutcome(result);
    }
  }

  /** A failure costs only that a rollback keeps more files. */
  async #sealOfflineWork(): Promise<void> {
    const { run, session, surroundings } = this.#environment;
    const times = new OfflineTimes(surroundings.host, run.directory);
    // After a cut in the seal itself, this process has had no step to run.
    if (!this.#hasWorkedOffline && (!session.offline || times.isEmpty)) return;
    this.#hasWorkedOffline = false;
    await run.stack
      .seal(surroundings.host, "offline")
      .then(() => times.forget())
      .catch((err: unknown) => surroundings.log.warn({ err }, "No seal"));
  }

  async #checkRollback(): Promise<Outcome> {
    const { machine, run, surroundings, pulse, stop } = this.#environment;
    if (run.journal.attempts("_checkRollback") > MAX_ATTEMPTS) return {};
    for (const step of machine.afterRollback) {
      if (run.journal.results.has(step.key) || !step.prerequisites.every((id) => run.journal.results.has(id))) continue;
      const { id, title } = step.action;
      const announce = (): void => {
        surroundings.log.info({ action: id }, title);
        pulse.begin({ phase: "rollback", action: id, title, estimate: NO_ESTIMATE });
      };
      const result = await this.#steps.run(step, { announce, abandon: stop.insisted });
      if (stop.insisted.aborted) return { failure: "The check was stopped" };
      this.#record(result);
    }
    return {};
  }

  async #prepareBoot(offline: boolean): Promise<Outcome> {
    await this.#sealOfflineWork();
    // A retry after a failure finds the units gone.
    await this.#units.install(this.#environment.session.executable);
    await (offline ? this.#units.armOfflineBoot() : this.#units.disarmOfflineBoot());
    return { bootId: await readBootId(this.#environment.surroundings.host) };
  }

  async #prepareRollback({ changing }: ChartContext): Promise<Outcome> {
    const { run, session, surroundings } = this.#environment;
    await this.#sealOfflineWork();
    if (run.stack.needsOfflineBoot && surroundings.host.isLive && !session.offline) {
      if (run.journal.attempts("_prepareRollback") > MAX_ATTEMPTS) throw interruptedTooOften();
      const outcome = await this.#prepareBoot(true);
      await run.stack.prepareRestore(hostForStep(surroundings, "_restore"));
      return outcome;
    }
    if (!changing || run.stack.isEmpty) return {};
    // The unit lets the rollback survive a power cut, but a full disk is no reason not to roll back.
    await this.#units.install(session.executable).catch((err: unknown) => surroundings.log.warn({ err }, "No unit"));
    return {};
  }

  async #restore(): Promise<Outcome> {
    const { machine, run, surroundings, pulse } = this.#environment;
    if (run.stack.isEmpty) return {};
    const reverts = [...machine.steps.values()].filter(
      ({ hook, key }) => hook === "run" && run.journal.results.has(key),
    );
    const seconds = reverts.reduce((sum, { action }) => sum + (action.estimates?.revert ?? (action.revert ? 1 : 0)), 1);
    const estimate = { before: 0, step: seconds, total: seconds };
    pulse.begin({ phase: "rollback", action: null, title: "Restore the host", estimate });
    const failures = await run.stack.restoreAll(hostForStep(surroundings, "_restore"), {
      onRestore(label, done, total): void {
        surroundings.log.info({ action: "_restore" }, `Restoring ${label}`);
        pulse.active({ done, total, label });
      },
    });
    for (const { change, reason } of failures) surroundings.log.error(`Could not restore ${change}: ${reason}`);
    return failures.length === 0
      ? {}
      : { failure: `Could not restore ${failures.map(({ change }) => change).join(", ")}` };
  }
}
