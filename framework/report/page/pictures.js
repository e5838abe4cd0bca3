// The pictures that fit a game: its floor plan, and a drawing of its network.
'use strict';

// biome-ignore lint/correctness/noUnusedVariables: the later scripts of the page use it
const pictures = (() => {
  const {width, height, number, text} = charts;
  const wall = '#c8ccd2', mostNamed = 40;

  // Draws the floors side by side, in as many rows as fill the box best.
  function drawPlan(svg, cells, shares, colour, box) {
    const [rows, columns, floors] = [0, 1, 2].map((i) => d3.max(cells, (cell) => cell[i]) + 1);
    const gap = floors > 1 ? 14 : 0;
    const sideFor = (across) =>
        Math.min(box.width / across - gap, (box.height / Math.ceil(floors / across) - gap) * columns / rows) / columns;
    const across = d3.range(1, Math.min(floors, 50) + 1).reduce((a, b) => sideFor(b) > sideFor(a) ? b : a);
    const side = Math.max(sideFor(across), 0.01), step = [side * columns + gap, side * rows + gap];
    const left = box.x + (box.width - across * step[0] + gap) / 2;
    const corner = (floor) => [left + floor % across * step[0], box.y + gap + Math.floor(floor / across) * step[1]];
    const marks = svg.append('g').attr({class: 'marks', 'shape-rendering': 'crispEdges'});
    for (const floor of new Set(cells.map((cell) => cell[2]))) {
      const [x, y] = corner(floor);
      marks.append('rect').attr({x, y, width: side * columns, height: side * rows, fill: wall});
      if (floors > 1) text(marks, `floor ${floor}`, x, y - 3, 'start').attr('font-size', 10);
    }
    cells.forEach(([row, column, floor], i) => {
      const [x, y] = corner(floor);
      marks.append('rect')
          .attr({class: 'cell', x: x + column * side, y: y + row * side, width: side, height: side, fill: colour(shares[i])})
          .append('title')
          .text(`row ${row}, column ${column}: ${number(shares[i])}`);
    });
  }

  const upTo = (shares) => [0, Math.max(d3.max(shares), 1e-6)];

  function floorPlan({cells, times, crowds}) {
    page.interactive(page.section('Floor plan'), (choose, body) => {
      const {name, values} = crowds[choose('who', crowds.map((crowd) => crowd.name))];
      const now = choose('time', times, times.length >> 1, true), figures = page.figures(body);
      const svg = charts.frame(figures, name + (times.length > 1 ? ` at time ${times[now]}` : ''), 0);
      const box = {x: 12, y: 34, width: width - 112, height: height - 46};
      drawPlan(svg, cells, values[now], charts.colours(upTo(values[now])), box);
      charts.colourBar(svg, width - 88, upTo(values[now]), 'share');
      if (times.length < 3 || cells.length > 2500 || d3.max(cells, (cell) => cell[2]) > 1) return;

      const strip = charts.frame(figures, `${name} over time, each on its own scale`, 20);
      const count = Math.min(times.length, 6), [across, down] = [(width - 12) / 3, (height - 30) / 2];
      d3.range(count).forEach((place) => {
        const frame = Math.round(place * (times.length - 1) / (count - 1)), range = upTo(values[frame]);
        const x = 12 + place % 3 * across, y = 46 + Math.floor(place / 3) * down;
        text(strip, `time ${times[frame]}, up to ${number(Number(range[1].toPrecision(2)))}`, x + across / 2 - 6, y - 4, 'middle')
            .attr('font-size', 11);
        drawPlan(strip, cells, values[frame], charts.colours(range), {x, y, width: across - 12, height: down - 22});
      });
    });
  }

  // Springs along the links, from places on a spiral, so that the drawing is the same each time.
  function layOut(ids, links) {
    const nodes = ids.map((_, i) => ({x: 10 * Math.sqrt(i) * Math.cos(2.4 * i), y: 10 * Math.sqrt(i) * Math.sin(2.4 * i)}));
    const force = d3.layout.force()
                      .nodes(nodes)
                      .links(links.map(([source, target]) => ({source, target})))
                      .linkStrength(Math.min(1, nodes.length / Math.max(links.length, 1)))
                      .charge(-60)
                      .start();
    for (let tick = 0; tick < 300; ++tick) force.tick();
    force.stop();
    const fit = (key, range) => {
      const [low, high] = d3.extent(nodes, (node) => node[key]);
      return d3.scale.linear().domain([low - 1e-6, high + 1e-6]).range(range);
    };
    const x = fit('x', [22, width - (ids.length <= mostNamed ? 160 : 112)]), y = fit('y', [44, height + 80]);
    return nodes.map((node) => [x(node.x).toFixed(1), y(node.y).toFixed(1)].map(Number));
  }

  function network({ids, links, groups, times, figures}) {
    const places = layOut(ids, links), radius = Math.max(2.5, Math.min(9, 55 / Math.sqrt(ids.length)));
    const kinds = groups ? Array.from(new Set(groups)) : [];
    const options = figures.map((figure) => figure.name).concat(groups && kinds.length <= charts.palette.length ? ['class'] : []);
    page.interactive(page.section('Network'), (choose, body) => {
      const chosen = choose('colour', options), figure = figures[chosen];
      const frames = figure ? figure.values : [groups];
      const now = choose('time', times.slice(0, frames.length), 0, true), values = frames[now];
      const svg = charts.frame(page.figures(body), options[chosen] + (frames.length > 1 ? ` at time ${times[now]}` : ''), 100);
      const marks = svg.append('g').attr('class', 'marks');
      marks.append('path').attr({
        d: links.map(([from, to]) => `M${places[from]}L${places[to]}`).join(''),
        stroke: '#8a929c',
        'stroke-width': links.length > 500 ? 0.3 : 0.7,
        fill: 'none',
      });
      let colour = (group) => charts.palette[kinds.indexOf(group)];
      if (figure) {
        const [low, high] = d3.extent(d3.merge(frames)), domain = high > low ? [low, high] : [low, low + 1];
        colour = charts.colours(domain);
        charts.colourBar(svg, width - 88, domain, figure.name);
      }
      (figure ? [] : kinds).forEach((group, i) => {
        svg.append('circle').attr({cx: width - 96, cy: 46 + 18 * i, r: 5, fill: colour(group)});
        text(svg, charts.shorten(group, 11), width - 86, 50 + 18 * i, 'start');
      });
      places.forEach(([cx, cy], i) => {
        marks.append('circle')
            .attr({cx, cy, r: radius, fill: colour(values[i]), stroke: '#fff', 'stroke-width': 0.6})
            .append('title')
            .text(`${ids[i]}: ${figure ? number(values[i]) : values[i]}`);
        if (ids.length <= mostNamed) text(svg, charts.shorten(ids[i], 12), cx + radius + 2, cy + 4, 'start').attr('font-size', 10);
      });
    });
  }

  return {floorPlan, network};
})();
