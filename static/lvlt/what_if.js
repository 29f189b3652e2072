// Asks for a new verdict whenever a number changes. Without this, the form's button does the same.
const form = document.getElementById("what-if");
const result = document.getElementById("result");
let timer;
let latest = 0;
// Only the first verdict zooms in: after that, the map stays where the officer has put it.
let zoomed = Boolean(result.querySelector("script"));

async function assess() {
  const asked = ++latest;
  const address = `?${new URLSearchParams(new FormData(form))}`;
  const response = await fetch(address, { headers: { "X-Fragment": "result" } }).catch(() => null);
  const text = response?.ok && !response.redirected ? await response.text() : null;
  if (asked !== latest) return;
  // Never leave an old verdict standing beside new numbers.
  if (text === null) result.textContent = result.dataset.failed;
  else result.innerHTML = text;
  result.removeAttribute("aria-busy");
  history.replaceState(null, "", address);
  const features = JSON.parse(result.querySelector("script")?.textContent ?? "[]");
  form.querySelector(".map").show?.(features, { fit: !zoomed });
  zoomed ||= features.length > 0;
}

form.addEventListener("input", () => {
  if (!form.elements.latitude.value && !form.elements.longitude.value) return;
  result.setAttribute("aria-busy", "true");
  clearTimeout(timer);
  timer = setTimeout(assess, 200);
});
