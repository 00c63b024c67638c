import { describe, expect, test } from "bun:test";
import { appendFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { Tree, waitFor } from "../support/belay.ts";
import { treeState } from "../support/tree-state.ts";

const STATE = "/var/lib/belay/state.json";
const MACHINE = `
const edit = (id, text) => defineAction({ id, title: id, async run({ host, backup }) {
  await backup.push(changes.file("/etc/motd"));
  await host.writeFile("/etc/motd", text);
} });
export default defineMachine({ id: "two", phases: [
  { id: "first", actions: [edit("FIRST", "first")], reboot: true },
  { id: "second", actions: [edit("SECOND", "second")] },
] });`;

async function halfway() {
  const tree = new Tree({ "/etc/motd": "old" }, "/dev/shm");
  expect((await tree.belay(["run", tree.machine(MACHINE), "--yes"])).code).toBe(3);
  tree.reboot();
  const run = `/var/lib/belay/runs/${readdirSync(tree.path("/var/lib/belay/runs"))[0]}`;
  const edit = (path, change) => tree.write(path, change(tree.read(path)));
  return Object.assign(tree, { run, edit });
}

async function expectRefusals(tree: Tree, message: RegExp) {
  const before = treeState(tree.root, []);
  for (const args of [["status"], ["resume"], ["rollback"], ["run", "machine.ts", "--yes"]]) {
    expect(await tree.belay(args)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  }
  expect(treeState(tree.root, [])).toEqual(before);
}

test("the state file is readable JSON with the contract's fields, in a folder that only root can read", async () => {
  using tree = await halfway();
  const fields = { formatVersion: 1, machine: "two", status: "awaiting-reboot", phase: "first", action: null };
  const state = JSON.parse(tree.read(STATE));
  expect(state).toMatchObject({ ...fields, snapshot: { value: { first: "_awaitReboot" } } });
  expect(await tree.json(["status"])).toMatchObject({ ...fields, runId: state.runId, updatedAt: state.updatedAt });
  expect(statSync(tree.path("/var/lib/belay")).mode & 0o777).toBe(0o700);
});

describe("a damaged state file is refused with nothing changed, and repair rebuilds it", () => {
  test.each([
    ["truncated", (text) => text.slice(0, 200), /state\.json: .*truncated/],
    ["empty", () => "", /state\.json: .*truncated/],
    ["edited", (text) => text.replace('"awaiting-reboot"', '"succeeded"'), /state\.json: .*edited/],
    ["edited in its snapshot", (text) => text.replace('"irreversible": false', '"irreversible": true'), /edited/],
    ["some other JSON", () => "[]", /state\.json: .*no formatVersion/],
    ["deleted", undefined, /state\.json: .*missing/],
  ])("%s", async (_, damage, message) => {
    using tree = await halfway();
    if (damage) tree.edit(STATE, damage);
    else rmSync(tree.path(STATE));
    await expectRefusals(tree, message);
    expect(await tree.json(["repair"])).toMatchObject({ code: 0, repaired: true });
    expect((await tree.belay(["resume"])).code).toBe(0);
    expect(tree.read("/etc/motd")).toBe("second");
  });
});

test("a state in a newer format is refused, by repair too", async () => {
  using tree = await halfway();
  tree.edit(STATE, (text) => text.replace('"formatVersion": 1', '"formatVersion": 2'));
  await expectRefusals(tree, /a newer belay wrote it in format 2/);
  expect((await tree.belay(["repair"])).code).toBe(1);
});

test("a state file that was only reformatted is fine", async () => {
  using tree = await halfway();
  tree.edit(STATE, (text) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).reverse())));
  expect((await tree.belay(["resume"])).code).toBe(0);
});

test.each([
  ["journal.jsonl", "an edited line", (text) => text.replace("FIRST", "FURST"), /journal\.jsonl, line \d+: .*checksum/],
  ["journal.jsonl", "a line taken out", (text) => text.replace(/\n.*/, ""), /journal\.jsonl, line 2: .*checksum/],
  ["journal.jsonl", "its end cut off", (text) => text.slice(0, -50), /journal\.jsonl: \d+ records were written/],
  ["undo.jsonl", "nothing in it", () => "", /undo\.jsonl: 1 records were written, and 0 are left/],
])("%s with %s is refused", async (file, _, damage, message) => {
  using tree = await halfway();
  tree.edit(`${tree.run}/${file}`, damage);
  await expectRefusals(tree, message);
});

test.each([['{"type":"resu'], ['{"type"\0\0\0\0,"crc":1}\n']])("a torn last record is dropped: %j", async (torn) => {
  using tree = await halfway();
  for (const file of ["journal.jsonl", "undo.jsonl"]) appendFileSync(tree.path(`${tree.run}/${file}`), torn);
  expect((await tree.belay(["resume"])).code).toBe(0);
  expect((await tree.belay(["rollback"])).code).toBe(0);
  expect(tree.read("/etc/motd")).toBe("old");
});

test("a machine that no longer matches the checkpoint is refused, and an edited original does not matter", async () => {
  using tree = await halfway();
  const captured = tree.read(`${tree.run}/machine.js`);
  tree.edit(`${tree.run}/machine.js`, (text) => text.replace('"SECOND"', '"OTHER"'));
  expect(await tree.belay(["resume"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("checkpoint does not fit"),
  });
  tree.write(`${tree.run}/machine.js`, captured);
  tree.machine("this is no longer TypeScript");
  expect((await tree.belay(["resume"])).code).toBe(0);
});

test.each([
  ["rollback", "old"],
  ["commit", "second"],
])("%s works on a finished run whose machine has other actions now, as in a later belay", async (command, motd) => {
  using tree = await halfway();
  expect((await tree.belay(["resume"])).code).toBe(0);
  tree.edit(`${tree.run}/machine.js`, (text) =>
    text.replace('"SECOND"', '"OTHER"').replace('id: "first"', 'id: "one"'),
  );
  expect(await tree.json([command])).toMatchObject({ code: 0, holdsChanges: false });
  expect(tree.read("/etc/motd")).toBe(motd);
});

test("a failed run is not retried with other actions, and can be committed", async () => {
  using tree = new Tree({}, "/dev/shm");
  const fail = 'defineAction({ id: "FAIL", title: "Fail", run() { throw new Error("no"); } })';
  const phase = `{ id: "only", pointOfNoReturn: true, actions: [${fail}] }`;
  const file = tree.machine(`export default defineMachine({ id: "stuck", phases: [${phase}] });`);
  const copy = `/var/lib/belay/runs/${(await tree.json(["run", file, "--yes"])).runId}/machine.js`;
  tree.write(copy, tree.read(copy).replace('"FAIL"', '"OTHER"'));
  expect((await tree.belay(["resume"])).stderr).toContain("checkpoint does not fit");
  expect(await tree.json(["commit"])).toMatchObject({ code: 0, holdsChanges: false });
});

test("a second run gets 75 and changes nothing, and the lock dies with its process", async () => {
  using tree = new Tree({}, "/dev/shm");
  const wait = 'defineAction({ id: "WAIT", title: "Wait", run: () => Bun.sleep(60_000) })';
  const file = tree.machine(
    `export default defineMachine({ id: "slow", phases: [{ id: "only", actions: [${wait}] }] });`,
  );
  const first = tree.spawn(["run", file, "--yes"]);
  await waitFor(async () => (await tree.json(["status"])).action === "WAIT");
  const before = tree.read(STATE);
  for (const args of [["run", file, "--yes"], ["analyze", file], ["resume"], ["rollback"]]) {
    expect(await tree.belay(args)).toMatchObject({ code: 75, stderr: expect.stringContaining(`process ${first.pid}`) });
  }
  expect(tree.read(STATE)).toBe(before);
  expect((await tree.json(["status"])).status).toBe("running");
  first.kill("SIGKILL");
  await first.exited;
  expect((await tree.json(["status"])).status).toBe("interrupted");
  expect(await tree.belay(["run", file, "--yes"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("belay resume"),
  });
  expect((await tree.belay(["rollback"])).code).toBe(0);
});
