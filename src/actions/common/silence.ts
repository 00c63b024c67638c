import type { ActionContext } from "../../engine/definition/action.ts";
import { describeSilence, watchSilence } from "../../host/silence.ts";
import { ActionError } from "../../report/finding.ts";

function hung(diagnosis: string, lastPackage: string | undefined): ActionError {
  return new ActionError({
    id: "FOUND_HUNG_TRANSACTION",
    title: "The package transaction hung",
    diagnosis,
    resources: lastPackage ? [{ scheme: "package", title: lastPackage }] : [],
    remediations: [
      {
        hint: "Remove that package, or give its script what it waits for. If it only needs longer, pass --silence-timeout TIME.",
      },
    ],
  });
}

/** Runs `work` with a context whose commands are ended once they have all been idle for too long. */
export async function withSilenceLimit<T>(
  context: ActionContext,
  work: (context: ActionContext) => Promise<T>,
): Promise<T> {
  let lastPackage: string | undefined;
  using watch = watchSilence(context.options.silenceTimeout, (silence) =>
    hung(describeSilence("It", silence, lastPackage ? `, after it came to ${lastPackage}` : ""), lastPackage),
  );
  const progress: ActionContext["progress"] = (count) => {
    if (count.total > 0) lastPackage = count.label;
    context.progress(count);
  };
  // This watch takes the place of the one on each command, since it can name the package.
  const host = context.host.scoped({ silenceSeconds: undefined }).until(watch.signal);
  return await work({ ...context, progress, host });
}
