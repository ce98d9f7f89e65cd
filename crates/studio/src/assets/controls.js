// The form's controls, which are named as the state's keys, and the parts that only some states show.
import { typeset } from "./dom.js";

/** @typedef {import("./state.js").State} State */

/** A larger file would not fit a request, or the address. */
const MOST_FILE_BYTES = 500_000;

/** @returns {(HTMLInputElement | HTMLSelectElement)[]} */
function all() {
  return [...document.querySelectorAll("input[name], select[name]")].flatMap((control) =>
    control instanceof HTMLInputElement || control instanceof HTMLSelectElement ? [control] : [],
  );
}

/**
 * A slider in decades holds a logarithm, and its lowest stop is zero.
 * @param {HTMLInputElement | HTMLSelectElement} control
 */
function valueOf(control) {
  if (control instanceof HTMLSelectElement) return control.value;
  if (control.type === "checkbox") return control.checked ? "on" : "";
  if (!("decades" in control.dataset)) return control.value;
  return control.value === control.min ? "0" : String(Number((10 ** control.valueAsNumber).toPrecision(2)));
}

/** @param {string} key */
export function labelOf(key) {
  return all().find(({ name }) => name === key)?.labels?.[0].firstChild?.textContent ?? key;
}

/**
 * Whether the control `key` could stand for this value, if there is such a control.
 * @param {string} key
 * @param {string} value
 */
export function isPossible(key, value) {
  const own = all().filter(({ name }) => name === key);
  return own.length === 0 || own.some((control) => {
    if (control instanceof HTMLSelectElement) return [...control.options].some((option) => option.value === value);
    if (control.type === "range") return Number.isFinite(Number(value)) && value !== "";
    return control.type !== "radio" || control.value === value;
  });
}

/** @param {State} state */
export function showState(state) {
  for (const control of all()) {
    const value = state[control.name];
    if (control instanceof HTMLSelectElement || control.type === "text") {
      if (control.value !== value) control.value = value;
    } else if (control.type === "range") {
      const inDecades = "decades" in control.dataset;
      control.value = inDecades ? String(Math.max(Math.log10(Number(value)), Number(control.min))) : value;
      const text = inDecades ? typeset(Number(value)).replace(/\.?0+×/, "×").replace(/(\.\d*[1-9])0+$/, "$1") : value;
      control.setAttribute("aria-valuetext", text);
      control.nextElementSibling?.replaceChildren(text);
    } else {
      control.checked = control.type === "radio" ? control.value === value : value === "on";
    }
  }
  // `data-when` is KEY=VALUE, or a KEY that must not be empty.
  for (const part of document.querySelectorAll("[data-when]")) {
    const [key, wanted] = (part.getAttribute("data-when") ?? "").split("=");
    part.toggleAttribute("hidden", wanted ? state[key] !== wanted : !state[key].trim());
  }
}

/** @param {(key: string, value: string, isSlider: boolean) => void} change */
export function onControl(change) {
  for (const control of all()) {
    control.addEventListener("input", () => change(control.name, valueOf(control), control.type === "range"));
  }
  document.addEventListener("submit", (event) => event.preventDefault());
}

/**
 * Takes a file that is chosen, or dropped anywhere on the page.
 * @param {HTMLInputElement} chooser
 * @param {(changes: State) => void} take
 * @param {(cause: string) => void} refuse
 */
export function onFile(chooser, take, refuse) {
  const read = (/** @type {File | undefined} */ file) => {
    if (!file) return;
    if (file.size > MOST_FILE_BYTES) return refuse(`${file.name} is over 500 kB; give it to barbell solve instead`);
    const reader = new FileReader();
    reader.onerror = () => refuse(`${file.name} cannot be read`);
    reader.onload = () => {
      take({ shape: "file", "file-name": file.name, "file-bytes": String(reader.result).split("base64,")[1] ?? "" });
      // So that the same file, once edited, can be chosen again.
      chooser.value = "";
    };
    reader.readAsDataURL(file);
  };
  chooser.addEventListener("change", () => read(chooser.files?.[0]));
  for (const kind of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop") read(event.dataTransfer.files[0]);
    });
  }
}
