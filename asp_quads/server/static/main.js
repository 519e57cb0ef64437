// Asks the server, and fills the four parts of the page.

import { counted, html, remark } from "./dom.js";
import { contextMap } from "./map.js";
import { proofTree } from "./proof.js";

const LONGEST_UNBROKEN = 28;

const part = (id) => document.getElementById(id);
const running = new Map();

/** A new request to a route cancels the one before it. */
async function ask(route, question) {
  running.get(route)?.abort();
  running.set(route, new AbortController());
  const sending = question && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(question),
  };
  const response = await fetch(`page/${route}`, { ...sending, signal: running.get(route).signal });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Shows in the element what the work gives, or else its error. */
async function fill(id, work) {
  try {
    part(id).replaceChildren(...(await work()).filter(Boolean));
  } catch (error) {
    if (error.name === "AbortError") return;
    const text = error instanceof TypeError ? "The server cannot be reached." : error.message;
    part(id).replaceChildren(html("pre", { class: "error", tabindex: 0 }, text));
  }
}

function settle(status) {
  if (document.activeElement === part("cancel")) part("run").focus();
  part("status").textContent = status;
  part("cancel").hidden = true;
}

function run() {
  const query = part("query").value;
  running.get("proof")?.abort();
  for (const id of ["answers", "messages"]) part(id).replaceChildren();
  part("proof").replaceChildren(remark("Choose an answer to see why it holds."));
  part("status").textContent = "Running…";
  part("cancel").hidden = false;
  return fill("messages", async () => {
    const found = await ask("answers", { query }).catch((error) => {
      if (error.name !== "AbortError") settle("Failed");
      throw error;
    });
    settle(summary(found));
    if (found.rows?.length) showTable(query, found);
    const doubt = found.doubt && `The answers may be incomplete: ${found.doubt}`;
    return [doubt, ...found.notes].map((text) => text && html("p", { class: "doubt" }, text));
  });
}

function summary({ form, total, rows, doubt }) {
  if (!form) return "Unknown";
  if (form === "ASK") return total ? "True" : "False";
  const amount = counted(total, form === "SELECT" ? "answer" : "triple") + (doubt ? " so far" : "");
  return rows.length < total ? `The first ${rows.length} of ${amount}` : amount;
}

function showTable(query, { columns, rows, shown }) {
  const lines = rows.map((row, number) => {
    const button = html("button", { tabindex: number ? -1 : 0 }, "Why?");
    const cell = (text) => html("td", text.length > LONGEST_UNBROKEN ? {} : { class: "short" }, text);
    const line = html("tr", {}, html("td", {}, button), shown[number].map(cell));
    line.addEventListener("click", () => prove(query, row, line));
    return line;
  });
  const titles = columns.map((name) => html("th", { scope: "col" }, name));
  const head = html("tr", {}, html("th", { scope: "col", "aria-label": "Proof" }), titles);
  part("answers").replaceChildren(html("thead", {}, head), html("tbody", {}, lines));
}

/** One row at a time is a stop for Tab, so that the keyboard can pass a long table. */
function focusRow(line) {
  part("answers").querySelector("button[tabindex='0']").tabIndex = -1;
  const button = line.querySelector("button");
  button.tabIndex = 0;
  button.focus();
}

async function prove(query, row, line) {
  part("answers").querySelector("[aria-current]")?.removeAttribute("aria-current");
  line.setAttribute("aria-current", "true");
  focusRow(line);
  part("proof").replaceChildren(remark("Proving…"));
  await fill("proof", async () => proofTree(await ask("proof", { query, row })));
  part("why").scrollIntoView({ block: "nearest" });
}

function verdictOf({ verdict, summary, witness, report }) {
  const kind = verdict.split(" ")[0];
  return [
    html("p", { class: `verdict ${kind}` }, verdict),
    ...summary.map((line) => html("p", {}, line)),
    witness && html("h3", {}, `Why it is not in the class ${witness.name}`),
    witness && html("p", {}, witness.message),
    witness && html("ol", {}, witness.steps.map((step) => html("li", {}, step))),
    html("details", {}, html("summary", {}, "All classes"), html("pre", { tabindex: 0 }, report)),
  ];
}

part("form").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
part("query").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
});
part("cancel").addEventListener("click", () => {
  running.get("answers").abort();
  settle("Cancelled");
});
part("answers").addEventListener("keydown", (event) => {
  const line = event.target.closest("tr");
  const next = {
    ArrowDown: line.nextElementSibling,
    ArrowUp: line.previousElementSibling,
    Home: line.parentElement.firstElementChild,
    End: line.parentElement.lastElementChild,
  }[event.key];
  if (!next) return;
  event.preventDefault();
  focusRow(next);
});

await fill("map", async () => {
  const overview = await ask("overview");
  const box = part("query");
  part("in-memory").hidden = !overview.allowsUpdate;
  if (!box.value) {
    box.value = overview.starter;
    box.rows = Math.min(Math.max(box.value.split("\n").length + 1, box.rows), 16);
    box.scrollTop = box.scrollHeight;
    run();
  }
  return contextMap(overview);
});
await fill("verdict", async () => verdictOf(await ask("verdict")));
