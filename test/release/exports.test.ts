// The built package still exports and declares all that the release did.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { recorded } from "./compare.ts";
import { declarationsOf } from "./declarations.ts";

const RECORD = recorded("declarations");
const found = declarationsOf(process.cwd());

/** The types that callers construct. */
const INPUTS =
  /Options$|Columns$|^(Observations|Targets|Sites|Priors|Fixed|Graph|InputFile|Layer|Extent|Grid|PredictionRows|ReportContents)$/;

for (const [entry, exports] of Object.entries(RECORD)) {
  const specifier = entry.replace(".", "bora-gp");

  test(`${specifier} keeps every export, member, choice and number of arguments`, () => {
    const lost = Object.entries(exports).flatMap(([name, facts]) =>
      found[entry][name]
        ? facts.filter((fact) => !found[entry][name].includes(fact)).map((fact) => `${name}: ${fact}`)
        : [name],
    );
    assert.equal(lost, []);
  });

  test(`${specifier} asks callers for no new member`, () => {
    const required = Object.keys(exports)
      .filter((name) => INPUTS.test(name))
      .flatMap((name) =>
        found[entry][name]
          .filter((fact) => /^type\.\w+$/.test(fact) && !exports[name].includes(fact))
          .map((fact) => `${name}: ${fact}`),
      );
    assert.equal(required, []);
  });

  test(`${specifier} has each released function and class at run time`, async () => {
    const module = await import(specifier);
    const values = Object.keys(exports).filter((name) =>
      exports[name].some((fact) => fact.startsWith("value")),
    );
    assert.ok(values.length > 0);
    for (const name of values) assert.type(module[name], "function", name);
  });
}

test("a prediction's status has no new value, since callers switch on it", () => {
  assert.equal(found["."].Status, RECORD["."].Status);
});

test.run();
