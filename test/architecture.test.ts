import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

const CHECKOUT = resolve(import.meta.dir, "..");

/** What each part may import, besides itself and the two files that all share. */
const MAY_IMPORT = {
  host: [],
  packages: ["host"],
  elevate: ["host"],
  backup: ["host", "packages"],
  report: ["host", "backup"],
  engine: ["host", "backup", "report"],
  staging: ["host", "backup"],
  actions: ["host", "backup", "report", "packages", "elevate", "engine", "staging"],
  machines: ["actions", "engine", "host"],
  preview: ["host", "report", "packages", "elevate", "engine", "actions"],
  cleanup: ["host", "packages", "elevate", "actions", "preview"],
  testing: ["host", "backup", "report", "engine"],
  operator: ["host", "backup", "report", "engine"],
  sdk: ["host", "backup", "report", "engine", "actions", "testing"],
  cli: [
    "host",
    "backup",
    "report",
    "elevate",
    "engine",
    "actions",
    "machines",
    "testing",
    "operator",
    "preview",
    "cleanup",
    "sdk",
  ],
};
const SHARED_BY_ALL = ["errors", "exit-codes", "package"];

const partOf = (file: string) => file.replace(/^src\//, "").split(/[/.]/)[0];
const sources = [...new Bun.Glob("{src,machines}/**/*.ts").scanSync(CHECKOUT)];
const textOf = (file: string) => readFileSync(join(CHECKOUT, file), "utf8");

const importsOf = (file: string) =>
  [...textOf(file).matchAll(/(?:^(?:import|export|\}) [^;\n]*?from |import\()"(\.[^"]+)"/gm)].map(([, path]) =>
    join(dirname(file), path),
  );
const IMPORTS = new Map(sources.map((file) => [file, importsOf(file)]));

const importsWhere = (isStray: (file: string, target: string) => boolean) =>
  [...IMPORTS].flatMap(([file, targets]) =>
    targets.filter((target) => isStray(file, target)).map((target) => `${file} imports ${target}`),
  );

test("imports run one way", () => {
  const strays = importsWhere(
    (file, target) => ![partOf(file), ...SHARED_BY_ALL, ...(MAY_IMPORT[partOf(file)] ?? [])].includes(partOf(target)),
  );
  expect(sources.length).toBeGreaterThan(100);
  expect(strays).toEqual([]);
});

test("no import, even of a type, leads back to its file", () => {
  const cycles: string[] = [];
  const cleared = new Set<string>();
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(" -> "));
    else if (!cleared.has(file)) for (const target of IMPORTS.get(file) ?? []) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of sources) visit(file, []);
  expect(cycles).toEqual([]);
});

test("a subject knows another only by its models", () => {
  const subjectOf = (file: string) => /^src\/actions\/([^/]+)\//.exec(file)?.[1];
  const reachesIn = (file: string, target: string) =>
    subjectOf(file) &&
    subjectOf(target) &&
    ![subjectOf(file), "common"].includes(subjectOf(target)) &&
    basename(target) !== "models.ts";
  expect(importsWhere(reachesIn)).toEqual([]);
});

test("the engine's definitions know nothing of running, nor do its records", () => {
  const floorOf = (file: string) =>
    ["definition", "records", "running"].indexOf(/^src\/engine\/(\w+)\//.exec(file)?.[1]);
  expect(importsWhere((file, target) => partOf(file) === "engine" && floorOf(target) > floorOf(file))).toEqual([]);
});

// No short run loads these, and tsc does not read them.
test("the long suites and the benchmarks import only what exists", async () => {
  const entrypoints = [...new Bun.Glob("test/**/*.{suite,bench}.ts").scanSync({ cwd: CHECKOUT, absolute: true })];
  const { logs } = await Bun.build({ entrypoints, target: "bun", packages: "external", throw: false });
  expect(entrypoints).toContain(join(CHECKOUT, "test/lab/long/power.suite.ts"));
  expect(logs.map(({ message }) => message)).toEqual([]);
});
