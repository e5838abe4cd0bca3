// The report of a sweep. A setting is all cells that differ only in their seed; its figures come as
// [median, least, greatest].
'use strict';

(() => {
  const {keys, problem_keys, cells, settings, failures} = page.data;
  const winners = page.data.best.map((index) => settings[index]);
  const {number} = charts;
  const ranged = (figure) => !figure ?
      'unavailable' :
      number(figure[0]) + (figure[1] < figure[2] ? ` (${number(figure[1])} to ${number(figure[2])})` : '');
  const samples = (setting) => d3.max(setting.curves.samples) > 0;
  const measure = (setting, key) =>
      setting[key] || !setting[`estimated_${key}`] ? ranged(setting[key]) : `estimated: ${ranged(setting[`estimated_${key}`])}`;
  // What the runs try to bring to zero.
  const gapName = (setting) => setting.optimality_gap ? 'optimality gap' : 'exploitability';
  const gapOf = (setting) => setting.optimality_gap || setting.exploitability;
  const bestOf = (some) => some.filter(gapOf).sort((a, b) => gapOf(a)[0] - gapOf(b)[0])[0];

  // Of a plugin's parameters, only those that tell it from others of its name.
  const partsOf = (label) => label.replace(/[{}]|name: /g, '').split(', ');
  const plugins = [...new Set(d3.merge(settings.map((setting) => setting.labels)))]
                      .filter((label) => label.startsWith('{name: '))
                      .map(partsOf);
  const briefs = new Map();
  function brief(label) {
    if (!label.startsWith('{name: ')) return label;
    if (!briefs.has(label)) {
      const [name, ...parts] = partsOf(label), namesakes = plugins.filter((other) => other[0] === name);
      briefs.set(label, [
        name,
        ...parts.filter((part) => namesakes.length === 1 || namesakes.some((other) => !other.includes(part)))
      ].join(', '));
    }
    return briefs.get(label);
  }
  const inWords = (setting) => keys.map((key, i) => `${key} = ${brief(setting.labels[i])}`).join(', ');

  function overview() {
    page.heading('Sweep' + (keys.length ? ' over ' + keys.join(', ') : ''));
    page.facts([['cells', cells], ['settings', page.data.all_settings], ['failed', page.data.all_failures]]);
    for (const best of keys.length ? winners.slice(0, 12) : [])
      page.main.append('p').text(`Best setting${problem_keys.length ? ' for its problem' : ''}: ${
          inWords(best)}, with median ${gapName(best)} ${ranged(gapOf(best))}.`);
    if (page.data.all_settings > settings.length)
      page.notice(`This page is thinned to the best ${settings.length} settings. results.csv has them all.`);
  }

  function curves(parent, compared, x) {
    for (const [key, title] of [
             ['exploitability', 'Exploitability'], ['population_gap', 'Population gap'],
             ['policy_gap', 'Policy gap'], ['population_distance', 'Population distance to the reference'],
             ['policy_distance', 'Policy distance to the reference']]) {
      const points = ({curves: own}) =>
          own[key].map((figure, i) => figure && [own[x.name][i], ...figure]).filter(Boolean);
      const series = compared.map(({name, setting}) => ({name, points: points(setting)}));
      if (series.some((one) => one.points.length))
        charts.lines(
            parent, {title, x, y: {name: key.replace('_', ' '), log: true}, series, legend: keys.length > 0});
    }
  }

  // The last row of each setting, against the compared key where that is a number.
  function finals(parent, compared, key) {
    if (compared.length < 2 || !compared.every(({name}) => Number.isFinite(Number(name.replace(/_/g, '')))))
      return;
    const place = ({name}) => Number(name.replace(/_/g, '')), [low, high] = d3.extent(compared, place);
    const series =
        ['exploitability', 'population_distance', 'policy_distance']
            .filter((column) => compared[0].setting.curves[column][0])
            .map((column) => ({
                   name: column.replace('_', ' '),
                   points: compared.map((one) => [place(one), ...one.setting.curves[column].slice(-1)[0]])
                               .sort((a, b) => a[0] - b[0]),
                 }));
    charts.lines(parent, {
      title: 'Final error against ' + key,
      x: {name: key, log: low > 0 && high >= 10 * low},
      y: {name: 'error', log: true},
      series,
      dots: true,
      legend: true
    });
  }

  // The policy in the first state and the population, over time and label, for the first seed.
  function equilibria(parent, compared) {
    const shown = compared.filter(({setting}) => setting.policy).slice(0, 12);
    for (const kind of ['policy', 'population']) {
      const figures = page.figures(parent);
      for (const {name, setting} of shown) {
        const cube = new page.Cube(setting[kind]), [first, second] = cube.axes;
        const state = kind === 'policy' ? `, state: ${cube.axes[cube.axes.length - 2].ticks[0]}` : '';
        cube.drawLines(
            figures, `${name}${name && ': '}${kind}${state}`, first, first.name === 'time' ? second : null,
            {state: 0, [cube.last.name]: cube.usualIndex()});
      }
    }
  }

  function comparison() {
    page.interactive(page.section('Comparison'), (choose, body) => {
      const axis = choose('compare', keys, keys.length - 1);
      let chosen = settings;
      keys.forEach((key, i) => {
        const labels = [...new Set(chosen.map((setting) => setting.labels[i]))];
        const label = i !== axis && labels[choose(key, labels.map(brief))];
        chosen = chosen.filter((setting) => i === axis || setting.labels[i] === label);
      });
      const compared = chosen.map((setting) => ({name: brief(setting.labels[axis] || ''), setting})),
            best = !problem_keys.includes(keys[axis]) && bestOf(chosen);
      const x = page.chooseProgress(choose, settings.some(samples), keys[axis] === 'learner' && chosen.filter(samples).length > 1);
      body.append('p').text(
          'Lines are medians over seeds, and bands their range. Long histories are thinned. ' + charts.zerosNote +
          (best && keys.length ? ` Best here: ${inWords(best)}.` : ''));
      const figures = page.figures(body);
      finals(figures, compared, keys[axis]);
      curves(figures, compared.filter(({setting}) => x.name !== 'samples' || samples(setting)), x);
      equilibria(body, compared);
    });
  }

  function allSettings() {
    const social = settings.some((one) => one.optimality_gap);
    const rows = page.table(
        page.section('All settings'),
        [...keys, 'seeds', 'exploitability: median (range)', 'value', ...social ? ['optimality gap'] : [], 'seconds',
         'report'],
        settings.map(
            (one) =>
                [...one.labels.map(brief), one.runs, measure(one, 'exploitability'), measure(one, 'value'),
                 ...social ? [ranged(one.optimality_gap)] : [], number(one.seconds[0])]));
    rows.classed('best', (_, i) => winners.includes(settings[i]));
    rows.append('td')
        .append('a')
        .attr('href', (_, i) => `./${encodeURIComponent(settings[i].folder)}/report.html`)
        .text('first seed');
  }

  overview();
  if (settings.length) {
    comparison();
    allSettings();
  }
  if (failures.length)
    page.table(
        page.section('Failed cells'), ['folder', 'error'],
        failures.map(({folder, error}) => [folder, error]));
})();
