"use strict";
// The server decides everything. This sends it each key in turn, and shows what comes back.
const element = (id) => document.getElementById(id);
const viewing = (name) => document.body.classList.contains(name);
const editor = element("editor"), words = element("words");

let shown = { question: "", students: [], answer: "", lines: [], points: null, out_of: 0, comments: [] };
let has = "";
let rewording = null; // the id of the comment in the editor, or null for a new one
const waiting = [];

// Keys typed ahead wait their turn, so each acts on the screen that the one before it led to.
async function inTurn(step) {
  if (waiting.push(step) > 1) return;
  document.body.setAttribute("aria-busy", "true");
  while (waiting.length) {
    try {
      await waiting[0]();
      waiting.shift();
    } catch (error) {
      element("alert").textContent = error.message;
      // They were meant for screens that did not come. Words go back to the editor.
      const unsaved = waiting.splice(0).filter((dropped) => dropped.text);
      if (unsaved.length) openEditor(unsaved[0].comment, unsaved.map(({ text }) => text).join("\n"));
    }
  }
  document.body.removeAttribute("aria-busy");
}

async function send(action, value = null) {
  const body = JSON.stringify({ action, value, shown, has, apart: viewing("apart") });
  const reply = await fetch(location.href, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ refused: "Not saved: labs mark does not answer. Your earlier marks are safe. Run it again, and open its new address." }));
  if (reply.html) show(reply);
  if (reply.refused) throw new Error(reply.refused);
}

function show(reply) {
  const worth = element("worth");
  const focused = document.activeElement.dataset;
  for (const [id, html] of Object.entries(reply.html)) element(id).innerHTML = html;
  if (worth && element("worth") && worth.value !== worth.defaultValue) element("worth").value = worth.value;
  if (reply.html.answer) element("answer").scrollTop = 0;
  if (reply.shown.question !== shown.question) element("side").scrollTop = 0;
  ({ shown, has } = reply);
  element("alert").textContent = "";
  if (reply.summary) Object.assign(element("summary"), { textContent: `Finished.\n\n${reply.summary}`, hidden: false }).scrollIntoView();
  document.querySelector("[aria-current]").scrollIntoView({ block: "nearest", inline: "nearest" });
  if (editor.hidden) {
    // Enter must mean "next" again, except among the switches of the last screen.
    const same = (button) => button.dataset.action === focused.action && button.dataset.value === focused.value;
    const again = !shown.question && [...document.querySelectorAll(".overview button")].find(same);
    (again || element("answer")).focus();
  }
}

function openEditor(comment, text) {
  rewording = comment;
  editor.querySelector("label").textContent = comment ? "Reword it for all who have it (no text removes it)" : "New comment";
  editor.hidden = false;
  words.value = text;
  words.focus();
}

let draft = ""; // a new comment that was closed unsaved comes back with the next `c`
function closeEditor(save) {
  const comment = rewording, text = words.value;
  editor.hidden = true;
  element("answer").focus();
  if (!comment) draft = save ? "" : text;
  if (!save) return;
  const step = () => (comment ? send("reword", [comment, text]) : send("add", text));
  inTurn(Object.assign(step, { comment, text }));
}

function use(button, edit = false) {
  const { action, value } = button.dataset;
  if (action === "edit" || (edit && action === "comment")) {
    return openEditor(value, button.closest("li").querySelector(".written").textContent);
  }
  return send(action, value);
}

function finish() {
  if (shown.question) return send("question", "");
  element("alert").textContent = "Grading again…";
  return send("finish", element("worth").value);
}

function toggle(name) {
  const on = document.body.classList.toggle(name);
  document.querySelector(`[data-shows=${name}]`).setAttribute("aria-pressed", on);
}

const KEYS = {
  Enter: () => send("next"),
  ArrowRight: (shift) => send(shift ? "turn" : "step", 1),
  ArrowLeft: (shift) => send(shift ? "turn" : "step", -1),
  j: () => send("step", 1),
  k: () => send("step", -1),
  "]": () => send("turn", 1),
  "[": () => send("turn", -1),
  ".": () => send("half"),
  ",": () => send("half"),
  Backspace: () => send("points"),
  Delete: () => send("points"),
  u: () => send("undo"),
  f: finish,
  n: () => toggle("names"),
  s: () => toggle("typed"),
  g: () => { toggle("apart"); return send("look"); },
};

// Whether the key is ours. Those that open a box act at once, so that no typed letter is a command.
let afterPoint = false; // so that 2.0 and 1.5 mean what they say
function press(key, shift = false, typed = false) {
  const digit = typed && afterPoint ? "tenths" : "points";
  if (key !== "Shift") afterPoint = typed && (key === "." || key === ",");
  const lettered = () => document.querySelector(`[data-letter="${key}"]`);
  if (key === "c" && shown.question) openEditor(null, draft);
  else if (key === "w" && element("worth")) element("worth").select();
  else if (Object.hasOwn(KEYS, key)) inTurn(() => KEYS[key](shift));
  else if (/^[0-9]$/.test(key)) inTurn(() => send(digit, Number(key)));
  else if (!/^[a-z]$/.test(key)) return false;
  else if (!shift) inTurn(() => lettered() && use(lettered()));
  else if (lettered()?.dataset.action === "comment") use(lettered(), true);
  return true;
}

document.addEventListener("keydown", (event) => {
  const { target, shiftKey } = event;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  let ours = true;
  if (event.isComposing) return;
  if (!editor.hidden) {
    if (key === "Escape" || (key === "Enter" && !shiftKey)) closeEditor(key === "Enter");
    else { ours = false; if (key.length === 1) words.focus(); }
  } else if (target.id === "worth") {
    if (key === "Enter") press("f");
    else if (key === "Escape") element("answer").focus();
    else ours = false;
  } else if ((event.ctrlKey || event.metaKey) && key === "z") press("u");
  else if ((event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph")) ours = false;
  else if (key === "Enter" && target.matches("button, summary")) ours = false;
  else if (event.repeat && !key.startsWith("Arrow")) ours = false;
  else ours = press(key, shiftKey, true);
  if (ours) event.preventDefault();
});

// Nothing from a submission can be a button: the sanitizer allows none.
document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  if (!editor.hidden) closeEditor(true);
  element("answer").focus({ preventScroll: true });
  if (button.closest(".overview")) button.focus();
  if (button.dataset.key) press(button.dataset.key);
  else inTurn(() => use(button));
});

window.addEventListener("beforeunload", (event) => {
  if (waiting.length || (!editor.hidden && words.value)) event.preventDefault();
});

inTurn(() => send("start"));
