// One page that needs no other file. All that comes from the user is in a block of JSON, which the script puts into the
// document only as text.
#include <llvm/Support/JSON.h>

#include "driver/checking/report.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

constexpr const char* kHead = R"html(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>pada check</title>
<style>
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { font: 14px/1.4 system-ui, sans-serif; color: #1c2430; background: #fff; margin: 0; height: 100vh;
       display: flex; flex-direction: column; }
header { padding: .7rem 1rem; border-bottom: 1px solid #dde2e9; }
h1 { font-size: 1.2rem; margin: 0; overflow-wrap: anywhere; }
#verdict { color: #b3261e; }
#verdict.ok { color: #1b6e3c; }
#summary { color: #556070; margin: .2rem 0 .5rem; }
nav { display: flex; gap: .5rem; align-items: center; flex-wrap: wrap; }
button { font: inherit; padding: .2rem .8rem; }
main { flex: 1; min-height: 0; display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); }
#lanes, #source { overflow: auto; }
aside { display: flex; flex-direction: column; min-height: 0; border-left: 1px solid #dde2e9; }
#file, th { background: #f3f5f8; font-weight: 600; padding: .3rem .5rem; text-align: left; }
table { border-collapse: separate; border-spacing: 0; width: 100%; }
thead th { position: sticky; top: 0; z-index: 1; }
td { vertical-align: top; padding: .2rem .3rem; border-top: 1px solid #dde2e9; border-left: 1px solid #eef1f5;
     min-width: 8.5rem; }
td:first-child { min-width: 0; color: #556070; text-align: right; }
tr.loop td { background: #fff8e6; }
tr.note td { text-align: left; font-weight: 600; color: #1c2430; background: #f3f5f8; }
.event { padding: .05rem .25rem; border-radius: 3px; cursor: pointer; overflow-wrap: break-word; scroll-margin: 3rem; }
.event.later { color: #8a93a0; }
.event.current { background: #1f5fbf; color: #fff; }
#source { font: 13px/1.45 ui-monospace, monospace; counter-reset: line; }
#source div { white-space: pre; width: max-content; min-width: 100%; }
#source div::before { counter-increment: line; content: counter(line); display: inline-block; width: 3.2em;
                      margin-right: 1em; text-align: right; color: #8a93a0; }
#source div.current { background: #d9e7fc; }
@media (max-width: 50rem) { main { grid-template-columns: minmax(0, 1fr); grid-template-rows: 3fr 2fr; } }
</style>
</head>
<body>
<header>
<h1><span id="verdict"></span>: <span id="reason"></span></h1>
<p id="summary"></p>
<nav><button id="first">First</button><button id="back">Back</button><button id="next">Next</button>
<button id="last">Last</button><span id="place" aria-live="polite"></span></nav>
</header>
<main>
<div id="lanes"><table><thead></thead><tbody></tbody></table></div>
<aside><div id="file"></div><div id="source"></div></aside>
</main>
<script id="data" type="application/json">)html";

constexpr const char* kTail = R"html(</script>
<script>
"use strict";
const element = id => document.getElementById(id);
const add = (parent, tag, text = "") => {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
};
const {result, sources} = JSON.parse(element("data").textContent);
document.title = `${result.verdict}: pada check`;
element("verdict").textContent = element("verdict").className = result.verdict;
element("reason").textContent = result.reason;
element("summary").textContent =
    (result.states ? `${result.states} states` : `${result.schedules} random schedules`) +
    `, ${result.transitions} transitions.` + result.notes.map(note => ` Note: ${note}.`).join("") +
    (result.assumptions.length ? ` Assumed: ${result.assumptions.join("; ")}.` : "");

const tasks = [...new Set([...result.ending, ...result.trace.flatMap(step => step.events)].map(event => event.task))];
const heading = add(document.querySelector("thead"), "tr");
for (const name of ["Step", ...tasks]) add(heading, "th", name);

const body = document.querySelector("tbody");
const events = [];
function addNote(text) {
  const row = add(body, "tr");
  row.className = "note";
  add(row, "td", text).colSpan = tasks.length + 1;
}
function addRow(label, place, rowEvents, isInLoop) {
  const row = add(body, "tr");
  row.className = isInLoop ? "loop" : "";
  add(row, "td", label);
  const cells = tasks.map(() => add(row, "td"));
  for (const event of rowEvents) {
    const index = events.length;
    const node = add(cells[tasks.indexOf(event.task)], "div", event.text);
    node.onclick = () => show(index);
    events.push({...event, node, place});
  }
}
result.trace.forEach((step, index) => {
  if (index === result.loop_start) addNote("Then again and again");
  addRow(index + 1, `Step ${index + 1} of ${result.trace.length}`, step.events, index >= result.loop_start);
});
if (result.ending.length) {
  const place = "loop_start" in result ? "After each round" : "At the end";
  addNote(place);
  addRow("", place, result.ending, false);
}

let current = 0;
let shownFile = null;
function showSource({file, line}) {
  const source = element("source");
  if (file && file !== shownFile) {
    shownFile = element("file").textContent = file;
    source.replaceChildren();
    for (const text of sources.find(each => each.path === file).text.split(/\r\n|\r|\n/)) add(source, "div", text);
  }
  source.querySelector(".current")?.classList.remove("current");
  const row = file ? source.children[line - 1] : null;
  row?.classList.add("current");
  row?.scrollIntoView({block: "center", inline: "start"});
}
function show(index) {
  current = Math.max(0, Math.min(index, events.length - 1));
  events.forEach(({node}, i) => node.className = i === current ? "event current" : i > current ? "event later" : "event");
  const event = events[current];
  event.node.scrollIntoView({block: "nearest", inline: "nearest"});
  element("place").textContent = `${event.place}: ${event.task}`;
  element("first").disabled = element("back").disabled = current === 0;
  element("last").disabled = element("next").disabled = current === events.length - 1;
  showSource(event);
}

if (events.length) {
  const moves = {first: () => 0, back: () => current - 1, next: () => current + 1, last: () => events.length};
  const keys = {Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last"};
  for (const [id, move] of Object.entries(moves)) element(id).onclick = () => show(move());
  document.onkeydown = press => {
    if (!keys[press.key] || press.altKey || press.ctrlKey || press.metaKey) return;
    press.preventDefault();
    show(moves[keys[press.key]]());
  };
  showSource(events.find(event => event.file) ?? {});
  show(0);
} else {
  document.querySelector("nav").hidden = document.querySelector("main").hidden = true;
}
</script>
</body>
</html>
)html";

}  // namespace

std::string formatPage(const CheckReport& report) {
  std::string data;
  llvm::raw_string_ostream stream(data);
  llvm::json::OStream json(stream);
  json.object([&] {
    json.attributeBegin("result");
    json.rawValue(formatJson(report));
    json.attributeEnd();
    json.attributeArray("sources", [&] {
      for (const codegen::Annotations::File& file : report.program.source.files) {
        if (!file.isStandard) json.value(llvm::json::Object{{"path", toUtf8(file.path)}, {"text", toUtf8(file.text)}});
      }
    });
  });
  // A '<' can only be inside a string, and without one nothing can end the script element.
  std::string page = kHead;
  for (const char character : data) character == '<' ? page += "\\u003c" : page += character;
  return page + kTail;
}

}  // namespace pada::driver
