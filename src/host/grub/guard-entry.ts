import { parseKernelCmdline } from "../parsers/kernel-cmdline.ts";
import { EARLY_DIRECTORY } from "../paths.ts";

export const GUARD_INIT = `${EARLY_DIRECTORY}/init`;
const ENTRY_ID = "belay-guard";
const BLOCK = /### BEGIN belay ###\n.*?### END belay ###\n/gs;

const PROBATION_ID = "belay-probation";
const PROBATION_BLOCK = /### BEGIN belay probation ###\n.*?### END belay probation ###\n/gs;
/** A panic reboots, and so does an initramfs of dracut or initramfs-tools that would open a shell. */
export const PROBATION_ARGUMENTS = "panic=10 rd.shell=0 rd.emergency=reboot";

const OLD_LOADER = "belay_old_loader";
/** Goes before the menu of the old loaders' copy, which then boots only the guard. */
export const MARK_OLD_LOADER = `set ${OLD_LOADER}=yes\nexport ${OLD_LOADER}\n`;

export interface GuardEntry {
  /** As GRUB sees them: from the top of the file system that holds /boot. */
  kernel: string;
  initramfs: string | null;
  commandLine: string;
  /** EL 7's GRUB spells the commands with "16" or "efi". */
  suffix: string;
}

export function withoutGuardArgument(commandLine: string): string {
  const kept = parseKernelCmdline(commandLine).filter(({ text }) => text !== `init=${GUARD_INIT}`);
  return kept.map(({ text }) => text).join(" ");
}

export function quoteForGrub(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function withoutGuardEntry(customConfig: string): string {
  return withoutProbationEntry(customConfig).replace(BLOCK, "");
}

/**
 * The entry is the default only while its kernel exists, so a leftover one does no harm. A new shim may refuse the old
 * kernel, and GRUB then boots the host's first entry instead of waiting in its menu.
 */
export function withGuardEntry(customConfig: string, { kernel, initramfs, commandLine, suffix }: GuardEntry): string {
  const words = parseKernelCmdline(commandLine)
    .filter(({ name }) => !["BOOT_IMAGE", "init", "initrd"].includes(name))
    .map(({ name, value }) => quoteForGrub(value === null ? name : `${name}=${value}`));
  const rest = withoutGuardEntry(customConfig);
  return `${rest}${rest === "" || rest.endsWith("\n") ? "" : "\n"}### BEGIN belay ###
if search --no-floppy --file --set=belay_root ${quoteForGrub(kernel)}; then
menuentry 'belay guard: fixes a half-replaced system, then boots' --id ${ENTRY_ID} --unrestricted {
  set root="$belay_root"
  linux${suffix} ${quoteForGrub(kernel)} ${words.join(" ")} init=${GUARD_INIT}
${initramfs === null ? "" : `  initrd${suffix} ${quoteForGrub(initramfs)}\n`}}
set default=${ENTRY_ID}
set fallback=0
fi
### END belay ###
`;
}

export function withoutProbationEntry(customConfig: string): string {
  return customConfig.replace(PROBATION_BLOCK, "");
}

/** After a failed command GRUB would wait in its menu for ever. */
function onProbation(command: string): string {
  if (/^linux(16|efi)?\s/.test(command))
    return `if ! ${command.replace(/(?= -- |$)/, ` ${PROBATION_ARGUMENTS}`)}; then reboot; fi`;
  return /^initrd(16|efi)?\s/.test(command) ? `if ! ${command}; then reboot; fi` : command;
}

/** It follows the guard's entry, and takes the default from it while the ticket holds. `commands` are those of the host's own. */
export function withProbationEntry(
  customConfig: string,
  commands: readonly string[],
  useTicket: readonly string[],
): string {
  const lines = [
    "### BEGIN belay probation ###",
    // Like the guard's entry, a leftover one then does no harm.
    `if [ "$default" = ${ENTRY_ID} -a "$${OLD_LOADER}" != yes ]; then`,
    ...useTicket,
    `menuentry 'belay: the new system, on probation' --id ${PROBATION_ID} --unrestricted {`,
    ...commands.map((command) => `  ${onProbation(command)}`),
    "}",
    `if [ "$belay_try" = yes ]; then set default=${PROBATION_ID}; fi`,
    "fi",
    "### END belay probation ###",
  ];
  return `${withoutProbationEntry(customConfig)}${lines.join("\n")}\n`;
}
