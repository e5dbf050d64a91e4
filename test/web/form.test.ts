import { readFileSync } from "node:fs";
import { parseHTML } from "linkedom";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ORDERINGS } from "../../src/graph/order.js";
import { fit, neighbors } from "../../src/index.js";
import { FAMILIES } from "../../src/covariance/table.js";
import { scatter } from "../support/check.js";

const { document } = parseHTML(readFileSync("src/web/index.html", "utf8"));
const data = scatter(40);

/** A menu's choices, and the one that passes no option and so stands for the default. */
function menu(id: string) {
  const options = [...document.querySelectorAll(`#${id} option`)];
  const name = (option: Element) =>
    option.getAttribute("value") || option.textContent.toLowerCase().replace("é", "e");
  const usual = options.find((option) => option.hasAttribute("selected")) ?? options[0];
  assert.is(usual.getAttribute("value"), "");
  return { choices: options.map(name), usual: name(usual) };
}

test("the page offers the library's orders and covariances, and its defaults are what they are labelled", async () => {
  const [order, covariance] = [menu("order"), menu("covariance")];
  assert.equal([order.choices, covariance.choices], [ORDERINGS, FAMILIES]);
  assert.equal((await neighbors(data)).order, (await neighbors(data, { order: order.usual })).order);
  assert.is((await fit(data)).settings.covariance, covariance.usual);
});

test.run();
