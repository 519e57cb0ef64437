// Shows a proof as a tree. A step is built when it is opened, since a proof can be vast.

import { html, remark } from "./dom.js";

const OPEN_AT_FIRST = 40;

export function proofTree({ goals, steps, isPart }) {
  if (!goals) {
    return [remark("No quad stands behind this row alone, or the data has changed since.")];
  }
  const opened = new Set();
  const list = (numbers) => html("ul", {}, numbers.map((number) => html("li", {}, step(number))));

  function step(number) {
    const { fact, reason, isGiven, premises } = steps[number];
    const label = [html("code", {}, fact), html("span", { class: "reason" }, reason)];
    if (!premises.length) return html("div", { class: isGiven ? "leaf given" : "leaf" }, label);
    const details = html("details", {}, html("summary", {}, label));
    const unfold = () => details.childElementCount > 1 || details.append(list(premises));
    details.addEventListener("toggle", unfold);
    if (opened.size < OPEN_AT_FIRST && !opened.has(number)) {
      opened.add(number);
      details.open = true;
      unfold();
    }
    return details;
  }

  return [
    isPart && remark("These are the first of the matches that the row sums up."),
    list([...Array(goals).keys()]),
  ];
}
