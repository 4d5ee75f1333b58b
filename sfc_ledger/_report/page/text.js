// Elements, numbers and the tooltip. A run's words reach the page only as text nodes.

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const label = (name) => name.replaceAll("_", " ");

// Every number on the page has the typographer's minus sign, and one that shows no digit but 0 has none.
const signed = (text) => text.replace("-", /[1-9]/.test(text) ? "−" : "");

function readable(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return signed(Number(value).toLocaleString("en-US", digits));
}

// Minor units, a BigInt, as currency units with every digit.
function exactly(units, decimals) {
  const digits = (units < 0n ? -units : units).toString().padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  return (units < 0n ? "-" : "") + digits.slice(0, point) + (decimals ? "." + digits.slice(point) : "");
}

const tip = document.getElementById("tip");

function showTip(event, ...children) {
  tip.replaceChildren(...children);
  tip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tip;
  const fitsRight = event.clientX + 16 + width < document.documentElement.clientWidth;
  tip.style.left = `${fitsRight ? event.clientX + 16 : Math.max(4, event.clientX - 16 - width)}px`;
  tip.style.top = `${Math.max(4, Math.min(event.clientY - height / 2, innerHeight - height - 4))}px`;
}

function hideTip() {
  tip.hidden = true;
  document.querySelector(".cursor")?.remove();
}
