// The page's entry: connects its controls to the workbench.
import { setOptionWording } from "../errors.js";
import { asFormField } from "../job/options/wording.js";
import { find } from "./dom.js";
import { showError } from "./form/errors.js";
import { EXAMPLES, offerExamples } from "./form/examples.js";
import { makeFields } from "./form/fields.js";
import { listenToDrops } from "./form/files.js";
import { tidyForm } from "./form/form.js";
import type { Product } from "./worker/protocol.js";
import { copyCommand } from "./results.js";
import { Workbench } from "./workbench.js";

setOptionWording(asFormField);
makeFields();
const workbench = new Workbench();

find("form").onchange = () => workbench.edited();
find("form").onsubmit = (event) => {
  event.preventDefault();
  workbench.fit();
};
find("cancel").onclick = () => workbench.cancel();
find("compare").onchange = find("layers").onchange = () => workbench.viewChanged();
find("figures-section").onchange = () => workbench.restyle();
find("validate").onclick = () => workbench.validate();
find("copy").onclick = copyCommand;
for (const button of find("downloads").querySelectorAll("button")) {
  button.onclick = () => workbench.download(button.value as Product | "png");
}
listenToDrops((uploads, slot) => workbench.drop(uploads, slot).catch(showError));
offerExamples((example) => workbench.openExample(example));
tidyForm();

const linked = new URLSearchParams(location.search).get("example") ?? "";
if (Object.hasOwn(EXAMPLES, linked)) workbench.openExample(EXAMPLES[linked]);
