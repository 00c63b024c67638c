// A staged upgrade's offline step beside the bare package manager, its outage as a client sees it, and its estimates.
import type { Report } from "../../src/report/report.ts";
import { APPS_OVERRIDES, upAppsHost } from "../lab/debian/apps-host.ts";
import { Host } from "../lab/host.ts";
import { whyDropped } from "../lab/scenarios/staging.ts";
import { BELAY, belay, findingsOf, waitForEnd } from "../lab/scenarios/steps.ts";
import { timeBareApt, timeBareDnf } from "./bare.ts";
import { timeOnConsole } from "./console-time.ts";
import { benchmark, printFigure } from "./measure.ts";

const GREETS = ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/22 && read -t 1 <&3"];
/** The console counts in whole seconds, so the last few say nothing of a factor. */
const LEAST_SECONDS_LEFT = 3;

/** Asks sshd for its greeting once a second. Resolves to the time between the last answer and the next. */
async function outageAsProbed(host: Host): Promise<number> {
  const answers = async () => (await host.exec(GREETS).catch(() => undefined))?.code === 0;
  let [lastAnswer, isDown] = [performance.now(), false];
  for (;;) {
    const [asked, hasAnswered] = [performance.now(), await answers()];
    if (hasAnswered && isDown) return asked - lastAnswer;
    if (hasAnswered) lastAnswer = asked;
    isDown = !hasAnswered;
    await Bun.sleep(Math.max(0, asked + 1000 - performance.now()));
  }
}

/** The line whose time left was most wrong, from the rehearsal's end on, and by how many times. */
function worstEstimate(printed: string, { startedAt, updatedAt }: Report): { factor: number; line: string } {
  const seconds = (clock: string) => clock.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  const end = (Date.parse(updatedAt) - Date.parse(startedAt)) / 1000;
  const lines = [...printed.matchAll(/\[ *\d+% ([\d:]+), ~([\d:]+) left\] (.*)/g)];
  return lines
    .slice(lines.findLastIndex(([, , , text]) => text.includes("Rehearse the transaction")) + 1)
    .map(([line, spent, left]) => ({ line, estimate: seconds(left), truth: end - seconds(spent) }))
    .filter(({ estimate, truth }) => Math.max(estimate, truth) > LEAST_SECONDS_LEFT)
    .map(({ line, estimate, truth }) => ({ line, factor: Math.max(estimate / truth, truth / Math.max(1, estimate)) }))
    .reduce((worst, each) => (each.factor > worst.factor ? each : worst));
}

async function measure(
  name: string,
  host: Host,
  options: string[],
  bare: { label: string; value: number },
  times: number,
) {
  const { code, stdout, stderr } = await host.exec([BELAY, "upgrade", "--yes", "--staged", ...options]);
  if (code !== 3) throw new Error(stdout + stderr);
  const [offline, probed] = [timeOnConsole(host, "transaction: ", "Rebooting."), outageAsProbed(host)];
  await host.exec(["systemctl", "reboot"]);
  await probed;
  await waitForEnd(host);
  const { report } = await belay(host, "report");
  if (whyDropped(report)) throw new Error(whyDropped(report));
  printFigure({
    label: `${name}: staged offline step`,
    unit: "ms",
    value: await offline,
    baseline: bare,
    limit: { times },
  });
  console.log(`${name}: a client saw an outage of ${((await probed) / 1000).toFixed(0)} s`);
  for (const { id, title } of findingsOf(report)) if (id.endsWith("_OUTAGE")) console.log(`${name}: "${title}"`);
  const worst = worstEstimate(stdout + stderr + host.console(), report);
  console.log(`${name}: the worst estimate was ${worst.line.trim()}`);
  printFigure({
    label: `${name}: the worst estimate of the time left`,
    unit: "%",
    value: 100 * worst.factor,
    baseline: { label: "the truth", value: 100 },
    limit: { times: 2 },
  });
}

await benchmark("upgrade --staged, in lab containers", async () => {
  const bareDnf = { label: "bare dnf", value: await timeBareDnf() };
  await using el8 = await Host.up("bench-staged");
  await measure("el8", el8, [], bareDnf, 1 / 3);
  const bareApt = { label: "bare apt", value: await timeBareApt() };
  await using apps = await upAppsHost("bench-staged-apps");
  await measure(
    "debian12-apps",
    apps,
    ["--override", `${APPS_OVERRIDES},TRY_NEW_SYSTEM`, "--fix", "all"],
    bareApt,
    0.1,
  );
});
