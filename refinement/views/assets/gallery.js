// Shows the blocks of the chosen class in which some name contains the search text.
const search = document.getElementById("search");
const kind = document.getElementById("kind");

function filter() {
  const wanted = search.value.trim().toLowerCase();
  const matches = (list) => list.textContent.toLowerCase().includes(wanted);
  for (const section of document.querySelectorAll("section")) {
    const chosen = !kind.value || kind.value === section.dataset.kind;
    for (const card of section.querySelectorAll("article")) {
      card.hidden = !chosen || ![...card.querySelectorAll(".names")].some(matches);
    }
    for (const list of section.querySelectorAll("details")) {
      list.open = wanted !== "" && matches(list.querySelector(".names"));
    }
    section.hidden = !section.querySelector("article:not([hidden])");
  }
  const shown = document.querySelectorAll("article:not([hidden])").length;
  document.getElementById("matches").value = `${shown} shown`;
}

// A gallery without blocks has no controls.
if (search) {
  search.oninput = filter;
  kind.onchange = filter;
  filter();
}
