// Shows the frames that explorer.py recorded. Names reach the page only as text nodes.
const { names, runs } = JSON.parse(document.getElementById("data").textContent);
const panels = document.querySelectorAll(".run");
const control = (id) => document.getElementById(id);
const lastStep = Math.max(...runs.map((frames) => frames.length)) - 1;
let step = 0;
let timer = null;

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

// Give a node its pivot halo, under the edges, and note how far its name moves when its tag is hidden.
function prepare(node) {
  const box = node.querySelector("rect");
  const halo = box.cloneNode();
  for (const [name, change] of Object.entries({ x: -6, y: -6, width: 12, height: 12, rx: 6 })) {
    halo.setAttribute(name, Number(box.getAttribute(name)) + change);
  }
  halo.classList.add("halo");
  halo.setAttribute("transform", node.getAttribute("transform") ?? "");
  node.parentNode.insertBefore(halo, node.parentNode.querySelector(":scope > g"));
  const shift = -node.querySelector(".name text").getAttribute("x");
  node.style.setProperty("--untagged-shift", `${shift}px`);
}

function showGraph(panel, frame) {
  const pivot = frame.pivot.flat();
  panel.querySelectorAll(".node").forEach((node, index) => {
    const [fill, ink, tag] = frame.paints[frame.labels[index]];
    node.querySelector("rect").style.fill = fill;
    node.querySelectorAll(".name text").forEach((line) => (line.style.fill = ink));
    node.querySelector(".tag text")?.replaceChildren(tag);
    node.classList.toggle("untagged", !tag);
    node.classList.toggle("split", frame.split.includes(index));
  });
  panel.querySelectorAll(".halo").forEach((halo, index) => {
    halo.classList.toggle("on", pivot.includes(index));
  });
  panel.classList.toggle("scanning", pivot.length > 0);
  panel.querySelectorAll(".edge").forEach((edge, index) => {
    edge.classList.toggle("scanned", frame.scanned.includes(index));
  });
}

function point(panel, nodes) {
  panel.classList.toggle("pointing", nodes.length > 0);
  panel.querySelectorAll(".node").forEach((node, index) => {
    node.classList.toggle("pointed", nodes.includes(index));
  });
}

// A set has a colour while it is a class. One that has split since it was queued has none.
function setChip(panel, frame, nodes) {
  const chip = make("span", "set", nodes.map((node) => names[node]).join(", "));
  const label = frame.labels[nodes[0]];
  if (String(frame.classes[label]) === String(nodes)) {
    [chip.style.background, chip.style.color] = frame.paints[label];
  }
  chip.onmouseenter = () => point(panel, nodes);
  chip.onmouseleave = () => point(panel, []);
  return chip;
}

function table([title, header, ...rows], mayBeMatrix) {
  const cell = (tag, text) => make(tag, text === "0" ? "zero" : text.length > 14 ? "long" : "", text);
  const line = (tag, cells) => make("tr", "", ...cells.map((text) => cell(tag, text)));
  const numbers = rows.every((row) => row.slice(1).every((text) => /^-?[\d./]+$/.test(text)));
  const lines = [line("th", header), ...rows.map((row) => line("td", row))];
  const shape = header.length > 7 ? "matrix upright" : "matrix";
  const grid = make("table", mayBeMatrix && numbers ? shape : "", ...lines);
  return [make("h3", "", title), make("div", "scroll", grid)];
}

function showState(panel, frame, skips) {
  const pieces = frame.sentence.split(/(\{[^{}]{1,24}\})/); // a short set stays on one line
  const sentence = pieces.map((piece, index) => (index % 2 ? make("span", "whole", piece) : piece));
  const told = [make("b", "", `${frame.heading}. `), ...sentence, " "];
  panel.querySelector(".told").replaceChildren(...told, make("b", "", frame.conclusion));
  const list = make("dl", "sets");
  for (const term of ["Pivot", "Classes", "Waiting", ...(skips ? ["Skipped"] : [])]) {
    const kind = term.toLowerCase();
    const chips = frame[kind].map((nodes) => setChip(panel, frame, nodes));
    list.append(make("dt", "", term), make("dd", kind, ...(chips.length ? chips : ["none"])));
  }
  list.append(make("dt", "", "Work"), make("dd", "work", frame.work));
  const keys = frame.keys.length > 2 ? table(frame.keys, false) : [];
  panel.querySelector(".state").replaceChildren(list, ...keys);
  panel.querySelector(".tables").replaceChildren(...frame.tables.flatMap((own) => table(own, true)));
}

function show(wanted) {
  step = Math.max(0, Math.min(lastStep, wanted));
  runs.forEach((frames, index) => {
    const frame = frames[Math.min(step, frames.length - 1)]; // the shorter run waits at its end
    point(panels[index], []);
    showGraph(panels[index], frame);
    showState(panels[index], frame, frames.some((other) => other.skipped.length));
  });
  control("slider").value = step;
  control("position").value = `${step} / ${lastStep}`;
  // A disabled button would drop the focus, and the keys with it.
  for (const id of ["first", "back"]) control(id).ariaDisabled = step === 0;
  for (const id of ["next", "last"]) control(id).ariaDisabled = step === lastStep;
  if (step === lastStep) pause();
}

function pause() {
  clearInterval(timer);
  timer = null;
  control("play").textContent = "Play";
}

function go(wanted) {
  pause();
  show(wanted);
}

function play() {
  if (timer !== null) return pause();
  control("play").textContent = "Pause";
  timer = setInterval(() => show(step + 1), 1800);
  show(step === lastStep ? 0 : step + 1);
}

const actions = {
  first: () => go(0),
  back: () => go(step - 1),
  next: () => go(step + 1),
  last: () => go(lastStep),
  play,
};
const keys = { Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last", " ": "play" };

for (const [id, action] of Object.entries(actions)) control(id).onclick = action;
control("slider").max = lastStep;
control("slider").oninput = (event) => go(Number(event.target.value));
document.onkeydown = (event) => {
  const pressesButton = event.key === " " && event.target.tagName === "BUTTON";
  if (!(event.key in keys) || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[keys[event.key]]();
};
document.querySelectorAll(".node").forEach(prepare);
show(parseInt(query.get("step")) || 0);
