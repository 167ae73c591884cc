"use strict";
const students = () => document.querySelectorAll(".student");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function find(query) {
  const words = folded(query).split(/[\s,]+/).filter(Boolean);
  let shown = 0;
  for (const student of students()) {
    const who = folded(student.querySelector(".who").textContent);
    student.hidden = !words.every((word) => who.includes(word));
    shown += !student.hidden;
  }
  document.getElementById("found").value = words.length ? `${shown} found` : "";
}

function reveal(hash) {
  const student = document.getElementById(hash.slice(1));
  if (!student?.matches(".student")) return;
  if (student.hidden) find((document.getElementById("find").value = ""));
  student.open = true;
  student.scrollIntoView();
}

// A figure that recurs is stored once, and copied to wherever it comes into view.
document.addEventListener("toggle", ({ target }) => {
  if (!target.open) return;
  for (const image of target.querySelectorAll("img[data-copy]:not([src])")) {
    if (image.closest("details") === target) {
      image.src = document.getElementById(image.dataset.copy).getAttribute("src");
    }
  }
}, true);

document.addEventListener("input", ({ target }) => {
  if (target.id === "find") find(target.value);
  if (target.id === "answers-only") document.body.classList.toggle("answers-only", target.checked);
});

document.addEventListener("click", ({ target }) => {
  if (target.hash) reveal(target.hash);
  if (target.id === "open-all" || target.id === "close-all") {
    for (const student of students()) student.open = target.id === "open-all" && !student.hidden;
  }
});

for (const event of ["DOMContentLoaded", "hashchange"]) {
  window.addEventListener(event, () => reveal(location.hash));
}
