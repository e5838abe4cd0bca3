// The report of one run.
'use strict';

(() => {
  const {summary, history, graphon, policy, population, classes, play, config, thinned} = page.data;
  const {number} = charts;

  function estimate({confidence, samples, ...figures}) {
    page.facts(Object.entries(figures).map(([name, interval]) => [`estimated ${name}`, charts.interval(interval)]));
    page.main.append('p').text(
        `The estimates come from ${number(samples)} further samples, and their intervals have ${100 * confidence}% confidence.`);
  }

  function overview() {
    page.heading(`${summary.game} on ${summary.graphon}`);
    page.main.append('p').text(
        `${summary.evaluated ? 'A given policy' : 'Solved by ' + summary.learners.join(', then ')}; ${summary.classes} label classes, ` +
        `horizon ${summary.horizon}, discount ${summary.discount}.`);
    if (summary.objective === 'social')
      page.notice('This is a social optimum, which need not be the global one. Its exploitability is what a selfish agent would gain without the tolls.');
    if ('regularised_exploitability' in summary || 'policy_residual' in summary)
      page.notice('This is a soft equilibrium. Its exploitability and its value are those of the plain game.');
    if (summary.not_compared) page.notice(`There is no price of anarchy, because ${summary.not_compared}.`);
    for (const warning of summary.warnings || []) page.notice(`Warning: ${warning}.`);
    page.facts([
      ['exploitability', number(summary.exploitability)],
      ['value', number(summary.value)],
      ...[['regularised_exploitability', 'regularised exploitability'], ['policy_residual', 'policy residual'],
          ['optimality_gap', 'optimality gap'], ['welfare_lost', 'welfare lost to selfishness'], ['price_of_anarchy', 'price of anarchy']]
          .filter(([key]) => key in summary)
          .map(([key, name]) => [name, number(summary[key])]),
      ['consistency', number(summary.consistency)],
      ['converged', summary.converged ? 'yes' : 'no'],
      ['iterations', number(summary.iterations)],
      ...['sweeps', 'samples'].filter((key) => summary[key] > 0).map((key) => [key, number(summary[key])]),
      ['seconds', number(summary.seconds)],
    ]);
    if (summary.estimate) estimate(summary.estimate);
    if (thinned.length)
      page.notice(`This page is thinned to stay small. It shows ${
          thinned.join(', ')}. The folder's files hold everything.`);
  }

  // The game's own have units of their own, so each gets a chart. The shares of the states get one together.
  function outputs() {
    const all = page.data.outputs, section = page.section('Outputs');
    if (summary.horizon === 'stationary')
      return page.table(section, ['output', 'mean'], all.map(({name, points}) => [name, number(points[0][1])]));
    const figures = page.figures(section), x = {name: 'time', whole: true}, shares = all.filter((one) => !one.own);
    for (const one of all.filter((one) => one.own))
      charts.lines(figures, {title: one.name, x, y: {name: 'mean over all agents'}, series: [{...one, name: ''}]});
    if (shares.length) charts.lines(figures, {title: 'Shares of the states', x, y: {name: 'share'}, series: shares});
  }

  function game() {
    const {description, equations, source} = summary.about, section = page.section('Game');
    section.append('p').text(description);
    if (equations) section.append('pre').text(equations.replace(/^\n+|\s+$/g, ''));
    if (source) section.append('p').text(`Source: ${source}`);
  }

  function convergence() {
    page.interactive(page.section('Convergence'), (choose, body) => {
      const x = page.chooseProgress(choose, summary.samples > 0), figures = page.figures(body);
      const chart = (title, name, keys) => {
        if (history[keys[0]].every((value) => value === null)) return;
        const series = keys.map((key) => ({
                                  name: key.split('_')[0],
                                  points: history[key].map((value, i) => [history[x.name][i], value])
                                }));
        charts.lines(figures, {title, x, y: {name, log: true}, series});
      };
      chart('Exploitability', 'gain of a best response', ['exploitability']);
      chart('Gaps between iterations', 'mean L1 change', ['population_gap', 'policy_gap']);
      chart(
          'Distances to the reference', 'W1 or total variation', ['population_distance', 'policy_distance']);
      body.append('p').text(charts.zerosNote);
    });
  }

  // A heat map and a line chart of any two axes, with a control for each of the others.
  function explore(title, cube) {
    page.interactive(page.section(title), (choose, body) => {
      const pick = (name, axes) => axes[choose(
          name, axes.map((axis) => axis.name), Math.max(axes.findIndex((axis) => axis.ticks.length > 1), 0))];
      const x = pick('across', cube.axes), y = pick('up', cube.axes.filter((axis) => axis !== x)), at = {},
            fixed = [];
      for (const axis of cube.axes.filter((other) => other !== x && other !== y)) {
        if (axis === cube.last) {
          at[axis.name] =
              choose(axis.name, cube.means ? [...axis.ticks, 'mean'] : axis.ticks, cube.usualIndex());
        } else {
          at[axis.name] = choose(axis.name, axis.ticks, 0, axis.name !== 'state');
          if (axis.ticks.length > 1) fixed.push(`${axis.name}: ${axis.ticks[at[axis.name]]}`);
        }
      }
      const figures = page.figures(body), caption = title + (fixed.length ? ` (${fixed.join(', ')})` : '');
      const value = (i, j) => cube.value(Object.assign({[x.name]: i, [y.name]: j}, at));
      charts.heatMap(figures, {
        title: caption,
        x,
        y,
        xs: x.positions,
        ys: y.positions,
        value,
        shades: cube.quantity(at[cube.last.name])
      });
      cube.drawLines(figures, caption, x, y, at);
    });
  }

  function classTable() {
    const keys = ['share', 'value', ...('lost' in classes[0] ? ['lost'] : [])];
    page.table(
        page.section('Classes'), ['name', ...keys.map((key) => key === 'lost' ? 'lost to selfishness' : key)],
        classes.map((one) => [one.name, ...keys.map((key) => number(one[key]))]));
  }

  function graphonPicture() {
    page.interactive(page.section('Graphon'), (choose, body) => {
      const {side, frames} = graphon, labels = d3.range(side).map((i) => (i + 0.5) / side);
      const axis = (letter) => policy.axes.some((one) => one.name === 'class') ?
          {name: `class of ${letter}`, names: classes.map((one) => one.name), places: classes.map((one) => one.label)} :
          {name: `label ${letter}`};
      const frame = frames[choose('time', frames.map((one) => one.time), 0, true)];
      charts.heatMap(page.figures(body), {
        title: summary.graphon + (frames.length > 1 ? ` at time ${frame.time}` : ''),
        square: true,
        xs: labels,
        ys: labels,
        x: axis('v'),
        y: axis('u'),
        shades: 'W(u, v)',
        value: (i, j) => frame.values[j * side + i],
      });
    });
  }

  function players() {
    const section = page.section('Finite players');
    section.append('p').text(
        'Epsilon is what one fitted deviation gains on fresh episodes, so it is a lower bound. Bars span two standard errors each way.');
    const figures = page.figures(section), kinds = d3.nest().key((row) => row.edges).entries(play);
    for (const [key, title, name] of [
             ['value_gap', 'Distance from the graphon value', 'gap in mean return'],
             ['epsilon', 'Gain from deviating alone', 'epsilon (a lower bound)']]) {
      const point = (row) =>
          [row.players, row[key], Math.max(row[key] - 2 * row[key + '_stderr'], 0),
           row[key] + 2 * row[key + '_stderr']];
      const series = kinds.map((kind) => ({name: kind.key + ' edges', points: kind.values.map(point)}));
      if (play[0][key] !== null)
        charts.lines(figures, {title, x: {name: 'players', log: true}, y: {name}, series, dots: true});
    }
    const cell = (row, key) =>
        row[key] === null ? 'unavailable' : `${number(row[key])} ± ${number(row[key + '_stderr'])}`;
    page.table(
        section, ['players', 'edges', 'episodes', 'mean return', 'gap to graphon value', 'epsilon'],
        play.map(
            (row) =>
                [row.players, row.edges, row.episodes,
                 ...['mean_return', 'value_gap', 'epsilon'].map((key) => cell(row, key))]));
  }

  overview();
  if (page.data.outputs.length) outputs();
  if (summary.about) game();
  if (page.data.floor_plan) pictures.floorPlan(page.data.floor_plan);
  if (page.data.network) pictures.network(page.data.network);
  if (!summary.evaluated) convergence();
  explore('Policy', new page.Cube(policy));
  explore('Population', new page.Cube(population));
  if (classes.length) classTable();
  graphonPicture();
  if (play.length) players();
  page.section('Configuration').append('pre').text(config);
})();
