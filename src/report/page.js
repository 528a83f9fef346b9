// Shows the variables whose names contain one of the words in the filter.
const filter = document.getElementById("filter");
const changing = document.getElementById("changing");

function update() {
  const words = filter.value.toLowerCase().split(/[\s,]+/).filter(Boolean);
  for (const row of document.querySelectorAll("tr.variable")) {
    const name = row.cells[0].textContent.toLowerCase();
    const wanted = words.length === 0 || words.some((word) => name.includes(word));
    row.hidden = !wanted || (changing.checked && row.classList.contains("constant"));
  }
}

if (filter) {
  filter.addEventListener("input", update);
  changing.addEventListener("change", update);
  update();
}
