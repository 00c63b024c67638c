// The findings that the engine itself reports.

import { hasErrorCode, InputError, messageOf } from "../../errors.ts";
import { CommandError } from "../../host/command.ts";
import { SilenceError } from "../../host/silence.ts";
import type { Finding } from "../../report/finding.ts";
import { ActionError, completeFinding } from "../../report/finding.ts";
import type { Question } from "../definition/action.ts";

export const MAX_ATTEMPTS = 3;

export function findingFor(error: unknown): Finding {
  if (error instanceof ActionError) return error.finding;
  const common = { level: "ERROR" as const, diagnosis: messageOf(error) };
  if (error instanceof InputError) {
    return completeFinding({
      ...common,
      id: "FOUND_INVALID_FILE",
      title: "A file cannot be understood",
      resources: [{ scheme: "file", title: error.file }],
      remediations: [{ hint: `Correct ${error.file}, then run belay again.` }],
    });
  }
  if (error instanceof CommandError) {
    const remediations = [{ hint: "The command's whole output is in `belay logs --verbose`." }];
    return completeFinding({ ...common, id: "FAILED_COMMAND", title: "A command failed", remediations });
  }
  if (error instanceof SilenceError) {
    const remediations = [{ hint: "Give it what it waits for. If it only needs longer, pass --silence-timeout TIME." }];
    return completeFinding({ ...common, id: "FOUND_HUNG_COMMAND", title: "A command hung", remediations });
  }
  if (hasErrorCode(error, "ENOSPC", "EDQUOT")) {
    const remediations = [{ hint: "Free some space on that file system, then run belay again." }];
    return completeFinding({ ...common, id: "RAN_OUT_OF_SPACE", title: "A disk is full", remediations });
  }
  return completeFinding({
    ...common,
    id: "UNEXPECTED_ERROR",
    title: "The action failed unexpectedly",
    remediations: [{ hint: "The stack trace is in `belay logs --verbose`." }],
  });
}

export function skipped(failed: readonly string[]): Finding {
  return completeFinding({
    level: "SKIP",
    id: "SKIPPED_AFTER_FAILURE",
    title: "Skipped, because an action that it needs did not succeed",
    diagnosis: `It needs ${failed.join(", ")}.`,
  });
}

export function timedOut(seconds: number): ActionError {
  return new ActionError({
    id: "TIMED_OUT",
    title: "The action took too long",
    diagnosis: `It was stopped after its limit of ${seconds} s.`,
  });
}

export function interruptedTooOften(): ActionError {
  return new ActionError({
    id: "INTERRUPTED_REPEATEDLY",
    title: "The step never got to its end",
    description: "belay gives up on a step rather than boot in a loop.",
    diagnosis: `It was started ${MAX_ATTEMPTS} times, and each time belay was killed or the host went down.`,
  });
}

export function unanswered({ id, label, reason }: Question, commonArguments: readonly string[]): ActionError {
  return new ActionError({
    id: "MISSED_ANSWER",
    title: "A question needs an answer",
    description: reason,
    diagnosis: label,
    remediations: ["yes", "no"].map((answer) => ({
      command: ["belay", "answer", `${id}=${answer}`, ...commonArguments],
    })),
  });
}
