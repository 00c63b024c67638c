import { basename } from "node:path";
import { readKeys } from "../../elevate/read/keys.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { CACHE_DIRECTORY } from "../../host/paths.ts";
import { checkSignatures } from "../../packages/signatures.ts";
import { BootScripts } from "../boot/models.ts";
import { withMedia } from "../common/media.ts";
import { SKIPPED_SIGNATURE_CHECK } from "../common/transfer-failures.ts";
import { IncomingKernelModules, PackagedPaths, SolvedTransaction, TransactionFootprint } from "../packages/models.ts";
import { badSignatures } from "./bad-signatures.ts";
import { TARGET_INPUTS, targetUserspace, withTargetDnf } from "./target-tools.ts";

export const downloadPackages = defineAction({
  id: "DOWNLOAD_PACKAGES",
  title: "Download the packages and check their signatures",
  consumes: [...TARGET_INPUTS, SolvedTransaction],
  produces: [TransactionFootprint, PackagedPaths, IncomingKernelModules, BootScripts],
  estimates: { run: 120, finish: 10 },
  async run(context): Promise<void> {
    const { host, options, workDirectory, consumeOne, produce, report } = context;
    const { packages, directories, paths, kernelModules, grubCalls } = await withMedia(context, () =>
      withTargetDnf(context, (dnf) => dnf.download(consumeOne(SolvedTransaction))),
    );
    if (options.nogpgcheck) {
      report(SKIPPED_SIGNATURE_CHECK);
    } else {
      const userspace = targetUserspace(context);
      const bad = await checkSignatures(
        userspace,
        await readKeys(host, userspace.target.keyFiles),
        packages.map(({ file }) => file),
      );
      const repositoryOf = new Map(packages.map(({ file, repository }) => [basename(file), repository]));
      if (bad.length > 0)
        throw badSignatures(bad.map(({ file, problem }) => `${file}, from ${repositoryOf.get(file)}, ${problem}`));
    }
    const file = `${workDirectory}/packaged-paths.json`;
    await host.writeFile(file, JSON.stringify(paths));
    // The offline step needs the userspace and the downloads, whatever becomes of the power.
    await host.flush();
    produce(TransactionFootprint, { directories });
    produce(PackagedPaths, { file });
    produce(IncomingKernelModules, { names: kernelModules });
    produce(BootScripts, { calls: grubCalls });
  },
  finish: ({ host }) => host.remove(CACHE_DIRECTORY),
});
