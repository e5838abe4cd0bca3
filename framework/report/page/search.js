// The report of a search for equilibria, which sets them side by side.
'use strict';

(() => {
  const {game, starts, unconverged, equilibria, thinned = []} = page.data;
  const {number} = charts;
  const drawn = equilibria.filter((one) => one.policy);

  // The same cut through each equilibrium's policy or population.
  function compare(title, key) {
    const cubes = drawn.map((one) => new page.Cube(one[key])), [first] = cubes;
    page.interactive(page.section(title), (choose, body) => {
      const [x, y] = first.axes.filter((axis) => axis.ticks.length > 1 && axis !== first.last).concat(first.last), at = {};
      for (const axis of first.axes.filter((other) => other !== x)) {
        if (axis === first.last) {
          at[axis.name] = choose(axis.name, first.means ? [...axis.ticks, 'mean'] : axis.ticks, first.usualIndex());
        } else if (axis !== y) {
          at[axis.name] = choose(axis.name, axis.ticks);
        }
      }
      const figures = page.figures(body);
      cubes.forEach((cube, i) => {
        cube.drawLines(figures, `${drawn[i].folder}, worth ${number(drawn[i].value)}`, x, y === first.last ? undefined : y, at);
      });
    });
  }

  page.heading(`Equilibria of ${game}`);
  page.facts([['found', number(equilibria.length)], ['starts', number(starts)], ['did not converge', number(unconverged)]]);
  page.notice(
      'A search proves nothing about the equilibria that it did not find, and it seldom finds unstable ones. ' +
      'One is called stable if best responses lead back to it after a small nudge.');
  page.table(page.section('All found'), ['folder', 'value', 'exploitability', 'starts', 'stable'],
             equilibria.map((one) => ['', number(one.value), number(one.exploitability), one.starts, one.stable ? 'yes' : 'no']))
      .select('td')
      .append('a')
      .attr('href', (_, i) => `./${encodeURIComponent(equilibria[i].folder)}/report.html`)
      .text((_, i) => equilibria[i].folder);
  if (!drawn.length) return;
  const omitted = drawn.length < equilibria.length ? [`the best ${drawn.length} equilibria`, ...thinned] : thinned;
  if (omitted.length) page.notice(`The pictures show ${omitted.join(', ')}.`);
  compare('Population', 'population');
  compare('Policy', 'policy');
})();
