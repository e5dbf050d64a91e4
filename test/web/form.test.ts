import { readFileSync } from "node:fs";
import { parseHTML } from "linkedom";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { setOptionWording } from "../../src/errors.js";
import { asFormField } from "../../src/job/options/wording.js";
import { OPTIONS } from "../../src/job/options/table.js";
import { controlId, makeFields, readFields } from "../../src/web/form/fields.js";

const { document } = parseHTML(readFileSync("src/web/index.html", "utf8"));
globalThis.document = document;
setOptionWording(asFormField);
makeFields();

// linkedom gives a menu no value of its own, so each control is given the one that a browser would show.
const set = (id: string, value: string) =>
  Object.defineProperty(document.getElementById(id), "value", { value, configurable: true });

test.before.each(() => {
  for (const control of document.querySelectorAll("form :is(input, select)"))
    set(control.id, control.querySelector("option")?.getAttribute("value") ?? "");
});

test("every option with a field has exactly one control, and a menu offers all its choices", () => {
  for (const [name, { field, kind }] of Object.entries(OPTIONS)) {
    if (!field) continue;
    assert.is(document.querySelectorAll(`#${controlId(name)}`).length, 1, name);
    const offered = [...document.querySelectorAll(`#${controlId(name)} option`)];
    if (kind.choices)
      assert.equal(
        offered.map((one) => one.getAttribute("value")),
        ["", ...kind.choices],
      );
  }
});

test("the form sends only the options that the user has set", () => {
  assert.equal(readFields(), {});
  for (const [id, value] of Object.entries({ order: "y", nu: " 1.5", "clamp-high": "3", index: "member=2" }))
    set(id, value);
  assert.equal(readFields(), { order: "y", nu: 1.5, clamp: [null, 3], index: { member: 2 } });
});

test("a wrong value is refused by its label, beside its field", () => {
  set("depth", "deep");
  assert.throws(
    () => readFields(),
    ({ message, place }) =>
      message === '“NetCDF depth” is "deep", and must be a number.' && place === "observations",
  );
});

test.run();
