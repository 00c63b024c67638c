import { expect, test } from "bun:test";
import { X509Certificate } from "node:crypto";
import { Host } from "../../src/host/host.ts";
import { renewRevokedCopies } from "../../src/host/signed-loaders.ts";
import { treeWith } from "../support/host-tree.ts";

async function certificate(name: string) {
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "/dev/null"];
  return new X509Certificate(await Bun.$`openssl req -x509 ${key} -subj /CN=${name}`.quiet().text()).raw;
}
const [FIRST, SECOND] = [await certificate("first"), await certificate("second")];

/** The least of a PE file: the way to its signatures, an SBAT section, and for a shim the level that it sets. */
function program(generation: string, signers: Buffer[], level = "") {
  const body = Buffer.alloc(1024);
  body.writeUInt32LE(0x80, 0x3c);
  body.writeUInt32LE(body.length, 0x80 + 168);
  body.write(
    `sbat,1,SBAT Version,sbat,1,url\n${generation},Vendor\n\0${level && `sbat,1,2025021800\n${level}\n`}`,
    512,
  );
  return Buffer.concat([body, ...signers]);
}

test.each([
  ["nothing while the level accepts both", "grub,4", [FIRST], []],
  ["only a revoked GRUB, whose signer the old shim knows", "grub,5", [FIRST], ["grub"]],
  ["only a revoked GRUB that has a second signature too", "grub,5", [SECOND, FIRST], ["grub"]],
  ["both where GRUB has a new signer", "grub,5", [SECOND], ["grub", "shim"]],
  ["both where shim is revoked", "shim,5", [FIRST], ["grub", "shim"]],
])("the copy of the old loaders gets %s", async (_, level, signers, renewed) => {
  const host = new Host(treeWith({}));
  const old = { grub: program("grub,4", [FIRST]), shim: program("shim,4", []) };
  const next = { grub: program("grub,5", signers), shim: program("shim,5", [], level) };
  for (const name of ["grub", "shim"]) {
    await host.writeFile(`/boot/efi/EFI/belay/${name}x64.efi`, old[name]);
    await host.writeFile(`/boot/efi/EFI/centos/${name}x64.efi`, next[name]);
  }
  await renewRevokedCopies(host, "centos");
  for (const name of ["grub", "shim"])
    expect(await host.readBytes(`/boot/efi/EFI/belay/${name}x64.efi`)).toEqual(
      (renewed.includes(name) ? next : old)[name],
    );
});
