// What the browser remembers of each page. Nothing is sent to the server.
const article = document.getElementById("rendered_cells");
const isReturn = wasLastInTab() || ["reload", "back_forward"].includes(performance.getEntriesByType("navigation")[0]?.type);

// After its own page for a server that is down, a browser does not count a reload as one.
function wasLastInTab() {
  try {
    const last = sessionStorage.getItem("infocredit:last");
    addEventListener("pagehide", () => sessionStorage.setItem("infocredit:last", location.href));
    return last === location.href;
  } catch {
    return false;
  }
}

function recall(name, path = location.pathname) {
  try {
    return JSON.parse(localStorage.getItem(`infocredit:${path}:${name}`));
  } catch {
    return null; // a browser may forbid storage
  }
}

function remember(name, value) {
  try {
    localStorage.setItem(`infocredit:${location.pathname}:${name}`, JSON.stringify(value));
  } catch {
    // The page works without its memory.
  }
}

// Call `act` once on each element of a class, whenever it reaches the page. Only what arrives is searched: every move
// of a slider adds a few nodes, and the article has tens of thousands.
function onArrival(className, act) {
  const seen = new WeakSet();
  function meet(element) {
    if (!element.classList.contains(className) || seen.has(element) || !element.isConnected) return;
    seen.add(element);
    act(element);
  }
  const lookIn = (part) => [part, ...part.getElementsByClassName(className)].forEach(meet);
  new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      if (type === "attributes") meet(target); // a widget may get its classes after it has arrived
      for (const node of addedNodes) if (node instanceof HTMLElement) lookIn(node);
    }
  }).observe(article, { childList: true, subtree: true, attributeFilter: ["class"] });
  lookIn(article);
}

// The template calls `markFilled` once every output and formula has its place.
let markFilled;
const filled = new Promise((resolve) => (markFilled = resolve));
filled.then(() => article.removeAttribute("aria-busy"));
