// Bring the page to life.

const data = JSON.parse(document.getElementById("data").textContent);

for (const button of document.querySelectorAll(".show-sql")) {
  const sql = button.parentElement.querySelector(".sql");
  button.onclick = () => (button.ariaExpanded = String(!(sql.hidden = !sql.hidden)));
}
document.querySelectorAll("section.table").forEach(offerTable);
for (const card of document.querySelectorAll(".card")) {
  const plots = data.cards[card.dataset.card];
  if (plots.length) new FigureCard(card, plots);
}
if (data.picker) startPicker(data.picker);
addEventListener("scroll", hideTip, { passive: true });
inTurn(() => {});
