import type { Change, ChangeKind } from "./change.ts";
import { bootCodeKind } from "./kinds/boot-code.ts";
import { certificateKind } from "./kinds/certificate.ts";
import { directoryKind } from "./kinds/directory.ts";
import { efiEntryKind, efiLoaderCopyKind } from "./kinds/efi.ts";
import { fileKind } from "./kinds/file.ts";
import { kernelArgumentsKind } from "./kinds/kernel-arguments.ts";
import { installedPackagesKind, removedPackagesKind } from "./kinds/packages.ts";
import { revocableLoadersKind } from "./kinds/revocable-loaders.ts";
import { rpmKeyKind } from "./kinds/rpm-key.ts";
import { unitStateKind } from "./kinds/unit-state.ts";
import { probationKind } from "./probation/kind.ts";
import { unprovenKind } from "./probation/unproven.ts";
import { copiesAheadKind } from "./restore-point/copies-ahead.ts";
import { guardKind } from "./restore-point/guard.ts";
import { systemKind } from "./restore-point/system.ts";
import { scriptWorkKind } from "./script-work/kind.ts";
import { serviceDataKind } from "./service-data/kind.ts";

export const builtInKinds: readonly ChangeKind[] = [
  fileKind,
  directoryKind,
  certificateKind,
  rpmKeyKind,
  installedPackagesKind,
  removedPackagesKind,
  unitStateKind,
  kernelArgumentsKind,
  guardKind,
  unprovenKind,
  probationKind,
  copiesAheadKind,
  systemKind,
  scriptWorkKind,
  serviceDataKind,
  bootCodeKind,
  efiLoaderCopyKind,
  efiEntryKind,
  revocableLoadersKind,
];

/** A change of any kind, such as one made with `defineChangeKind`. */
function of<Params, Saved>(kind: ChangeKind<Params, Saved>, params: Params): Change {
  return { kind: kind.name, params };
}

export interface RemovalOptions {
  /** Package files to restore from, for packages that no enabled repository has. */
  files?: string[];
  /** Remove them even where other packages need them. */
  ignoreDependencies?: boolean;
}

/** What `backup.push` takes. Paths are the host's. */
export const changes = {
  /** Backs up a file or symlink with its metadata, or that it does not exist. The action then changes it. */
  file: (path: string): Change => of(fileKind, { path }),
  /** Backs up a whole tree, or that it does not exist. The action then changes it. */
  directory: (path: string): Change => of(directoryKind, { path }),
  /** Backs up whether a unit is enabled, masked and running. The action then changes it. */
  unitState: (unit: string): Change => of(unitStateKind, { unit }),
  /** Adds and removes kernel arguments, as they are written, for the installed kernels and for later ones. */
  kernelArguments: ({ add = [], remove = [] }: { add?: string[]; remove?: string[] }): Change =>
    of(kernelArgumentsKind, { add, remove }),
  /** Installs the PEM certificate in `source` as `path`. */
  certificate: (source: string, path: string): Change => of(certificateKind, { source, path }),
  /** Makes rpm trust the public keys in a file. */
  rpmKey: (path: string): Change => of(rpmKeyKind, { path }),
  /** Installs packages, by name or file, with what they need. */
  installedPackages: (packages: string[]): Change => of(installedPackagesKind, { packages }),
  /** Removes packages, once it has a copy of each. */
  removedPackages: (names: string[], { files = [], ignoreDependencies = false }: RemovalOptions = {}): Change =>
    of(removedPackagesKind, { names, files, ignoreDependencies }),
  of,
};
