"use strict";

// A figure is a list of frames. A track gives the frame for each position of one control, with the others at the start.
function startFilm(film) {
  const { frames, tracks, view } = JSON.parse(film.dataset.film);
  const controls = [...film.querySelectorAll("input, select")];
  const picture = film.querySelector("img");
  const message = film.querySelector(".film-message");
  const fetched = new Map();
  const track = (n) => tracks[view === null ? 0 : controls[view].value][n];

  function show(frame) {
    picture.src = frame.src;
    picture.alt = frame.alt;
    message.textContent = frame.message;
    controls.forEach((control, n) => {
      control.value = frame.at[n];
      if (control.type !== "range") return;
      control.setAttribute("aria-valuetext", frame.texts[n]);
      control.nextElementSibling.textContent = frame.texts[n];
    });
  }

  // Pictures are fetched when a control is about to be used, so that it swaps them at once.
  function prepare(n) {
    for (const { src } of track(n).map((number) => frames[number])) {
      if (!fetched.has(src)) fetched.set(src, Object.assign(new Image(), { src }));
    }
  }

  let lastSlider = null;
  controls.forEach((control, n) => {
    for (const event of ["focus", "pointerenter"]) control.addEventListener(event, () => prepare(n));
    control.addEventListener("input", () => {
      if (n !== view) lastSlider = n;
      const moved = lastSlider ?? n; // another view keeps the slider where it is
      show(frames[track(moved)[controls[moved].value]]);
    });
  });
  for (const button of film.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      lastSlider = null;
      show(frames[button.dataset.frame]);
    });
  }
  picture.addEventListener("error", () => (message.textContent = "This picture did not load. Check your connection."));
}

// The choice lasts from page to page, where the browser allows that.
function startCodeSwitch(box) {
  const apply = () => document.body.classList.toggle("with-code", box.checked);
  box.addEventListener("change", () => {
    apply();
    try { sessionStorage.setItem("dsgelib-code", box.checked); } catch {}
  });
  try { box.checked = sessionStorage.getItem("dsgelib-code") === "true"; } catch {}
  apply();
}

// Most of a lesson's maths is folded away, and is set when it is opened. The rest is set from the top, in batches.
async function setMaths() {
  if (!window.MathJax?.startup?.promise) return;
  let queue = MathJax.startup.promise;
  const set = (elements) => (queue = queue.then(() => MathJax.typesetPromise(elements)).then(pause));
  const pause = () => new Promise((resume) => setTimeout(resume));
  for (const fold of document.querySelectorAll("details")) {
    fold.addEventListener("toggle", () => set([...fold.querySelectorAll(".math")]), { once: true });
  }
  const shown = [...document.querySelectorAll(".math")].filter((maths) => !maths.closest("details:not([open])"));
  for (let first = 0; first < shown.length; first += 150) set(shown.slice(first, first + 150));
  await queue;
  document.body.dataset.maths = "set";
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".film").forEach(startFilm);
  document.querySelectorAll(".code-switch input").forEach(startCodeSwitch);
});
window.addEventListener("load", setMaths);
