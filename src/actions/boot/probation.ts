import { writeFileSync } from "node:fs";
import { release } from "node:os";
import { changes } from "../../backup/changes.ts";
import { endProbation, probationKind } from "../../backup/probation/kind.ts";
import { PANIC_SETTING, TRIES } from "../../backup/probation/state.ts";
import { disarmGuard, GUARD_PROOF } from "../../backup/restore-point/guard.ts";
import { earlyStores } from "../../backup/restore-point/system.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { isContainer } from "../../host/container.ts";
import { findEntryFor } from "../../host/efi.ts";
import { defaultEntryCommands } from "../../host/grub/default-entry.ts";
import { PROBATION_ARGUMENTS } from "../../host/grub/guard-entry.ts";
import { planTicket, triesLeftOn } from "../../host/grub/ticket.ts";
import type { Host } from "../../host/host.ts";
import { findKernelArgument, parseKernelCmdline } from "../../host/parsers/kernel-cmdline.ts";
import { inOwnDomain } from "../../host/selinux-mode.ts";
import { isWatchdogInUse } from "../../host/watchdog.ts";
import type { FindingInput } from "../../report/finding.ts";
import { indexFile } from "../common/define-transaction.ts";
import { editFile } from "../common/edit-file.ts";
import { isEnabled } from "../common/unit-links.ts";
import { whereGuarded } from "./guard.ts";
import { FreeWatchdog, KeptLoaders, OnProbation } from "./models.ts";

/** Each opens the watchdog, and would fail if belay had it. */
const WATCHDOG_USERS = ["watchdog", "wd_keepalive", "sbd", "wdmd", "watchdog-mux", "patroni"];
const KERNEL_CMDLINE = "/etc/kernel/cmdline";

function noProbation(diagnosis: string): FindingInput {
  return {
    level: "WARNING",
    id: "MISSED_PROBATION",
    title: "Nothing undoes the upgrade if the new system does not boot",
    diagnosis,
    tags: ["boot"],
    remediations: [{ hint: "If it does not, choose the old kernel at the console, and run `belay rollback`." }],
  };
}

/** kernel-install would otherwise copy the running command line, with the arguments of probation, into new entries. */
export const pinKernelArguments = defineAction({
  ...whereGuarded,
  id: "PIN_KERNEL_ARGUMENTS",
  title: "Save the kernel's arguments for later kernels",
  async run(context): Promise<void> {
    const { host } = context;
    if ((await host.exists(KERNEL_CMDLINE)) || (await host.readDirectory("/boot/loader/entries")).length === 0) return;
    const words = ((await defaultEntryCommands(host)) ?? [])
      .flatMap((line) => /^linux\w*\s+\S+\s+(.*)/.exec(line)?.[1] ?? [])
      .join(" ")
      .replace(/\s*\$tuned_params/, "");
    if (words !== "" && !words.includes("$")) await editFile(context, KERNEL_CMDLINE, () => `${words}\n`);
  },
});

/** The running kernel keeps `panic=10` until its next boot, so the setting is put to what it would have been. */
async function resetPanic(host: Host, commandLine: string): Promise<void> {
  if (!commandLine.includes(PROBATION_ARGUMENTS)) return;
  const own = findKernelArgument(parseKernelCmdline(commandLine.replace(PROBATION_ARGUMENTS, "")), "panic")?.value;
  const built = /^CONFIG_PANIC_TIMEOUT=(.*)/m.exec(
    (await host.readFileIfExists(`/boot/config-${release()}`)) ?? "",
  )?.[1];
  writeFileSync(host.realPath(PANIC_SETTING), own ?? built ?? "0");
  const sysctl = ["/usr/lib/systemd/systemd-sysctl", "--prefix=kernel.panic"];
  await host.run(await inOwnDomain(host, sysctl), { allowFailure: true });
}

/** While the host's services still run. */
export const findFreeWatchdog = defineAction({
  ...whereGuarded,
  id: "FIND_FREE_WATCHDOG",
  title: "Check whether the host's own programs use its watchdog",
  produces: [FreeWatchdog],
  async run({ host, produce }): Promise<void> {
    for (const name of WATCHDOG_USERS) if (await isEnabled(host, `${name}.service`)) return;
    // A container sees the machine's watchdog, which is not its own.
    if (!(await isContainer(host)) && !(await isWatchdogInUse(host))) produce(FreeWatchdog, {});
  },
});

export const beginProbation = defineAction({
  ...whereGuarded,
  id: "BEGIN_PROBATION",
  title: "Put the new system on probation",
  consumes: [...whereGuarded.consumes, KeptLoaders, FreeWatchdog],
  produces: [OnProbation],
  async run(context): Promise<void> {
    const { host, backup, options, consume, produce, report } = context;
    if (!host.isLive || !(await host.exists(GUARD_PROOF))) return;
    const [commands, ticket] = [await defaultEntryCommands(host), await planTicket(host)];
    if (!commands) return report(noProbation("belay cannot tell which kernel GRUB's default entry boots."));
    if (!ticket)
      return report(
        noProbation("GRUB cannot write to /boot, and has neither room beside its core nor a clock to go by instead."),
      );
    // A relabel ends in a reboot of its own.
    const tries = TRIES + Number(await host.exists("/.autorelabel"));
    const stores = await earlyStores(host, indexFile(context));
    const [kept] = consume(KeptLoaders);
    const bootNext = kept && (await findEntryFor(host, kept.folder))?.number;
    const probation = { stores, tries, timeoutSeconds: options.bootTimeout, ticket, renewals: 0, bootNext };
    const mayUseWatchdog = consume(FreeWatchdog).length > 0;
    await backup.push(changes.of(probationKind, { ...probation, mayUseWatchdog, commands }));
    produce(OnProbation, { ticket, tries });
  },
  async finish({ host, consume, report }): Promise<void> {
    const [probation] = consume(OnProbation);
    if (!probation) return;
    const left = await triesLeftOn(host, probation.ticket);
    await endProbation(host, probation.ticket, true);
    await host.run(["systemctl", "daemon-reload"], { allowFailure: true });
    if (!(await isContainer(host))) await resetPanic(host, await host.readFile("/proc/cmdline"));
    if (left === undefined) return;
    const diagnosis =
      left === probation.tries
        ? "GRUB did not count this boot, so it would not have given up on a failing one."
        : `It took ${probation.tries - left} of ${probation.tries} boots.`;
    report({ level: "INFO", id: "PASSED_PROBATION", title: "The new system has passed its probation", diagnosis });
  },
});

export const disarmBootGuard = defineAction({
  id: "DISARM_BOOT_GUARD",
  title: "Disarm the guard, now that the host is whole",
  consumes: [...whereGuarded.consumes, OnProbation],
  when: (context) => whereGuarded.when(context) && context.consume(OnProbation).length === 0,
  run: ({ host }) => disarmGuard(host),
});
