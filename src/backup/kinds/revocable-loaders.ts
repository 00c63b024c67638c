import { basename } from "node:path";
import { z } from "zod";
import { efiDirectory, INTERIM_FOLDER } from "../../host/efi.ts";
import { readSbatLevel, revocations } from "../../host/sbat.ts";
import { loadersIn, renewRevokedCopies } from "../../host/signed-loaders.ts";
import { defineChangeKind, type KindContext } from "../change.ts";
import { GUARD_PROOF } from "../restore-point/guard.ts";

const Params = z.object({
  /** The EFI programs that the transaction has replaced, with the old ones' SBAT generations. */
  loaders: z.record(z.string(), z.record(z.string(), z.number())),
  /** The folder of whose old loaders there is a copy, through which a rollback boots. */
  copied: z.string().optional(),
});
type Params = z.infer<typeof Params>;

/**
 * All stay if any must, since an old shim may not know the key of a new GRUB. With `wantsOldShim`, that comes back all
 * the same, if it can start. Returns why.
 */
async function spareIfRevoked(
  { loaders }: Params,
  { host, keeping }: KindContext,
  wantsOldShim = false,
): Promise<string[]> {
  const level = await readSbatLevel(host);
  const reasons = Object.entries(loaders).flatMap(([path, generations]) =>
    revocations(generations, level).map((reason) => `The old ${path}: ${reason}.`),
  );
  const staying = Object.entries(loaders).filter(
    ([, generations]) => !(wantsOldShim && "shim" in generations && revocations(generations, level).length === 0),
  );
  if (reasons.length > 0) keeping.spare([...staying.map(([path]) => path), ...(await loadersIn(host, INTERIM_FOLDER))]);
  return reasons;
}

/** Then the old shim knows the key of the GRUB beside it. */
async function copyHasOldShim({ loaders, copied }: Params, { host }: KindContext): Promise<boolean> {
  if (copied === undefined) return false;
  for (const copy of await loadersIn(host, INTERIM_FOLDER)) {
    const own = `${efiDirectory(copied)}/${basename(copy)}`;
    const isReplacedShim = loaders[own]?.shim !== undefined && (await host.exists(own));
    if (isReplacedShim && !(await host.readBytes(copy)).equals(await host.readBytes(own))) return true;
  }
  return false;
}

async function renewCopies({ copied }: Params, _: null, { host }: KindContext): Promise<void> {
  if (copied !== undefined) await renewRevokedCopies(host, copied);
}

const TITLE = "New boot loaders stay, since Secure Boot now refuses the old ones";

/** Keeps a rollback from booting through a boot loader that would not start, and from bringing one back. */
export const revocableLoadersKind = defineChangeKind({
  name: "revocable-loaders",
  params: Params,
  saved: z.null(),
  offline: true,
  describe: () => "choice of boot loaders that Secure Boot accepts",
  subjects: () => ["/boot"],
  capture: async () => null,
  apply: renewCopies,
  prepareRestore: renewCopies,
  async foresee(params, _, context, forecast): Promise<void> {
    const reasons = await spareIfRevoked(params, context);
    if (reasons.length > 0) forecast.remark(`${TITLE}:`, ...reasons.map((reason) => `  ${reason}`));
  },
  async restore(params, _, context): Promise<void> {
    const { host } = context;
    // The offline boot of a rollback misses the guard only where GRUB could not load it.
    const refusesOldKernel = host.isLive && !(await host.exists(GUARD_PROOF));
    const reasons = await spareIfRevoked(params, context, refusesOldKernel || (await copyHasOldShim(params, context)));
    if (reasons.length === 0) return;
    context.keeping.saveSpared();
    const diagnosis = reasons.join("\n");
    context.keeping.note({
      level: "WARNING",
      id: "KEPT_NEW_BOOT_LOADERS",
      title: TITLE,
      diagnosis,
      caveat: `${TITLE}.`,
    });
  },
  verify: async () => [],
});
