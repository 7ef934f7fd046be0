// The plots, which take longer to draw than all the rest.

const CHART_LAYOUT = {
  margin: { l: 56, r: 24, t: 30, b: 60 },
  font: { family: "system-ui, sans-serif", size: 12, color: "#222a34" },
  colorway: ["#1f62b8", "#d9822b", "#2e9155", "#c23b3b", "#7a5bb5", "#66707d", "#1aa3b0", "#c257a0"],
  legend: { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom" },
};
// The page offers nothing that would reach the network.
const CHART_CONFIG = {
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]],
};

class Charts {
  constructor() {
    this.edition = 0;
    // Plotly's own resizing follows the window, and the page may be narrower than that.
    this.resizing = new ResizeObserver(entries => {
      for (const { target } of entries) if (target.data && target.clientWidth) Plotly.Plots.resize(target);
    });
  }

  /** The plots keep their room, so that nothing moves, but are marked as an earlier model's. Drawing stops. */
  outdate() {
    this.edition++;
    for (const figure of byId("charts").children) figure.classList.add("outdated");
  }

  /** Returns whether all were drawn before another model came. */
  async draw(charts) {
    const edition = this.edition, figures = byId("charts").children;
    await (this.library ??= loadLibrary("plotly"));
    for (const [index, chart] of charts.entries()) {
      await new Promise(resume => setTimeout(resume));  // the 3D view answers in between
      if (edition !== this.edition) return false;
      keepingPlace(() => {
        while (figures.length < charts.length) this.add();
        while (figures.length > charts.length) this.remove(figures[charts.length]);
        this.fill(figures[index], chart);
      });
    }
    return true;
  }

  add() {
    const figure = element(byId("charts"), "figure", { className: "outdated" });
    const [, area] = ["h3", "div", "figcaption"].map(tag => element(figure, tag));
    this.resizing.observe(area);
  }

  remove(figure) {
    const [, area] = figure.children;
    this.resizing.unobserve(area);
    Plotly.purge(area);
    figure.remove();
  }

  fill(figure, { title, caption, data, layout }) {
    const [heading, area, legend] = figure.children;
    const config = layout.polar ? { ...CHART_CONFIG, modeBarButtons: [["toImage"]] } : CHART_CONFIG;
    heading.textContent = title;
    legend.textContent = caption;
    Plotly.newPlot(area, data, { ...structuredClone(CHART_LAYOUT), ...layout }, config);
    figure.classList.remove("outdated");
  }
}
