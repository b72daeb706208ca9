// Shows the diagrams that have every word of the search. Without scripts the page shows all, and no search field.
const form = document.querySelector("form");
const [search, onlyPoles] = form.querySelectorAll("input");
const thumbnails = new Map([...document.querySelectorAll(".overview a")].map((link) => [link.hash, link]));
const diagrams = [...document.querySelectorAll("article")];

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let shown = 0;
  for (const diagram of diagrams) {
    // The id may be given in part; a particle or a colour factor is a whole word, or "d" would find nearly all.
    const [id, ...others] = diagram.dataset.words.toLowerCase().split(/[\s*/()]+/);
    const has = (word) => (word.length > 2 && id.startsWith(word)) || others.some((x) => x.replace(/^-/, "") === word);
    diagram.hidden = !words.every(has) || (onlyPoles.checked && !("pole" in diagram.dataset));
    thumbnails.get(`#${diagram.id}`)?.toggleAttribute("hidden", diagram.hidden);
    shown += !diagram.hidden;
  }
  form.querySelector("output").value = `${shown} of ${diagrams.length} diagrams`;
}

form.hidden = diagrams.length < 2;
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
filter();
