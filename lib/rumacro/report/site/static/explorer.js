// Looks up and draws the view that Python computed for the sliders' positions; see grid.py for the layout.
function explore(root, { sliders, views, pool }) {
  const colours = JSON.parse(root.closest("[data-colours]").dataset.colours);
  const form = root.querySelector("form");
  const inputs = [...form.querySelectorAll("input")];
  const charts = root.querySelector(".charts");
  const reading = root.querySelector(".reading");
  const call = root.querySelector(".call");

  function unpack([decimals, ...steps]) {
    let units = 0;
    return steps.map((step) => (step === null ? null : (units += step) / 10 ** decimals));
  }

  function panelAt([frame, lines]) {
    const { x, bars } = pool[frame];
    return { ...pool[frame], x: bars ? x : unpack(x), lines: pool[lines].map(unpack) };
  }

  function viewAt(positions) {
    const index = positions.reduce((sum, position, i) => sum * sliders[i].values.length + position, 0);
    const [text, code, ...panels] = views[index];
    return { text: pool[text], code: pool[code], panels: panels.map(panelAt) };
  }

  function traces(panel, atPaper) {
    const ours = panel.lines.map((y, i) => ({
      x: panel.x, y, name: panel.names[i], offsetgroup: i, type: panel.bars ? "bar" : "scatter", mode: "lines",
      marker: { color: colours.palette[i % colours.palette.length] },
    }));
    const marks = atPaper.lines.map((y, i) => ({
      x: atPaper.x, y, name: "at the start", offsetgroup: i, type: "scatter", showlegend: false,
      mode: panel.bars ? "markers" : "lines",
      line: { color: colours.paper, width: 1, dash: "dash" },
      marker: { symbol: "line-ew-open", size: 12, color: colours.paper, line: { width: 2 } },
    }));
    return [...ours, ...marks];
  }

  function layout(panel, previous) {
    const axis = (text) => ({ title: { text, standoff: 6 }, automargin: true, fixedrange: true });
    return {
      xaxis: { ...axis(panel.xlabel), type: panel.bars ? "category" : "linear" },
      yaxis: axis(panel.ylabel),
      margin: { l: 45, r: 8, t: 8, b: 30 }, height: 260, font: { size: 11 }, scattermode: panel.bars ? "group" : "overlay",
      showlegend: panel.names.length > 1 && String(panel.names) !== String(previous?.names),
      legend: { orientation: "h", y: 1, yanchor: "bottom" },
    };
  }

  const paper = viewAt(sliders.map((slider) => slider.paper));
  const figures = paper.panels.map(() => {
    const figure = charts.appendChild(document.createElement("figure"));
    return ["figcaption", "div"].map((tag) => figure.appendChild(document.createElement(tag)));
  });

  function draw() {
    inputs.forEach((input, i) => {
      const value = sliders[i].values[input.valueAsNumber];
      input.parentElement.querySelector(".value").textContent = value;
      input.setAttribute("aria-valuetext", value);
    });
    const view = viewAt(inputs.map((input) => input.valueAsNumber));
    reading.innerHTML = view.text;
    call.textContent = view.code;
    call.hidden = !view.code;
    charts.hidden = view.panels.length === 0;
    reading.classList.toggle("no-solution", charts.hidden);
    view.panels.forEach((panel, i) => {
      const [caption, chart] = figures[i];
      caption.innerHTML = panel.title;
      Plotly.react(chart, traces(panel, paper.panels[i]), layout(panel, view.panels[i - 1]), { displayModeBar: false, responsive: true });
    });
  }

  form.addEventListener("input", draw);
  // The event comes before the browser has reset the inputs.
  form.addEventListener("reset", () => setTimeout(draw));
  draw();
}

const explorer = document.getElementById("explorer");
if (explorer) explore(explorer, window.EXPLORER);

// Each parameter has its own sliders, which are wired when it is first chosen.
for (const section of document.querySelectorAll(".priors")) {
  const menu = section.querySelector("select");
  const open = () => {
    for (const part of section.querySelectorAll("[data-parameter]")) {
      part.hidden = part.dataset.parameter !== menu.value;
      if (!part.hidden && !part.querySelector("figure")) explore(part, window.PRIORS[section.dataset.file][menu.value]);
    }
  };
  menu.addEventListener("change", open);
  open();
}
