// On a phone the contents would push the verdict off the first screen.
document.getElementById("contents").open = matchMedia("(min-width: 1000px)").matches;

// A link into the folded appendix opens it.
function reveal() {
  const target = document.getElementById(location.hash.slice(1)) ?? document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const appendix = target?.closest("#appendix");
  if (appendix && !appendix.open) {
    appendix.open = true;
    target.scrollIntoView();
  }
}
addEventListener("hashchange", reveal);
reveal();

const filter = document.querySelector("#all-rows form");
filter?.addEventListener("submit", (event) => event.preventDefault());
filter?.addEventListener("input", () => {
  const verdict = filter.elements.verdict.value;
  const words = filter.elements.words.value.toLowerCase();
  const testsOnly = filter.elements.tests?.checked;
  for (const row of document.querySelectorAll("#all-rows tbody tr")) {
    const fits = (!verdict || row.dataset.verdict === verdict) && row.textContent.toLowerCase().includes(words);
    row.hidden = !fits || Boolean(testsOnly && row.dataset.evidence !== "test");
  }
});
