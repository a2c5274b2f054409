// A campaign's runs: a link opens its run, and a command names the folder that the page is in.

export function connectRuns() {
  const open = (hash) => /^#run-\d+$/.test(hash) && document.querySelector(hash)?.setAttribute("open", "");
  addEventListener("click", ({ target }) => open(target.closest("a")?.getAttribute("href")));
  open(location.hash);
  if (location.protocol !== "file:") return;
  for (const name of document.querySelectorAll(".in-folder")) {
    const path = decodeURIComponent(new URL(name.textContent, location).pathname);
    name.textContent = /^[\w/.-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
  }
}
