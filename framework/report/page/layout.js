// What both kinds of report are made of. Text only ever enters the page as text, never as markup.
'use strict';

// biome-ignore lint/correctness/noUnusedVariables: the later scripts of the page use it
const page = (() => {
  const main = d3.select('main');
  const data = JSON.parse(document.getElementById('data').textContent);

  function heading(title) {
    document.title = title + ' – gmfg';
    main.append('h1').text(title);
  }

  function facts(pairs) {
    const list = main.append('dl').attr('class', 'facts');
    for (const [name, value] of pairs) {
      const item = list.append('div');
      item.append('dt').text(name);
      item.append('dd').text(value);
    }
  }

  const notice = (text) => main.append('p').attr('class', 'notice').text(text);

  function section(title) {
    const element = main.append('section').attr('id', title.toLowerCase().replace(/\W+/g, '-'));
    element.append('h2').text(title);
    return element;
  }

  function table(parent, names, rows) {
    const element = parent.append('div').attr('class', 'scroll').append('table');
    element.append('tr').selectAll('th').data(names).enter().append('th').text(String);
    const lines = element.selectAll('tr.row').data(rows).enter().append('tr').attr('class', 'row');
    lines.selectAll('td').data((row) => row).enter().append('td').text(String);
    return lines;
  }

  // Calls draw(choose, figures) now and after each change. choose(name, options, initial, asSlider) shows a
  // control and returns the index chosen in it.
  function interactive(parent, draw) {
    const bar = parent.append('div').attr('class', 'controls'), body = parent.append('div'),
          controls = new Map();
    function make(name, options, initial, asSlider) {
      const label = bar.append('label');
      label.append('span').text(name);
      const input = asSlider ? label.append('input').attr({type: 'range', min: 0, max: options.length - 1}) :
                               label.append('select');
      if (!asSlider)
        input.selectAll('option')
            .data(options)
            .enter()
            .append('option')
            .attr('value', (_, i) => i)
            .text(String);
      input.attr('name', name).property('value', initial).on(asSlider ? 'input' : 'change', redraw);
      return {label, input, output: asSlider && label.append('output')};
    }
    function redraw() {
      let order = 0;
      for (const control of controls.values()) control.label.style('display', 'none');
      body.selectAll('*').remove();
      draw((name, options, initial = 0, asSlider = false) => {
        if (options.length < 2) return 0;
        const key = JSON.stringify([name, options]);
        if (!controls.has(key)) controls.set(key, make(name, options, initial, asSlider));
        const {label, input, output} = controls.get(key), chosen = Number(input.property('value'));
        label.style({display: null, order: order++});
        if (output) output.text(options[chosen]);
        return chosen;
      }, body);
    }
    redraw();
  }

  const figures = (parent) => parent.append('div').attr('class', 'figures');

  // The controls for what a curve is drawn against.
  // Learners that sample are compared by their samples, whose budgets may differ by orders of magnitude.
  function chooseProgress(choose, sampled, bySamples = false) {
    const names = sampled ? ['iteration', 'samples', 'seconds'] : ['iteration', 'seconds'];
    const name = names[choose('against', names, Number(bySamples))];
    return {name, whole: name !== 'seconds', log: choose('horizontal axis', ['linear', 'logarithmic'], Number(bySamples)) === 1};
  }

  // A policy or a population: a distribution over its last axis, for each entry of the other axes.
  class Cube {
    constructor({axes, values, means, real}) {
      const rising = (positions) => positions && d3.pairs(positions).every(([a, b]) => a < b);
      this.axes =
          axes.map(({name, ticks, positions}) => ({
                     name,
                     whole: name === 'time',
                     ticks: ticks || positions.map(charts.number),
                     names: rising(positions) && !(ticks && ticks.length <= 3) ? undefined : ticks,
                     positions: rising(positions) && !(ticks && ticks.length <= 3) ? positions :
                                                                                     d3.range(ticks.length),
                   }));
      Object.assign(this, {values, means, real, last: this.axes[axes.length - 1]});
    }

    // `at` maps each axis's name to an index. One past the end of the last axis is its mean.
    value(at) {
      const row =
          this.axes.slice(0, -1).reduce((index, axis) => index * axis.ticks.length + at[axis.name], 0);
      const count = this.last.ticks.length, index = at[this.last.name];
      return index === count ? this.means[row] : this.values[row * count + index];
    }

    // The mean if there is one, and otherwise the last state or action.
    usualIndex() {
      return this.last.ticks.length - (this.means ? 0 : 1);
    }

    quantity(index) {
      if (index === this.last.ticks.length) return 'mean ' + this.last.name;
      if (this.real) return 'mean ' + (this.last.ticks[index] ?? 'action');
      const noun = this.last.name === 'action' ? 'probability' : 'share';
      return index === undefined ? noun : `${noun}: ${this.last.ticks[index]}`;
    }

    // One line along x for each entry of y, or for some of them if there are many.
    drawLines(parent, title, x, y, at) {
      const count = y ? y.ticks.length : 1, kept = Math.min(count, 11);
      const series =
          d3.range(kept)
              .map((k) => Math.round(k * (count - 1) / Math.max(kept - 1, 1)))
              .map(
                  (j) => ({
                    name: y ? y.ticks[j] : '',
                    shade: y?.positions[j],
                    points: x.positions.map(
                        (position, i) =>
                            [position, this.value(Object.assign({}, at, y && {[y.name]: j}, {[x.name]: i}))]),
                  }));
      charts.lines(parent, {
        title,
        x,
        y: {name: this.quantity(at[this.last.name])},
        series,
        shades: count > 1 && !y.names && y.name
      });
    }
  }

  return {main, data, heading, facts, notice, section, table, interactive, figures, chooseProgress, Cube};
})();
