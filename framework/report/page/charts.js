// Line charts and heat maps in d3. All styling is in attributes, so a saved SVG looks as it does here.
'use strict';

// biome-ignore lint/correctness/noUnusedVariables: the later scripts of the page use it
const charts = (() => {
  const width = 540, height = 340, ink = '#1c2128';
  // Okabe and Ito's colours, and points along viridis: both stay distinct for colour-blind readers.
  const palette = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#999999'];
  const ramp =
      ['#440154', '#472d7b', '#3b528b', '#2c728e', '#21918c', '#28ae80', '#5ec962', '#addc30', '#fde725'];

  function number(value) {
    if (value === null || value === undefined) return 'unavailable';
    const size = Math.abs(value);
    if (size !== 0 && (size < 1e-3 || size >= 1e6)) return value.toExponential(2).replace(/\.?0*e\+?/, 'e');
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  }

  const interval = ({estimate, low, high}) => `${number(estimate)} (${number(low)} to ${number(high)})`;
  const shorten = (text, most) => text.length > most ? text.slice(0, most - 1) + '…' : text;
  const widened = ([low, high]) => low === undefined ? [0, 1] :
      high - low > 1e-9                              ? [low, high] :
                                                       [low - 0.5, high + 0.5];

  function colours([low, high]) {
    return d3.scale.linear()
        .domain(ramp.map((_, i) => low + (high - low) * i / (ramp.length - 1)))
        .range(ramp);
  }

  function text(parent, content, x, y, anchor) {
    return parent.append('text').attr({x, y, 'text-anchor': anchor, fill: ink}).text(content);
  }

  // An empty figure, with a button that saves it.
  function frame(parent, title, extraHeight) {
    const figure = parent.append('figure');
    const svg = figure.append('svg').attr({
      viewBox: `0 0 ${width} ${height + extraHeight}`,
      width,
      height: height + extraHeight,
      role: 'img',
      'aria-label': title,
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': 13,
    });
    svg.append('rect').attr({width, height: height + extraHeight, fill: '#fff'});
    text(svg, shorten(title, 60), width / 2, 20, 'middle').attr({'font-size': 14, 'font-weight': 'bold'});
    figure.append('button').text('Save SVG').on('click', () => {
      const link = document.createElement('a');
      link.href = URL.createObjectURL(
          new Blob([new XMLSerializer().serializeToString(svg.node())], {type: 'image/svg+xml'}));
      link.download = title.toLowerCase().replace(/[^a-z0-9]+/g, '-').slice(0, 60) + '.svg';
      link.click();
    });
    return svg;
  }

  // An axis is {name, names?, places?, log?, whole?}. With names, its positions are their indices, or their
  // `places` on a scale from 0 to 1.
  function makeScale(axis, values, range) {
    if (axis.places) {
      const room = range[0] < range[1] ? 1 / 5 : 1 / 16, ticks = [];
      for (const place of axis.places) {
        if (!ticks.length || place - ticks[ticks.length - 1] >= room) ticks.push(place);
      }
      const scale = d3.scale.linear().domain([0, 1]).range(range);
      return {scale, ticks, label: (place) => shorten(axis.names[axis.places.indexOf(place)], 14)};
    }
    if (axis.names) {
      const every = Math.ceil(axis.names.length / (range[0] < range[1] ? 5 : 12));
      const scale = d3.scale.linear().domain([-0.5, axis.names.length - 0.5]).range(range);
      return {scale, ticks: d3.range(0, axis.names.length, every), label: (i) => shorten(axis.names[i], 22)};
    }
    if (axis.log) {
      const [low, high] = values.length ? d3.extent(values).map(Math.log10) : [0, 1];
      const first = Math.floor(low), last = Math.max(Math.ceil(high), first + 1);
      const scale = d3.scale.log().domain([10 ** first, 10 ** last]).range(range);
      const raised = (power) =>
          String(power).replace(/./g, (sign) => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(sign)]);
      const ticks = d3.range(last, first - 1, -Math.ceil((last - first) / 7)).map((power) => 10 ** power);
      return {scale, ticks, label: (tick) => '10' + raised(Math.round(Math.log10(tick)))};
    }
    const scale = d3.scale.linear().domain(widened(d3.extent(values))).range(range);
    if (!axis.tight) scale.nice(5);
    return {
      scale,
      ticks: scale.ticks(5).filter((tick) => !axis.whole || Number.isInteger(tick)),
      label: (tick) => number(Number(tick.toPrecision(10)))
    };
  }

  function plotArea(svg, spec, xs, ys, right) {
    const y = makeScale(spec.y, ys, [height - 48, 34]);
    const left = 36 + Math.max(24, 6.6 * d3.max(y.ticks.concat(), (tick) => y.label(tick).length) || 0);
    const x = makeScale(spec.x, xs, [left, spec.square ? left + height - 82 : width - right]);
    const [[x0, x1], [y0, y1]] = [x.scale.range(), y.scale.range()];
    const line = (from, to, stroke) =>
        svg.append('line').attr({x1: from[0], y1: from[1], x2: to[0], y2: to[1], stroke});
    for (const tick of y.ticks) {
      if (spec.series) line([x0, y.scale(tick)], [x1, y.scale(tick)], '#e9ecf0');
      line([x0 - 4, y.scale(tick)], [x0, y.scale(tick)], ink);
      text(svg, y.label(tick), x0 - 7, y.scale(tick) + 4, 'end');
    }
    for (const tick of x.ticks) {
      line([x.scale(tick), y0], [x.scale(tick), y0 + 4], ink);
      text(
          svg, shorten(x.label(tick), Math.floor(60 / x.ticks.length) + 1), x.scale(tick), y0 + 18, 'middle');
    }
    text(svg, spec.x.name, (x0 + x1) / 2, height - 10, 'middle');
    text(svg, shorten(spec.y.name, 42), 0, 0, 'middle')
        .attr('transform', `translate(16 ${(y0 + y1) / 2}) rotate(-90)`);
    const marks = svg.append('g').attr('class', 'marks');
    svg.append('rect').attr({x: x0, y: y1, width: x1 - x0, height: y0 - y1, fill: 'none', stroke: ink});
    return {x: x.scale, y: y.scale, marks};
  }

  function colourBar(svg, left, domain, name) {
    const y = d3.scale.linear().domain(domain).range([height - 48, 34]), colour = colours(domain), steps = 86;
    for (let i = 0; i < steps; ++i) {
      const value = domain[0] + (domain[1] - domain[0]) * (i + 1) / steps;
      svg.append('rect').attr(
          {x: left, y: y(value), width: 12, height: 3, fill: colour(value), 'shape-rendering': 'crispEdges'});
    }
    for (const tick of y.ticks(5))
      text(svg, number(Number(tick.toPrecision(10))), left + 16, y(tick) + 4, 'start');
    text(svg, shorten(name, 42), 0, 0, 'middle')
        .attr('transform', `translate(${left + 70} ${height / 2 - 7}) rotate(-90)`);
  }

  // The runs of points that can be drawn. A line must not bridge the others.
  function stretches(points, usable) {
    const runs = [[]];
    for (const point of points) {
      if (usable(point)) runs[runs.length - 1].push(point);
      else runs.push([]);
    }
    return runs.filter((run) => run.length);
  }

  const zerosNote = 'The vertical axis is logarithmic. Where a value is exactly zero, the line breaks and a triangle marks the place.';

  // spec: {title, x, y, series: [{name, shade?, points: [[x, y, low?, high?]]}], shades?: a name, dots?}.
  // Series with a shade are coloured along a bar; the others get a legend.
  function lines(parent, spec) {
    const usable = ([x, y]) => x !== null && y !== null && (!spec.x.log || x > 0) && (!spec.y.log || y > 0);
    const series = spec.series.map((one) => Object.assign({}, one, {
      points: one.points.filter(usable),
      stretches: stretches(one.points, usable),
      zeros: one.points.filter(([x, y]) => spec.y.log && y === 0 && usable([x, 1])),
    }));
    const legend = spec.shades || series.length < 2 && !spec.legend ? [] : series.slice(0, 12);
    const perRow = d3.max(legend, (one) => one.name.length) > 30 ? 1 : 2;
    const svg = frame(parent, spec.title, 18 * Math.ceil(legend.length / perRow));
    const points = d3.merge(series.map((one) => one.points));
    const xs = points.concat(d3.merge(series.map((one) => one.zeros))).map((point) => point[0]);
    const ys = d3.merge(points.map((point) => point.slice(1))).filter((y) => !spec.y.log || y > 0);
    const {x, y, marks} = plotArea(svg, spec, xs, ys, spec.shades ? 92 : 22);
    if (!points.length)
      text(marks, 'Nothing above zero to show on this scale', width / 2, height / 2, 'middle');

    const shades = spec.shades && widened(d3.extent(series, (one) => one.shade));
    const colour = (one, i) => shades ? colours(shades)(one.shade) : palette[i % palette.length];
    const level = (value) => y(spec.y.log ? Math.max(value, y.domain()[0]) : value);
    series.forEach((one, i) => {
      const stroke = colour(one, i), isRanged = (point) => point.length > 2;
      if (spec.dots) {
        for (const [at, , low, high] of one.points.filter(isRanged))
          marks.append('line').attr(
              {x1: x(at), x2: x(at), y1: level(low), y2: level(high), stroke, 'stroke-width': 1.5});
      } else if (one.points.some(isRanged)) {
        const band = d3.svg.area()
                         .x((point) => x(point[0]))
                         .y0((point) => level(point[2]))
                         .y1((point) => level(point[3]));
        const d = one.stretches.map((stretch) => band(stretch.filter(isRanged))).join('');
        marks.append('path').attr({d, fill: stroke, opacity: 0.18});
      }
      const path = d3.svg.line().x((point) => x(point[0])).y((point) => y(point[1]));
      marks.append('path')
          .attr({
            d: one.stretches.map((stretch) => path(stretch)).join(''),
            fill: 'none',
            stroke,
            'stroke-width': 1.7,
            'stroke-linejoin': 'round'
          })
          .append('title')
          .text(one.name);
      const lone = one.stretches.filter((stretch) => stretch.length === 1);
      for (const point of spec.dots || one.points.length < 3 ? one.points : d3.merge(lone))
        marks.append('circle').attr({cx: x(point[0]), cy: y(point[1]), r: 3.5, fill: stroke});
      for (const [at] of one.zeros) {
        marks.append('polygon').attr(
            {class: 'zero', points: '-4,-7 4,-7 0,0', transform: `translate(${x(at)} ${y.range()[0]})`, fill: '#fff', stroke});
      }
    });
    if (shades) colourBar(svg, width - 80, shades, spec.shades);
    legend.forEach((one, i) => {
      const left = 60 + 230 * (i % perRow), top = height + 8 + 18 * Math.floor(i / perRow);
      svg.append('rect').attr({x: left, y: top - 6, width: 18, height: 3, fill: colour(one, i)});
      text(svg, shorten(one.name, 64), left + 24, top, 'start');
    });
  }

  // The bounds of cells around these centres.
  function bounds(centres) {
    if (centres.length === 1) return [centres[0] - 0.5, centres[0] + 0.5];
    const inner = d3.pairs(centres).map(([a, b]) => (a + b) / 2);
    return [2 * centres[0] - inner[0], ...inner, 2 * centres[centres.length - 1] - inner[inner.length - 1]];
  }

  // spec: {title, x, y, xs, ys, value(i, j), shades, square?}
  function heatMap(parent, spec) {
    const svg = frame(parent, spec.title, 0), [columns, rows] = [bounds(spec.xs), bounds(spec.ys)];
    const tight = (axis) => Object.assign({tight: true}, axis);
    const {x, y, marks} =
        plotArea(svg, {x: tight(spec.x), y: tight(spec.y), square: spec.square}, columns, rows, 92);
    const cells = d3.merge(spec.xs.map((_, i) => spec.ys.map((__, j) => ({i, j, value: spec.value(i, j)}))));
    const [low, high] = d3.extent(cells, (cell) => cell.value);
    const domain = high - low > 1e-9 ? [low, high] : [Math.min(0, low), Math.max(1, high)],
          colour = colours(domain);
    marks.attr('shape-rendering', 'crispEdges').selectAll('rect').data(cells).enter().append('rect').attr({
      x: ({i}) => x(columns[i]).toFixed(2),
      y: ({j}) => y(rows[j + 1]).toFixed(2),
      fill: ({value}) => colour(value),
      width: ({i}) => (x(columns[i + 1]) - x(columns[i]) + 0.02).toFixed(2),
      height: ({j}) => (y(rows[j]) - y(rows[j + 1]) + 0.02).toFixed(2),
    });
    colourBar(svg, x.range()[1] + 12, domain, spec.shades);
  }

  return {width, height, palette, number, interval, shorten, colours, text, frame, colourBar, lines, heatMap, zerosNote};
})();
