// A reader's answers. A question's key is a digest of its words, so a rewritten question starts afresh.
onArrival("ic-question", (form) => {
  const name = `answer:${form.dataset.key}`, saved = recall(name);
  const options = [...form.querySelectorAll("input")], reasons = form.querySelector("details");
  if (options[saved?.chosen]) {
    options[saved.chosen].checked = true;
    reasons.open = saved.committed;
  }
  const save = () => remember(name, { chosen: options.findIndex((option) => option.checked), committed: reasons.open });
  form.addEventListener("change", save);
  reasons.addEventListener("toggle", save);
});
