// Keeps a page up to date. It fetches the page again, and swaps each part with `data-live` that the server has changed.
"use strict";

const served = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.innerHTML]));
const typed = new Map(); // outlives a swap, since a field may be gone while its case is being checked
const FOCUSABLE = "a, button, input, select, summary, [tabindex]";
let seconds = Number(document.body.dataset.poll);
let timer, misses = 0;

const keyOf = (field) => (field.type === "checkbox" ? `${field.name}=${field.value}` : field.name);
const identity = (element) =>
  element.id || [element.tagName, element.href ?? element.form?.action, element.value, element.closest("details")?.id].join();

function swap(part, fresh) {
  const focused = part.contains(document.activeElement) && identity(document.activeElement);
  const opened = [...part.querySelectorAll("details[open]")].map((details) => details.id);
  const scrolled = [...part.querySelectorAll(".scroll[id]")].map((box) => [box.id, box.scrollTop]);
  part.replaceChildren(...fresh.childNodes);
  for (const details of part.querySelectorAll("details")) details.open = opened.includes(details.id);
  for (const [id, top] of scrolled) document.getElementById(id)?.scrollTo(0, top);
  for (const field of part.querySelectorAll("input, select")) restore(field);
  if (focused) [...part.querySelectorAll(FOCUSABLE)].find((each) => identity(each) === focused)?.focus({ preventScroll: true });
}

function restore(field) {
  const value = typed.get(keyOf(field));
  if (value === undefined) return;
  if (field.type === "checkbox") field.checked = value;
  else if (!field.options || [...field.options].some((option) => option.value === value)) field.value = value;
}

function update(page) {
  if (page.documentElement.lang !== document.documentElement.lang) return location.replace(document.body.dataset.here);
  document.title = page.title;
  seconds = Number(page.body.dataset.poll);
  for (const fresh of page.querySelectorAll("[data-live]")) {
    if (served.get(fresh.id) === fresh.innerHTML) continue;
    served.set(fresh.id, fresh.innerHTML);
    swap(document.getElementById(fresh.id), fresh);
  }
}

async function poll() {
  let isClosed = false;
  try {
    const answer = await fetch(document.body.dataset.here);
    if (answer.redirected) return location.replace(answer.url);
    isClosed = answer.status === 403; // another epm has the port
    // Excel removes a workbook for a moment as it saves, so one miss means nothing.
    misses = answer.status === 404 ? misses + 1 : 0;
    if (misses > 3) return location.replace(answer.url);
    if (answer.ok) update(new DOMParser().parseFromString(await answer.text(), "text/html"));
  } catch {
    isClosed = true;
  }
  document.getElementById("closed").hidden = !isClosed;
  document.body.classList.toggle("is-closed", isClosed);
  schedule(document.hidden ? Math.max(seconds, 5) : seconds);
}

function schedule(delay) {
  clearTimeout(timer);
  if (seconds) timer = setTimeout(poll, 1000 * delay);
}

document.addEventListener("input", ({ target: field }) => {
  typed.set(keyOf(field), field.type === "checkbox" ? field.checked : field.value);
  if (field.files) field.setCustomValidity(field.files[0]?.size > field.dataset.mostBytes ? field.dataset.tooLarge : "");
});

// A double click must not start two runs.
let lastSent = { button: null, time: 0 };
document.addEventListener("submit", (event) => {
  if (event.submitter === lastSent.button && event.timeStamp - lastSent.time < 1500) event.preventDefault();
  else lastSent = { button: event.submitter, time: event.timeStamp };
});

// A form that leaves the page as it is says what it has set going.
document.addEventListener("submit", ({ target: form }) => {
  const said = document.getElementById("said");
  said.textContent = form.dataset.says ?? "";
  setTimeout(() => (said.textContent = ""), 5000);
});

document.addEventListener("visibilitychange", () => document.hidden || schedule(0));
document.getElementById("refused")?.focus();
schedule(seconds);
