// The report's style sheet. It is a string, because a report is one self-contained file.
import { INK } from "../color/schemes.js";
import { FONT } from "../text/markup.js";

export const REPORT_STYLE = `
:root { color-scheme: light; }
body { margin: 0 auto; padding: 2rem 1.25rem 3rem; max-width: 72rem; background: #fff; color: ${INK.text};
  font: 15px/1.5 ${FONT}; overflow-wrap: anywhere; }
h1 { margin: 0 0 0.25rem; font-size: 1.65rem; line-height: 1.2; letter-spacing: -0.01em; }
h2 { margin: 2.25rem 0 0.75rem; padding-bottom: 0.3rem; border-bottom: 1px solid #d9dee3; font-size: 1.1rem; }
p { margin: 0.5rem 0; }
.note, figcaption, footer { color: #52606d; font-size: 0.875rem; }
section > .note { max-width: 48rem; }
.warnings { margin-top: 1.25rem; padding: 0.7rem 1rem; border-left: 4px solid #c77700; background: #fff7e8; }
.warnings h2 { margin: 0; padding: 0; border: 0; font-size: 1rem; }
.findings { margin-top: 1.25rem; padding: 0.7rem 1rem; border-left: 4px solid #0072b2; background: #f0f6fa; }
.warnings ul, .findings ul { margin: 0.3rem 0 0; padding-left: 1.2rem; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 25rem), 1fr)); gap: 1.25rem 2rem; }
.note + .figures { margin-top: 1.25rem; }
figure { margin: 0; break-inside: avoid; }
figure.wide { grid-column: 1 / -1; }
figure > svg { display: block; max-width: 100%; height: auto; }
figcaption { margin-top: 0.4rem; }
.definitions { position: absolute; }
.stepper { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; align-items: center; gap: 0.25rem 0.75rem;
  padding: 0.5rem 0; background: #fff; }
.stepper[hidden], .stepping h3 { display: none; }
.stepper input { flex: 1 1 6rem; min-width: 0; }
.stepper button { padding: 0.25rem 0.75rem; font: inherit; }
.stepper output { min-width: 6rem; font-weight: 600; font-variant-numeric: tabular-nums; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.35rem 0 0.35rem 1.75rem; border-bottom: 1px solid #e6e9ed; text-align: right; }
td, thead th { white-space: nowrap; }
th:first-child { padding-left: 0; text-align: left; }
thead th { border-bottom-color: ${INK.shore}; font-size: 0.875rem; }
tbody th { font-weight: 400; }
pre { margin: 0; padding: 0.75rem 1rem; background: #f3f5f7; font-size: 0.85rem; white-space: pre-wrap; }
footer { margin-top: 2.5rem; padding-top: 0.5rem; border-top: 1px solid #d9dee3; }
@media (max-width: 30rem) { th, td { padding-left: 0.5rem; font-size: 0.75rem; white-space: normal; }
  figure > svg { overflow: visible; } figure > svg text { font-size: 14px; } }
@media print { body { padding: 0; } h2, h3 { break-after: avoid; } .stepper :not(output) { display: none; } }
`;
