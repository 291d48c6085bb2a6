"use strict";

// Python has drawn each year as SVG, with every name escaped. This only chooses among them.
function showMap(parent, map) {
  const parsed = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  const controls = add(parent, "div"), figure = add(parent, "figure", "", "map"), lines = add(parent, "div");
  const draw = () => {
    const chosen = map.years[year.selectedIndex], [title, shapes] = chosen.views[mix.selectedIndex], svg = parsed(shapes);
    svg.prepend(...parsed(map.ground).children);
    svg.style.cssText = "display: block; width: 100%; max-height: 220mm; margin: 6px 0";
    figure.replaceChildren();
    add(figure, "figcaption", title);
    figure.append(svg);
    add(figure, "p", map.notes.join(" "), "note");
    lines.replaceChildren();
    if (chosen.table.lines.length) showTable(lines, chosen.table);
  };
  const year = picker(controls, map.pickers[0], map.years.map((own) => own.year), draw, map.years.length - 1);
  const mix = picker(controls, map.pickers[1], map.mixes, draw);
  draw();
}
