import type { Command } from "commander";
import { InvalidArgumentError, Option } from "commander";
import { parseMapping } from "../actions/common/map-repo.ts";
import { RunOptions } from "../engine/definition/options.ts";
import { parseSeconds } from "../host/durations.ts";
import type { Host } from "../host/host.ts";
import { readConfig } from "../operator/config-file.ts";
import { collectOverrides } from "../operator/overrides.ts";
import { addTargetOptions, collect, type TargetFlags } from "./options.ts";
import { addSourceOptions, type SourceFlags, sourceWords } from "./source-options.ts";

export interface RunFlags extends TargetFlags, SourceFlags {
  override?: string[];
  fix?: string[];
  mapRepo?: string[];
  vault?: string;
  nogpgcheck?: boolean;
  rehearse?: boolean;
  trial?: boolean;
  staged?: boolean;
  rollbackOnRegression?: boolean;
  saveData?: boolean;
  bootTimeout?: number;
  silenceTimeout?: number;
  yes?: boolean;
  reboot?: boolean;
}

function parseDuration(text: string): number {
  const seconds = parseSeconds(text);
  if (seconds === undefined) throw new InvalidArgumentError("Give a time with its unit, such as 90s, 15m or 2h.");
  return seconds;
}

function parseVault(url: string): string {
  if (/^(https?|ftp|file):\/\/[!-~]+$/.test(url)) return url;
  throw new InvalidArgumentError("Give a URL, such as https://mirror.example/centos-vault.");
}

function collectMapping(text: string, previous: readonly string[] = []): string[] {
  if (parseMapping(text)) return [...previous, text];
  throw new InvalidArgumentError("Give OLD=URL, OLD=ID or OLD=off, such as acme=https://acme.example/el9.");
}

/** The options of every command that runs actions. */
export function addAnalysisOptions(command: Command): Command {
  return addSourceOptions(addTargetOptions(command))
    .option(
      "--map-repo <OLD=NEW>",
      "where a third-party repository is for the target: a URL, an id, or `off`",
      collectMapping,
    )
    .option("--override <ID>", "go on despite an OVERRIDABLE finding or action; may be repeated", collect)
    .option("--fix <ID>", "let belay apply a finding's remedy as a backed-up change, or `all`", collect)
    .option("--vault <URL>", "the mirror of CentOS's archive at which --fix points dead repositories", parseVault)
    .option("--no-trial", "do not boot the rehearsed system in a sandbox to try its services")
    .option("--rollback-on-regression", "go back if a service or port that worked before does not afterwards")
    .option("--no-save-data", "do not copy the databases that the old release could not read again")
    .option(
      "--boot-timeout <TIME>",
      "for a boot of the new system to reach the health check (default: 15m)",
      parseDuration,
    )
    .option(
      "--silence-timeout <TIME>",
      "end a transaction or offline command that shows no sign of work for so long (default: 30m)",
      parseDuration,
    )
    .option("--nogpgcheck", "do not check the signatures of packages");
}

/** The options of the commands that replace the packages. */
export function addRehearsalOptions(command: Command): Command {
  const staged = new Option("--staged", "install while the host serves, and only switch during the outage");
  return command
    .option("--no-rehearse", "do not try the transaction on a throw-away overlay first")
    .addOption(staged.conflicts("rehearse"));
}

export function addConsentOptions(command: Command): Command {
  return command
    .option("-y, --yes", "do not ask for confirmation")
    .option("--reboot", "reboot when needed, instead of stopping with exit code 3");
}

export async function toRunOptions(host: Host, { override = [], ...flags }: RunFlags): Promise<RunOptions> {
  const { probes } = await readConfig(host);
  return RunOptions.parse({ ...flags, probes, overrides: await collectOverrides(host, override) });
}

/** The command that starts this machine for real, with the options that shape the run. */
export function runCommandLine(start: readonly string[], flags: RunFlags): string[] {
  const { target, targetOs, data, enablerepo, override, fix, nogpgcheck, rehearse, saveData } = flags;
  const inSeconds = (seconds?: number): string | undefined => seconds?.toString().concat("s");
  const valued = Object.entries({
    target,
    "target-os": targetOs,
    data,
    enablerepo,
    "map-repo": flags.mapRepo,
    override,
    fix,
    vault: flags.vault,
    "boot-timeout": inSeconds(flags.bootTimeout),
    "silence-timeout": inSeconds(flags.silenceTimeout),
  });
  const options = valued.flatMap(([name, values = []]) => [values].flat().flatMap((value) => [`--${name}`, value]));
  return [
    "belay",
    ...start,
    ...options,
    ...sourceWords(flags),
    ...(nogpgcheck ? ["--nogpgcheck"] : []),
    ...(rehearse === false ? ["--no-rehearse"] : []),
    ...(flags.staged ? ["--staged"] : []),
    ...(flags.trial === false ? ["--no-trial"] : []),
    ...(flags.rollbackOnRegression ? ["--rollback-on-regression"] : []),
    ...(saveData === false ? ["--no-save-data"] : []),
  ];
}
