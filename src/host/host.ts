import { type BigIntStats, chmodSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { hasErrorCode } from "../errors.ts";
import {
  COMMAND_NOT_FOUND,
  CommandError,
  type CommandOptions,
  type CommandResult,
  quoteCommand,
  SYSTEM_PATH,
  spawnCommand,
} from "./command.ts";
import * as durable from "./durable.ts";
import { readMetadata, writePermissions } from "./metadata.ts";
import { OWNER_VARIABLE } from "./orphans.ts";
import { STATE_DIRECTORY } from "./paths.ts";
import { resolveInside } from "./resolve-path.ts";
import { type Sandbox, sandboxed } from "./sandbox.ts";
import { describeSilence, SilenceError, watchSilence } from "./silence.ts";

const SYSTEM_DIRECTORIES = ["/", "/usr", "/etc", "/opt", "/boot", "/boot/efi", "/var", "/var/lib/rpm", STATE_DIRECTORY];

/** What is about to lie at a path. Null stands for nothing. `copyOf` is a file on the real machine. */
export type Replacement = { data: string | Uint8Array } | { copyOf: string } | { link: string } | null;

/** Ties a Host to one step of a run. */
export interface HostScope {
  /** Marks the step's processes, so that a later attempt can find them. */
  owner?: string;
  /** Once aborted, commands are killed and every further change is refused. */
  signal?: AbortSignal;
  /** A command that shows no output, processor time or I/O for this long is ended, and throws. */
  silenceSeconds?: number;
  onCommand?: (argv: readonly string[]) => void;
  onOutput?: (line: string, stream: "stdout" | "stderr") => void;
  /** Gets each path just before it is changed. */
  onChange?: (path: string) => void;
  /** Gets each path just before what lies there is replaced or removed. */
  onReplace?: (path: string, next: Replacement) => void;
  /** What each change and command must wait for, if anything. */
  pending?: () => Promise<void> | undefined;
}

export interface RunOptions extends CommandOptions {
  /** Keeps standard output out of the log: it is bulky data, or secret. */
  quiet?: boolean;
  sandbox?: Sandbox;
}

export interface WriteOptions {
  /** Without it, a file keeps its mode, and a new one gets 644. */
  mode?: number;
}

/**
 * The only door to the system. Paths are absolute and as the host sees them; with `--root` they resolve inside that
 * directory, and commands run there in a chroot with no network. Each change is on disk when its promise resolves.
 */
export class Host {
  readonly root: string;
  readonly #scope: HostScope;

  constructor(root = "/", scope: HostScope = {}) {
    this.root = root;
    this.#scope = scope;
  }

  /** False with `--root`: the tree is not the running system, so there is no systemd to ask and nothing to reboot. */
  get isLive(): boolean {
    return this.root === "/";
  }

  /** What a belay command needs in order to act on this host. */
  get commonArguments(): string[] {
    return this.isLive ? [] : ["--root", this.root];
  }

  scoped(scope: HostScope): Host {
    return new Host(this.root, { ...this.#scope, ...scope });
  }

  /** The same host, whose commands also end with this signal. */
  until(signal: AbortSignal): Host {
    return this.scoped({ signal: this.#scope.signal ? AbortSignal.any([this.#scope.signal, signal]) : signal });
  }

  /** The host path with its symlinks resolved. */
  resolve(path: string, { follow = true }: { follow?: boolean } = {}): string {
    return resolveInside(this.root, path, follow);
  }

  /** Where a host path lies on the real machine. */
  realPath(path: string, options: { follow?: boolean } = {}): string {
    return join(this.root, this.resolve(path, options));
  }

  /** Undefined where nothing is there. */
  async stat(path: string, options: { follow?: boolean } = {}): Promise<BigIntStats | undefined> {
    return durable.lstatIfPresent(this.realPath(path, options));
  }

  async exists(path: string): Promise<boolean> {
    return (await this.stat(path)) !== undefined;
  }

  async readBytes(path: string): Promise<Buffer> {
    return readFileSync(this.realPath(path));
  }

  async readFile(path: string): Promise<string> {
    return (await this.readBytes(path)).toString();
  }

  async readFileIfExists(path: string): Promise<string | undefined> {
    return (await this.exists(path)) ? this.readFile(path) : undefined;
  }

  /** Sorted names. A missing directory has none. */
  async readDirectory(path: string): Promise<string[]> {
    return (await this.stat(path))?.isDirectory() ? readdirSync(this.realPath(path)).sort() : [];
  }

  /** Undefined where the path is no symlink. */
  async readLink(path: string): Promise<string | undefined> {
    const real = this.realPath(path, { follow: false });
    return durable.lstatIfPresent(real)?.isSymbolicLink() ? readlinkSync(real) : undefined;
  }

  /** Replaces the content atomically, through symlinks, keeping owner, mode and xattrs. Makes missing parents. */
  async writeFile(path: string, data: string | Uint8Array, options: WriteOptions = {}): Promise<void> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    const real = this.#prepareChange(path, { follow: true }, { data });
    const overwrite = (): void => {
      durable.overwrite(real, data);
      if (options.mode !== undefined) chmodSync(real, options.mode);
    };
    const existing = durable.lstatIfPresent(real);
    if (existing?.isFile() && existing.nlink > 1n) return overwrite();
    try {
      this.#replaceFile(real, options, (temporary) => durable.createFile(temporary, data));
    } catch (error) {
      if (!hasErrorCode(error, "EBUSY")) throw error;
      overwrite();
    }
  }

  /** Like `writeFile`, with the content of a file on the real machine. */
  async copyIn(source: string, path: string, options: WriteOptions = {}): Promise<void> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    const real = this.#prepareChange(path, { follow: true }, { copyOf: source });
    this.#replaceFile(real, options, (temporary) => durable.copyContent(source, temporary));
  }

  async symlink(target: string, path: string): Promise<void> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    const real = this.#prepareChange(path, { follow: false }, { link: target });
    durable.makeDirectory(dirname(real));
    durable.replace(real, (temporary) => symlinkSync(target, temporary));
  }

  async makeDirectory(path: string, options: WriteOptions = {}): Promise<void> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    durable.makeDirectory(this.#prepareChange(path, { follow: true }), options.mode);
  }

  /** Removes a file, a symlink or a whole tree, if it is there. */
  async remove(path: string): Promise<void> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    if (this.resolve(path, { follow: false }) === "/") throw new Error(`Refusing to remove '${path}', the host's root`);
    durable.remove(this.#prepareChange(path, { follow: false }, null));
  }

  /** Removes what a killed write to this path may have left beside it. */
  async removeTemporary(path: string): Promise<void> {
    const temporary = join(dirname(path), durable.temporaryNameFor(path));
    if (await this.stat(temporary, { follow: false })) await this.remove(temporary);
  }

  /** The directories that a write to this path would have to make, deepest first. */
  async missingParents(path: string): Promise<string[]> {
    const missing: string[] = [];
    let parent = dirname(this.resolve(path, { follow: false }));
    for (; !(await this.exists(parent)); parent = dirname(parent)) missing.push(parent);
    return missing;
  }

  async removeIfEmpty(directory: string): Promise<void> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    durable.removeIfEmpty(this.#prepareChange(directory, { follow: false }));
  }

  /** Puts on disk what commands have written to the system's file systems, since few programs sync. */
  async flush(): Promise<void> {
    const devices = new Map<bigint, string>();
    for (const path of SYSTEM_DIRECTORIES) {
      const stats = await this.stat(path);
      if (stats?.isDirectory()) devices.set(stats.dev, this.realPath(path));
    }
    // Not sync(2), which would also wait for busy data volumes and dead network mounts.
    for (const path of devices.values()) durable.syncFileSystem(path);
  }

  async hasCommand(name: string): Promise<boolean> {
    const candidates = name.includes("/") ? [name] : SYSTEM_PATH.split(":").map((folder) => join(folder, name));
    for (const candidate of candidates) if ((await this.stat(candidate))?.isFile()) return true;
    return false;
  }

  /** Runs a program with these arguments, with no shell and a fixed locale. Throws a CommandError if it fails. */
  async run(argv: readonly string[], options: RunOptions = {}): Promise<CommandResult> {
    if (this.#scope.pending?.()) await this.#scope.pending();
    const [program] = Array.isArray(argv) ? argv : [];
    if (typeof program !== "string") throw new Error('host.run takes an array, such as ["rpm", "-q", "bash"]');
    const { owner, signal, silenceSeconds, onCommand, onOutput } = this.#scope;
    const sandbox = this.isLive ? options.sandbox : { root: this.root, ...options.sandbox, offline: true };
    onCommand?.(argv);
    using watch = silenceSeconds
      ? watchSilence(
          silenceSeconds,
          (silence) => new SilenceError(describeSilence(`\`${quoteCommand(argv)}\``, silence)),
        )
      : undefined;
    const result =
      sandbox?.root === this.root && !(await this.hasCommand(program))
        ? { exitCode: COMMAND_NOT_FOUND, stdout: "", stderr: `${program}: command not found in ${this.root}` }
        : await spawnCommand(sandbox ? sandboxed(argv, sandbox) : argv, {
            ...options,
            env: { ...options.env, ...(owner === undefined ? {} : { [OWNER_VARIABLE]: owner }) },
            signal: AbortSignal.any([signal, options.signal, watch?.signal].filter((each) => each !== undefined)),
            onLine(line, stream): void {
              if (!options.quiet || stream === "stderr") onOutput?.(line, stream);
              options.onLine?.(line, stream);
            },
          });
    if (result.exitCode !== 0 && !options.allowFailure) throw new CommandError(argv, result);
    return result;
  }

  #prepareChange(path: string, options: { follow: boolean }, next?: Replacement): string {
    this.#scope.signal?.throwIfAborted();
    const resolved = this.resolve(path, options);
    this.#scope.onChange?.(resolved);
    if (next !== undefined) this.#scope.onReplace?.(resolved, next);
    return join(this.root, resolved);
  }

  #replaceFile(real: string, { mode }: WriteOptions, fill: (temporary: string) => void): void {
    const existing = durable.lstatIfPresent(real);
    if (existing && !existing.isFile()) throw new Error(`Cannot write '${real}': it is not a regular file`);
    durable.makeDirectory(dirname(real));
    durable.replace(real, (temporary) => {
      fill(temporary);
      if (existing) writePermissions(temporary, readMetadata(real, existing));
      if (mode !== undefined || !existing) chmodSync(temporary, mode ?? 0o644);
    });
  }
}
