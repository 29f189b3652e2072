// Follows the worker, and shows the page again when it has left the bar's state.
const bar = document.getElementById("progress");

async function follow() {
  const now = await fetch(bar.dataset.source).then((response) => response.json()).catch(() => null);
  if (now && now.state !== (bar.dataset.state ?? "importing")) return location.reload();
  if (now) Object.assign(bar, { max: now.total || 1, value: now.done });
  setTimeout(follow, 1000);
}

follow();
