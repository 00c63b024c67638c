"""In a stage, finds the scripts that need the real machine, so that the offline step can run them once more."""
import os
import re
import stat
import time
from typing import Any, Dict, List, Set

import dnf
import dnf.yum.rpmtrans
import rpm

from session import INSTALLROOT, Json

# Only a script that sets a package up can be run again.
REPEATABLE = {rpm.RPMTAG_POSTIN: "POSTIN", rpm.RPMTAG_POSTTRANS: "POSTTRANS"}
# Without the disks these fail, and a script may hide that.
CALLS = re.compile(r"^[^#\n]*\b(grub2-(install|mkconfig|probe)|grubby|dracut|kernel-install|efibootmgr)\s", re.M)


def stamps_of(trees: List[str]) -> Dict[str, Any]:
    stamps = {}  # type: Dict[str, Any]
    paths = list(trees)
    for path in paths:
        if not os.path.lexists(INSTALLROOT + path):
            continue
        found = os.lstat(INSTALLROOT + path)
        is_directory = stat.S_ISDIR(found.st_mode)
        stamps[path] = "directory" if is_directory else (found.st_ino, found.st_size, found.st_mtime_ns)
        if is_directory:
            paths.extend(path + "/" + name for name in os.listdir(INSTALLROOT + path))
    return stamps


class MachineScripts:
    """Watches the boot files: what rpm itself writes there can be staged, and what a script writes cannot."""

    def __init__(self, base: dnf.Base, staging: Json) -> None:
        self.trees, self.names = staging["bootFiles"], re.compile(staging["packages"])
        self.installed = [package.name for package in base.sack.query().installed()]
        self.stamps = stamps_of(self.trees)
        self.unpacked = set()  # type: Set[str]
        self.scripts = []  # type: List[Json]
        self.obstacles = []  # type: List[str]
        self.began = 0.0
        original = dnf.yum.rpmtrans.RPMTransaction.callback

        # dnf's own progress interface does not say which of a package's scripts runs.
        def callback(transaction: Any, what: int, amount: int, total: int, key: Any, data: Any) -> Any:
            if what == rpm.RPMCALLBACK_SCRIPT_START:
                self.unpacked |= self.changed()
                self.began = time.monotonic()
            elif what == rpm.RPMCALLBACK_SCRIPT_STOP:
                self.judge(amount, key, has_failed=total != 0)
            return original(transaction, what, amount, total, key, data)

        setattr(dnf.yum.rpmtrans.RPMTransaction, "callback", callback)

    def changed(self) -> Set[str]:
        before, self.stamps = self.stamps, stamps_of(self.trees)
        return {path for path, _ in before.items() ^ self.stamps.items()}

    def judge(self, tag: int, key: Any, has_failed: bool) -> None:
        seconds, written = time.monotonic() - self.began, self.changed()
        package = getattr(key, "pkg", None)
        name = package.name if package else str(key or "a package")
        needs_disks = bool(self.names.match(name))
        if package and tag in REPEATABLE:
            script = {"package": name, "label": str(package), "script": REPEATABLE[tag], "seconds": seconds}
            self.scripts.append(dict(script, isSuspect=bool(written or has_failed or needs_disks)))
        elif written or (has_failed and needs_disks):
            what = "writes to " + min(written) if written else "fails without the disks"
            self.obstacles.append("A script of {} {}, and cannot be run again later.".format(name, what))

    def complete(self, script: Json) -> Json:
        """Adds the text and the arguments, from the new database."""
        database = rpm.TransactionSet(INSTALLROOT, rpm._RPMVSF_NOSIGNATURES)
        header = next(iter(database.dbMatch(rpm.RPMDBI_LABEL, script["label"])))
        program = header.format("[%{" + script["script"] + "PROG}\n]").split("\n")[:-1]
        text = header.format("%|" + script["script"] + "?{%{" + script["script"] + "}}|")
        database.closeDB()
        # Before rpm 4.18, %posttrans gets 1 in an upgrade too.
        counts = script["script"] == "POSTIN" or tuple(map(int, rpm.__version__.split(".")[:2])) >= (4, 18)
        return dict(script, program=program, text=text, count=1 + counts * self.installed.count(script["package"]))

    def result(self) -> Json:
        scripts = [each for each in map(self.complete, self.scripts) if each["isSuspect"] or CALLS.search(each["text"])]
        for script in scripts:
            if script["program"] == ["<lua>"]:
                self.obstacles.append("A Lua script of {} needs the real machine.".format(script["package"]))
        return {"scripts": scripts, "unpacked": sorted(self.unpacked | self.changed()), "obstacles": self.obstacles}
