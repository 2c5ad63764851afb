// Voilà typesets a whole lesson at once, and the first plot waits for that. So take the cells near the window first,
// and the others while the browser idles after the last cell has run. If Voilà changes its query, it does as before.
document.body.querySelectorAll = function (selector) {
  const cells = Element.prototype.querySelectorAll.call(this, selector);
  if (selector !== "div.jp-MarkdownOutput") return cells;
  delete document.body.querySelectorAll;
  return {
    forEach(typeset) {
      const waiting = new Set(cells);
      const take = (cell) => waiting.delete(cell) && typeset(cell);
      const near = new IntersectionObserver(
        (changes) => changes.forEach((change) => change.isIntersecting && take(change.target)),
        { rootMargin: "50% 0px" },
      );
      // After a lesson's title and first section, a cell is near only until the first plot pushes it down.
      [...cells].slice(0, 2).forEach((cell) => near.observe(cell));
      const latest = performance.now() + 3000;
      const watchTheRest = () => {
        if (performance.now() < latest && !document.querySelector("path.line")) return setTimeout(watchTheRest, 100);
        waiting.forEach((cell) => near.observe(cell));
      };
      watchTheRest();
      const whenIdle = window.requestIdleCallback ?? ((task) => setTimeout(task, 50));
      const takeNext = () => {
        if (!waiting.size) return near.disconnect();
        if (document.querySelector(".voila-skeleton-container")) return setTimeout(takeNext, 200);
        take(waiting.values().next().value);
        whenIdle(takeNext, { timeout: 200 });
      };
      setTimeout(takeNext, 200);
    },
  };
};
