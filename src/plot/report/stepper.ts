// The slider that steps through a report's times. Without its script, the page shows all the times in turn.
import { Markup, markup, type Content } from "../text/markup.js";

const SCRIPT = `
const [frames, controls] = [document.querySelectorAll(".frame"), document.querySelector(".stepper")];
const [previous, slider, next, label] = controls.children;
function show(index) {
  slider.value = index;
  frames.forEach((frame, i) => (frame.hidden = i !== slider.valueAsNumber));
  label.value = slider.ariaValueText = frames[slider.value].dataset.time;
}
const step = (by) => show(slider.valueAsNumber + by);
slider.oninput = () => step(0);
previous.onclick = () => step(-1);
next.onclick = () => step(1);
onkeydown = ({ key, target, altKey, metaKey }) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (by && target !== slider && !altKey && !metaKey) step(by);
};
controls.hidden = false;
controls.parentNode.classList.add("stepping");
step(0);
`;

/** The hash of the script, by which a page's policy allows it and no other. A test checks that they match. */
export const STEPPER_HASH = "sha256-RskD9JAt+3NYRfIkSy0kDox7XH9mX5AUibquayqBBbY=";

export function stepper(frames: readonly { label: string; body: Content }[]): Markup {
  const all = frames.map(
    ({ label, body }) => markup`<div class="frame" data-time="${label}"><h3>${label}</h3>${body}</div>\n`,
  );
  if (frames.length < 2) return markup`${all}`;
  return markup`<div><div class="stepper" hidden><button type="button">Previous</button><input type="range" aria-label="Time" max="${frames.length - 1}" value="0"><button type="button">Next</button><output></output></div>
${all}</div><script>${new Markup(SCRIPT)}</script>`;
}
