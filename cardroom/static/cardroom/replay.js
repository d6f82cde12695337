// Steps through a round. The server draws every piece once, with the moments at which it lies on
// the felt, so all that happens here is showing and hiding.

const PAGE_PIXELS = 960; // Ten inches, which Letter and A4 both have inside their margins.
const sheet = document.querySelector(".fl-sheet");
const stage = document.querySelector("[data-replay]");
if (stage) replay(stage);

function fitToOnePage(sheet) {
  sheet.classList.add("paper");
  for (let points = 8; points >= 4; points -= 0.25) {
    sheet.style.fontSize = `${points}pt`;
    if (sheet.offsetHeight <= PAGE_PIXELS) return;
  }
}

function replay(stage) {
  // The events, then each wager's turn against the bank.
  const moments = ["li", "tr"].flatMap((tag) => [...document.querySelectorAll(`${tag}[data-moment]`)]);
  const slider = stage.querySelector("[type=range]");
  const list = stage.querySelector("ol");
  const last = moments.length - 1;
  let now = last;

  function show(moment) {
    now = Math.max(0, Math.min(last, moment));
    const current = moments[now];
    for (const piece of stage.querySelectorAll("[data-first]")) {
      const { first, until = Infinity } = piece.dataset;
      piece.classList.toggle("off", now < Number(first) || now >= Number(until));
    }
    for (const spot of stage.querySelectorAll("[data-spot]")) {
      spot.classList.toggle("lit", spot.dataset.spot === current.dataset.place);
    }
    moments.forEach((item, index) => {
      item.classList.toggle("ahead", index > now);
      item.ariaCurrent = index === now ? "step" : null;
    });
    const caption = stage.querySelector(".fl-caption");
    caption.textContent = current.dataset.says;
    caption.classList.toggle("found", current.classList.contains("found"));
    slider.value = now;
    slider.ariaValueText = `${now + 1} of ${moments.length}`;
    // Not scrollIntoView, which would move the page and take the felt out of sight.
    list.scrollTop = list.contains(current)
      ? current.offsetTop - (list.clientHeight - current.clientHeight) / 2
      : list.scrollHeight;
  }

  function nextFinding() {
    const found = moments.flatMap((item, index) => (item.classList.contains("found") ? index : []));
    return found.find((index) => index > now) ?? found[0] ?? now;
  }

  function followAddress() {
    const asked = /^#event-(\d+)$/.exec(location.hash);
    show(asked ? Number(asked[1]) - 1 : now);
  }

  const moves = { first: () => 0, back: () => now - 1, next: () => now + 1, last: () => last };
  const keys = {
    Home: moves.first,
    ArrowLeft: moves.back,
    ArrowRight: moves.next,
    End: moves.last,
    f: nextFinding,
    F: nextFinding,
  };

  document.addEventListener("keydown", (event) => {
    const typing = event.target.matches("input:not([type=range]), select, textarea");
    if (typing || event.altKey || event.ctrlKey || event.metaKey || !keys[event.key]) return;
    event.preventDefault();
    show(keys[event.key]());
  });
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-go]");
    const link = event.target.closest("a");
    const item = event.target.closest("[data-moment]");
    if (button) show(moves[button.dataset.go]());
    else if (link?.href === location.href) followAddress();
    else if (item && !link) show(moments.indexOf(item));
  });
  slider.max = last;
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  window.addEventListener("hashchange", followAddress);
  let beforePrinting;
  window.addEventListener("beforeprint", () => {
    beforePrinting = now;
    show(last);
    if (sheet) fitToOnePage(sheet);
  });
  window.addEventListener("afterprint", () => {
    sheet?.classList.remove("paper");
    sheet?.style.removeProperty("font-size");
    show(beforePrinting);
  });
  followAddress();
}
