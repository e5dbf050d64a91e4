import { readdirSync, readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { InputError, optionName, setOptionWording } from "../../src/errors.js";
import { OPTIONS } from "../../src/job/options/table.js";
import {
  asBatchKey,
  asFlag,
  asFormField,
  entryNameOf,
  messageWithOption,
} from "../../src/job/options/wording.js";

test.after.each(() => setOptionWording());

function inEachFrontEnd(say: () => string) {
  return [undefined, asFlag, asBatchKey, asFormField].map((wording) => (setOptionWording(wording), say()));
}

test("an option is worded for the library, the command, a batch and the page", () => {
  assert.equal(
    inEachFrontEnd(() => optionName("onBarrier", "drop")),
    [
      '`onBarrier: "drop"`',
      "--on-barrier drop",
      '"on-barrier": "drop"',
      "“Observations inside a barrier: Drop them”",
    ],
  );
  assert.equal(
    inEachFrontEnd(() => optionName("priors.phi")),
    ["`priors.phi`", "--prior-phi", '"prior-phi"', "the command's --prior-phi"],
  );
  assert.equal(
    [asFlag("coordinates", { x: "e", y: "n" }), asFlag("index", { member: 0 }), asFlag("layer.crs")],
    ["--coords e,n", "--index member=0", "--barriers-crs"],
  );
});

test("a front end adds an error's option only when the message leaves it out", () => {
  const option = "onBarrier";
  for (const wording of [asFlag, asBatchKey, asFormField]) {
    setOptionWording(wording);
    const advice = `Use ${optionName(option, "snap")}.`;
    assert.is(messageWithOption(new InputError(advice, { option })), advice);
    assert.is(
      messageWithOption(new InputError("On land.", { option })),
      `On land. See ${optionName(option)}.`,
    );
  }
});

test("an error takes its rows as a list or among its details", () => {
  const errors = [
    new InputError("", [3]),
    new InputError("", { rows: [3], option: "nu" }),
    new InputError(""),
  ];
  assert.equal(
    errors.map(({ rows, option }) => [rows, option]),
    [
      [[3], undefined],
      [[3], "nu"],
      [[], undefined],
    ],
  );
});

test("every option that the front ends refer to, and every conflict, is in the table", () => {
  const sources = ["job", "cli", "web"].flatMap((folder) =>
    readdirSync(`src/${folder}`, { recursive: true }).flatMap((name) =>
      name.endsWith(".ts") ? readFileSync(`src/${folder}/${name}`, "utf8") : [],
    ),
  );
  const names = sources.flatMap((text) => text.match(/(?<=optionName\(")[^"]+/g) ?? []);
  assert.ok(names.length > 10);
  const conflicts = Object.values(OPTIONS).flatMap((spec) => spec.conflicts ?? []);
  assert.equal(
    [...names, ...conflicts].filter((name) => !OPTIONS[entryNameOf(name)]),
    [],
  );
});

test.run();
