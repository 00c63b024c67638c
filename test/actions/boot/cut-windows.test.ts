import { expect, test } from "bun:test";
import { checkEfiCutWindow } from "../../../src/actions/boot/cut-windows.ts";

test.each([
  ["uefi", "grub-efi-amd64", ["grub-efi-amd64 runs grub-install."]],
  ["uefi", "grub-efi-amd64-bin", []],
  ["bios", "grub-efi-amd64", []],
])("Debian on %s with %s is warned of %p", (firmware, name, expected) => {
  const hits = checkEfiCutWindow.definition.inspect({ platform: { firmware }, dpkg: { names: ["bash", name] } });
  expect([...hits].map(({ diagnosis }) => diagnosis)).toEqual(expected);
});
