// How long the services will be down, and how long they were.
import type { ActionContext } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { Outlook } from "../../engine/definition/outlook.ts";
import { isContainer } from "../../host/container.ts";
import type { Host } from "../../host/host.ts";
import { SolvedTransaction } from "../packages/models.ts";
import { ExpectedOutage, RehearsedTimes } from "./models.ts";

const MARK_UNIT = "belay-shutdown-mark.service";
/** Where nothing was rehearsed. */
const SECONDS_A_PACKAGE = 0.4;
/** Where systemd does not say how long the last boot took. */
const USUAL_BOOT_SECONDS = 60;
/** The boot loader, migrations and labels, as a share of the transaction's time. */
const FINISHING_SHARE = 0.1;

function inWords(seconds: number): string {
  return seconds < 120 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

interface Boot {
  /** From the firmware on, where systemd knows of it. */
  seconds: number;
  /** In milliseconds since 1970. */
  finishedAt: number;
}

async function readBoot(host: Host): Promise<Boot | undefined> {
  if (!host.isLive) return undefined;
  const names = ["Firmware", "Userspace", "Finish"].map((name) => `${name}TimestampMonotonic`);
  const argv = ["systemctl", "show", ...names.map((name) => `--property=${name}`)];
  const { stdout } = await host.run(argv, { allowFailure: true, quiet: true });
  const [firmware = 0, userspace = 0, finish = 0] = names.map(
    (name) => Number(new RegExp(`^${name}=(\\d+)`, "m").exec(stdout)?.[1] ?? 0) / 1e6,
  );
  if (finish === 0) return undefined;
  // A container's clock is that of a kernel which was there before.
  const before = (await isContainer(host)) ? -userspace : firmware;
  const uptime = Number.parseFloat(await host.readFile("/proc/uptime"));
  return { seconds: finish + before, finishedAt: Date.now() - (uptime - finish) * 1000 };
}

export const estimateOutage = defineAction({
  id: "ESTIMATE_OUTAGE",
  title: "Work out how long the services will be down",
  consumes: [SolvedTransaction, RehearsedTimes],
  produces: [Outlook, ExpectedOutage],
  async run({ host, consume, consumeOne, produce, report }): Promise<void> {
    const [rehearsed, packages] = [consume(RehearsedTimes).at(-1), consumeOne(SolvedTransaction).incoming.length];
    const whole = rehearsed?.transaction ?? packages * SECONDS_A_PACKAGE;
    const transaction = rehearsed?.switch ?? whole;
    const rebootSeconds = (await readBoot(host))?.seconds ?? USUAL_BOOT_SECONDS;
    const offline = transaction + whole * FINISHING_SHARE;
    const seconds = offline + 2 * rebootSeconds;
    produce(Outlook, {
      steps: { RUN_TRANSACTION: transaction, WAIT_FOR_BOOT: rebootSeconds / 2, FIND_REGRESSIONS: 1 },
      rebootSeconds,
    });
    produce(ExpectedOutage, { seconds });
    const source = rehearsed ? "the rehearsal" : `the number of packages (${packages}), which is only a guess`;
    report({
      level: "INFO",
      id: "ESTIMATED_OUTAGE",
      title: `Expect the services to be down for about ${inWords(seconds)}`,
      diagnosis: [
        `The offline step: ${inWords(offline)}, going by ${source}.`,
        `Two boots: ${inWords(rebootSeconds)} each, going by the last one.`,
      ].join("\n"),
    });
  },
});

function markIn({ workDirectory }: ActionContext): string {
  return `${workDirectory}/outage-began`;
}

export const watchForShutdown = defineAction({
  id: "WATCH_FOR_SHUTDOWN",
  title: "Have the time of the shutdown noted",
  when: ({ host }) => host.isLive,
  async run(context): Promise<void> {
    const settings = ["After=multi-user.target", "RemainAfterExit=yes", `ExecStop=-/bin/touch ${markIn(context)}`];
    // It lives in /run, and stops before the services do. systemd 219 cannot make such a unit.
    const argv = ["systemd-run", "--no-block", `--unit=${MARK_UNIT}`, ...settings.flatMap((each) => ["-p", each])];
    await context.host.run([...argv, "/bin/true"], { allowFailure: true });
  },
  revert: async ({ host }) => void (await host.run(["systemctl", "stop", MARK_UNIT], { allowFailure: true })),
});

export const measureOutage = defineAction({
  id: "MEASURE_OUTAGE",
  title: "Note how long the services were down",
  consumes: [ExpectedOutage],
  when: (context) => context.host.exists(markIn(context)),
  async run(context): Promise<void> {
    const [mark, boot] = [await context.host.stat(markIn(context)), await readBoot(context.host)];
    const seconds = ((boot?.finishedAt ?? Date.now()) - Number(mark?.mtimeMs)) / 1000;
    const expected = inWords(context.consumeOne(ExpectedOutage).seconds);
    context.report({
      level: "INFO",
      id: "MEASURED_OUTAGE",
      title: `The services were down for ${inWords(seconds)}`,
      diagnosis: `From the start of the first shutdown to the end of the last boot. The estimate was ${expected}.`,
    });
  },
});
