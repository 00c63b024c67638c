import { z } from "zod";
import { EFI_FOLDERS } from "../host/efi.ts";
import { CACHE_DIRECTORY } from "../host/paths.ts";
import { hasEfiPartition, publishEfiFolders, stageEfiFolders, takeOverEfiFiles } from "../host/staged-efi.ts";
import { CONFINE } from "./confine.ts";
import applyScript from "./dnf/apply.py" with { type: "text" };
import describeScript from "./dnf/describe.py" with { type: "text" };
import machineScripts from "./dnf/machine_scripts.py" with { type: "text" };
import mainScript from "./dnf/main.py" with { type: "text" };
import retypedScript from "./dnf/retyped.py" with { type: "text" };
import sessionScript from "./dnf/session.py" with { type: "text" };
import { dnfConfigOf } from "./dnf-config.ts";
import { SCRIPT_PATH, writeMutedPrograms } from "./muted-programs.ts";
import { SolvedPackages } from "./package.ts";
import { bind, type Userspace, type View } from "./userspace.ts";

const SCRIPTS = {
  apply: applyScript,
  describe: describeScript,
  machine_scripts: machineScripts,
  main: mainScript,
  retyped: retypedScript,
  session: sessionScript,
};
const MACROS = "/etc/rpm/macros.zz-belay";
const PROGRESS_MARK = "\x02";
const SHOWN_OUTPUT = 2000;

const Failure = z.object({
  kind: z.enum(["repository", "unsolvable", "download", "changed", "cache", "database"]),
  detail: z.string(),
  subject: z.string(),
});

export class DnfFailure extends Error {
  readonly kind: z.infer<typeof Failure>["kind"];
  /** The repository or command that failed. */
  readonly subject: string;

  constructor({ kind, detail, subject }: z.infer<typeof Failure>) {
    super(detail.trim());
    this.kind = kind;
    this.subject = subject;
  }
}

/** Where the host's rpm and the target's keep the database. */
const Database = z.object({ host: z.string(), target: z.string() });

const Solution = z.object({ transaction: SolvedPackages, unknown: z.array(z.string()) });

const Download = z.object({
  packages: z.array(z.object({ file: z.string(), repository: z.string() })),
  directories: z.array(z.object({ path: z.string(), added: z.number(), freed: z.number() })),
  kernelModules: z.array(z.string()),
  grubCalls: z.array(z.object({ package: z.string(), program: z.string() })),
  /** All that the old and the new packages own, one character a byte. */
  paths: z.object({ directories: z.array(z.string()), files: z.array(z.string()), replacedWhole: z.array(z.string()) }),
});

/** What a stage cannot do without the real machine. */
export const MachineWork = z.object({
  scripts: z.array(
    z.object({
      package: z.string(),
      script: z.string(),
      program: z.array(z.string()),
      text: z.string(),
      /** Its argument: how many versions of the package there are. */
      count: z.number(),
      seconds: z.number(),
    }),
  ),
  /** The boot files that rpm itself wrote or removed. */
  unpacked: z.array(z.string()),
  obstacles: z.array(z.string()),
});
export type MachineWork = z.infer<typeof MachineWork>;

/** Scripts that write to these paths, or whose package's name matches, need the real machine. */
interface Staging {
  bootFiles: string[];
  packages: string;
}

const Applied = z.object({
  /** Why dnf gave up, as with a file conflict or a failed %pre. */
  error: z.string().nullable(),
  scriptFailures: z.array(z.object({ script: z.string(), package: z.string(), output: z.string() })),
  /** New .rpmnew, .rpmsave and .rpmorig files. Only a rehearsal looks for them. Also the .rpmmoved directories. */
  configCopies: z.array(z.string()),
  vanishedUnits: z.array(z.string()),
  machineWork: MachineWork.optional(),
});
export type Applied = z.infer<typeof Applied>;

const Count = z.object({ done: z.number(), total: z.number(), label: z.string() });
type OnProgress = (count: z.infer<typeof Count>) => void;

/** The solver's jobs. */
export interface Jobs {
  install: string[];
  remove: string[];
  removeIfAbsent?: string[];
  reinstall: string[];
  keep: string[];
  leaveAlone: string[];
  enableStreams: { name: string; stream: string }[];
  resetModules: string[];
}

/** Drives the userspace's dnf through its Python API, which unlike its commands takes all jobs in one solver run. */
export class TargetDnf {
  readonly #userspace: Userspace;
  readonly #jobs: Jobs;
  readonly #onProgress: OnProgress;
  readonly #scratch: string;

  constructor(userspace: Userspace, jobs: Jobs, onProgress: OnProgress) {
    this.#userspace = userspace;
    this.#jobs = jobs;
    this.#onProgress = onProgress;
    this.#scratch = `${userspace.workDirectory}/dnf`;
  }

  /**
   * Fetches fresh metadata and solves against a copy of the host's package records, so the host is only read. The
   * transaction will begin by removing `staleKeys`.
   */
  async solve(staleKeys: readonly string[]): Promise<z.infer<typeof Solution>> {
    const { host, directory } = this.#userspace;
    await host.remove(this.#scratch);
    for (const [name, source] of Object.entries(SCRIPTS)) await host.writeFile(`${this.#scratch}/${name}.py`, source);
    await host.writeFile(`${this.#scratch}/dnf.conf`, await dnfConfigOf(host), { mode: 0o600 });
    const askPath = ["rpm", "--eval", "%{_dbpath}"];
    await host.remove(directory + MACROS);
    const database = {
      host: (await host.run(askPath)).stdout.trim(),
      target: (await this.#userspace.run(askPath, undefined)).stdout.trim(),
    };
    await host.writeFile(`${this.#scratch}/database.json`, JSON.stringify(database));
    await host.writeFile(`${this.#scratch}/stale-keys.json`, JSON.stringify(staleKeys));
    for (const path of [database.host, "/var/lib/dnf", "/etc/dnf/modules.d", "/etc/dnf/modules.defaults.d"]) {
      if (!(await host.exists(path))) continue;
      await host.makeDirectory(`${this.#scratch}/records${path}`);
      await host.run(["cp", "-a", "--reflink=auto", `${path}/.`, `${this.#scratch}/records${path}`]);
    }
    return this.#call("solve", Solution, this.#recordsView(), { online: true });
  }

  download(expected: SolvedPackages): Promise<z.infer<typeof Download>> {
    return this.#call("download", Download, this.#recordsView(), { online: true, expected });
  }

  /** Runs the transaction on the host, from the cache and with no network. Without `expected`, whatever is left to do. */
  apply(expected: SolvedPackages | undefined): Promise<Applied> {
    return this.#onHost(expected === undefined, (view) => this.#call("apply", Applied, view, { expected }));
  }

  /** After a switch: brings over the EFI partition's packaged files from the stage's copy, and runs the scripts. */
  completeStage({ scripts, unpacked }: MachineWork, efiCopy: string | undefined): Promise<Applied["scriptFailures"]> {
    const { host } = this.#userspace;
    return this.#onHost(false, async (view, efiFolders) => {
      if (efiCopy && efiFolders) await takeOverEfiFiles(host, unpacked, efiCopy, efiFolders);
      const failures: Applied["scriptFailures"] = [];
      for (const [done, { package: name, script, program, text, count }] of scripts.entries()) {
        this.#onProgress({ done: 0, total: 0, label: `setting up ${name}` });
        const file = `${this.#scratch}/rpm-tmp.${done}`;
        await host.writeFile(file, text, { mode: 0o600 });
        const argv = ["chroot", "/installroot", ...program, ...(text === "" ? [] : [file, String(count)])];
        const options = { allowFailure: true, env: { SYSTEMD_OFFLINE: "1", PATH: SCRIPT_PATH } };
        const { exitCode, stdout, stderr } = await this.#userspace.run(argv, view, options);
        if (exitCode !== 0)
          failures.push({ package: name, script, output: (stdout + stderr).slice(-SHOWN_OUTPUT).trim() });
      }
      return failures;
    });
  }

  /** With `goesOn`, the work builds on the copy of the EFI partition that a first attempt has left. */
  async #onHost<T>(goesOn: boolean, work: (view: View, efiFolders: string | false) => Promise<T>): Promise<T> {
    const { host } = this.#userspace;
    const stage = (await hasEfiPartition(host)) && `${this.#scratch}/efi`;
    if (stage && !(goesOn && (await host.exists(stage)))) await stageEfiFolders(host, stage);
    const muted = await writeMutedPrograms(host, `${this.#scratch}/muted`);
    const mounts: View["mounts"] = (installroot) => [
      bind(host.root, installroot, "rbind"),
      ...muted(installroot),
      ...(stage ? [bind(host.realPath(stage), installroot + EFI_FOLDERS)] : []),
    ];
    const result = await work({ mounts, devices: true }, stage);
    if (stage) await publishEfiFolders(host, stage);
    return result;
  }

  rehearse(expected: SolvedPackages, overlay: View, staging?: Staging): Promise<Applied> {
    return this.#call("apply", Applied, overlay, { expected, rehearsal: true, staging });
  }

  #recordsView(): View {
    const records = this.#userspace.host.realPath(`${this.#scratch}/records`);
    return { mounts: (installroot) => [bind(records, installroot)], devices: false };
  }

  async #call<T>(
    verb: string,
    schema: z.ZodType<T>,
    view: View,
    {
      online = false,
      rehearsal = false,
      expected,
      staging,
    }: { online?: boolean; rehearsal?: boolean; expected?: SolvedPackages; staging?: Staging },
  ): Promise<T> {
    const { host, directory, target } = this.#userspace;
    const [requestFile, resultFile] = [`${this.#scratch}/request.json`, `${this.#scratch}/result.json`];
    const database = Database.parse(JSON.parse(await host.readFile(`${this.#scratch}/database.json`)));
    // A transaction moves the database first. It cannot go through the link that stays: the old rpm owns that path.
    const dbpath = verb === "apply" ? database.target : database.host;
    await host.writeFile(directory + MACROS, `%_dbpath ${dbpath}\n%_install_script_path ${SCRIPT_PATH}\n`);
    const paths = {
      config: `${this.#scratch}/dnf.conf`,
      cache: CACHE_DIRECTORY,
      retyped: `${this.#scratch}/retyped.json`,
    };
    const staleKeys = z.array(z.string()).parse(JSON.parse(await host.readFile(`${this.#scratch}/stale-keys.json`)));
    await host.writeFile(
      requestFile,
      JSON.stringify({ ...target, ...paths, plan: this.#jobs, database, staleKeys, rehearsal, expected, staging }),
    );
    await host.remove(resultFile);
    const python = (await host.stat(`${directory}/usr/libexec/platform-python`, { follow: false }))
      ? "/usr/libexec/platform-python"
      : "python3";
    const confine = rehearsal ? CONFINE : [];
    await this.#userspace.run(
      [...confine, python, "-B", `${this.#scratch}/main.py`, verb, requestFile, resultFile],
      view,
      {
        online,
        // systemctl in a package's script then only edits files.
        env: { SYSTEMD_OFFLINE: "1", PYTHONIOENCODING: "utf-8:replace" },
        onLine: (line) => {
          if (line.startsWith(`${PROGRESS_MARK}{"`)) this.#onProgress(Count.parse(JSON.parse(line.slice(1))));
        },
      },
    );
    const { value, failure } = z
      .object({ value: schema.optional(), failure: Failure.optional() })
      .parse(JSON.parse(await host.readFile(resultFile)));
    if (failure) throw new DnfFailure(failure);
    return schema.parse(value);
  }
}
