"""Puts a solved transaction into data: what changes, why, and which files it touches."""
import collections
import os
import re
import stat
from typing import Any, Dict, Iterator, List, Optional, Set, Tuple

import dnf
import dnf.transaction
import rpm

from session import INSTALLROOT, Json, identify

INCOMING = {
    dnf.transaction.PKG_INSTALL: "install",
    dnf.transaction.PKG_OBSOLETE: "install",
    dnf.transaction.PKG_UPGRADE: "upgrade",
    dnf.transaction.PKG_DOWNGRADE: "downgrade",
    dnf.transaction.PKG_REINSTALL: "reinstall",
}
OUTGOING = set(dnf.transaction.BACKWARD_ACTIONS)
# Deep enough to tell one mount from another.
FOOTPRINT_DEPTH = 4
# Neither in a comment, nor after a test such as -x.
GRUB_CALL = re.compile(rb"^[^#\n]*?(?<!-[efx] )(?<![\w/])((?:/usr)?/s?bin/grub2-(?:install|mkconfig))\b", re.M)
KERNEL_MODULE = re.compile(r"/lib/modules/.*/([^/]+)\.ko(\.\w+)?$")


def sides(base: dnf.Base) -> Tuple[Dict[Any, str], List[Any]]:
    items = list(base.transaction)
    incoming = {item.pkg: INCOMING[item.action] for item in items if item.action in INCOMING}
    outgoing = {item.pkg for item in items if item.action in OUTGOING}
    # dnf does not count a reinstalled build as outgoing, and another vendor's may own other files.
    again = {str(package) for package, operation in incoming.items() if operation == "reinstall"}
    outgoing.update(package for package in base.sack.query().installed() if str(package) in again)
    return incoming, sorted(outgoing)


def unmet(package: Any, providers: Any) -> List[str]:
    needs = [need for need in package.requires if not str(need).startswith(("rpmlib(", "(", "solvable:"))]
    return [str(need) for need in needs if not providers.filter(provides=[need]) and not providers.filter(file=str(need))]


def why_installed(package: Any, result: Any) -> Optional[str]:
    for relation, verb in (("requires", "needs"), ("recommends", "recommends")):
        others = [other for other in result.filter(**{relation: package.provides}) if other != package]
        if others:
            return "{} {} it".format(others[0].name, verb)
    return None


def why_removed(package: Any, base: dnf.Base, result: Any) -> Json:
    successors = result.filter(obsoletes=base.sack.query().filter(pkg=[package]))
    if successors:
        return {"reason": "{} obsoletes it".format(successors[0].name)}
    builds = base.sack.query().available().filter(name=package.name).latest()
    subject = builds[0] if builds else package
    missing = unmet(subject, result)
    cause = "needs " + ", ".join(missing[:3]) if missing else "conflicts with the new packages"
    if builds:
        return {"reason": "{} cannot be installed: it {}".format(subject, cause), "forced": "broken"}
    return {"reason": "the target has no build of it, and it {}".format(cause), "forced": "dropped"}


def describe_transaction(base: dnf.Base, plan: Json, with_reasons: bool) -> Json:
    incoming, outgoing = sides(base)
    gone = set(outgoing)
    staying = [package for package in base.sack.query().installed() if package not in gone]
    result = base.sack.query().filter(pkg=staying + list(incoming)).apply()
    arriving = {package.name for package in incoming}

    def arrival(package: Any, operation: str) -> Json:
        entry = dict(identify(package), operation=operation, repository=package.reponame)
        entry.update(downloadSize=package.downloadsize, size=package.installsize)
        unplanned = with_reasons and operation == "install" and package.name not in plan["install"]
        reason = why_installed(package, result) if unplanned else None
        return dict(entry, reason=reason) if reason else entry

    def departure(package: Any) -> Json:
        replaced = package.name in arriving
        entry = dict(identify(package), operation="replace" if replaced else "remove", size=package.installsize)
        unplanned = with_reasons and not replaced and package.name not in plan["remove"]
        return dict(entry, **why_removed(package, base, result)) if unplanned else entry

    return {
        "incoming": [arrival(package, incoming[package]) for package in sorted(incoming)],
        "outgoing": [departure(package) for package in outgoing],
    }


def headers(base: dnf.Base) -> Iterator[Tuple[bool, Any]]:
    """The header of each package of the transaction, and whether it is incoming."""
    incoming, outgoing = sides(base)
    reader = rpm.TransactionSet(INSTALLROOT, rpm._RPMVSF_NOSIGNATURES | rpm._RPMVSF_NODIGESTS)
    for package in incoming:
        with open(package.localPkg(), "rb") as file:
            yield True, reader.hdrFromFdno(file.fileno())
    for package in outgoing:
        for header in reader.dbMatch(rpm.RPMDBI_PACKAGES, package.rpmdbid):
            yield False, header
    reader.closeDB()


def raw_bytes(value: Any) -> bytes:
    """rpm gives a header's text as bytes or decoded as UTF-8, by its release and whatever the locale."""
    return value if isinstance(value, bytes) else value.encode("utf-8", "surrogateescape")


def as_text(path: str) -> str:
    """For a person to read. Python 3.6 takes file names for ASCII in the C locale."""
    return os.fsencode(path).decode("utf-8", "replace")


def files_of(header: Any) -> Iterator[Tuple[str, int, int, int]]:
    names = [os.fsdecode(raw_bytes(name)) for name in header[rpm.RPMTAG_FILENAMES]]
    return zip(names, header[rpm.RPMTAG_FILEFLAGS], header[rpm.RPMTAG_FILEMODES], header[rpm.RPMTAG_LONGFILESIZES])


def grub_calls(header: Any, is_incoming: bool) -> List[Json]:
    """Those by a whole path, which get past the programs that belay puts first on the scripts' path."""
    tags = ("PRETRANS", "PREIN", "POSTIN", "POSTTRANS") if is_incoming else ("PREUN", "POSTUN")
    text = b"\n".join(raw_bytes(header[getattr(rpm, "RPMTAG_" + tag)] or b"") for tag in tags)
    programs = sorted(set(GRUB_CALL.findall(text)))
    return [{"package": raw_bytes(header[rpm.RPMTAG_NAME]).decode(), "program": each.decode()} for each in programs]


def describe_files(base: dnf.Base) -> Json:
    paths = {"directories": set(), "files": set(), "replaced": set(), "edited": set()}  # type: Dict[str, Any]
    footprint = collections.defaultdict(lambda: {"added": 0, "freed": 0})  # type: Dict[str, Dict[str, int]]
    implied = set()  # type: Set[str]
    modules = []  # type: List[str]
    calls = []  # type: List[Json]
    for is_incoming, header in headers(base):
        calls.extend(call for call in grub_calls(header, is_incoming) if call not in calls)
        for name, flags, mode, size in files_of(header):
            module = is_incoming and KERNEL_MODULE.search(name)
            if module:
                modules.append(as_text(module.group(1)))
            path = os.fsencode(name).decode("latin1")
            # rpm makes the directories above a file even where no package owns them, and a rollback must know of those.
            parent = os.path.dirname(path)
            while is_incoming and not flags & rpm.RPMFILE_GHOST and parent != "/" and parent not in implied:
                implied.add(parent)
                parent = os.path.dirname(parent)
            if stat.S_ISDIR(mode & 0xFFFF):
                paths["directories"].add(path)
                continue
            if flags & (rpm.RPMFILE_CONFIG | rpm.RPMFILE_GHOST):
                paths["edited"].add(path)
            elif not is_incoming:
                paths["replaced"].add(path)
            # A ghost is made at run time: a log, a database or a cache, and not the package's to take back.
            if not flags & rpm.RPMFILE_GHOST:
                paths["files"].add(path)
                directory = "/".join(os.path.dirname(path).split("/")[: FOOTPRINT_DEPTH + 1]) or "/"
                footprint[directory]["added" if is_incoming else "freed"] += -(-size // 4096) * 4096
    return {
        "directories": [dict(sizes, path=path) for path, sizes in sorted(footprint.items())],
        "kernelModules": sorted(set(modules)),
        "grubCalls": calls,
        "paths": {
            "directories": sorted(paths["directories"] | implied),
            "files": sorted(paths["files"]),
            "replacedWhole": sorted(paths["replaced"] - paths["edited"]),
        },
    }
