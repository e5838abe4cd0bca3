#include "linear/transition_slopes.hpp"

#include <cmath>

#include "support/cancellation.hpp"

namespace gmfg::core {
namespace {

constexpr double step_floor = 1e-2;  // of a feature's range: probabilities are bounded, so none is like log z
constexpr double probability_rounding = 1e-14;

// A moved neighbourhood need not be possible, so the probabilities need not sum to 1.
void list_loosely(const Game& game, const Batch& batch, SuccessorLists& lists) {
  Cancellation::poll();
  game.list_all_successors(batch, lists);
  const size_t count = lists.entries() * batch.count;
  if (kernels().all_below(lists.states.data(), count, game.shape().states) &&
      kernels().all_finite(lists.probabilities.data(), count))
    return;
  for (size_t pair = 0; pair + 1 < lists.starts.size(); ++pair)
    game.check_successors(batch, static_cast<int>(pair % game.states()),
                          static_cast<int>(pair / game.states()), lists, pair);
}

// Calls visit(next state, lane, change of its probability) for one pair.
template <class Visit>
void for_changes(const SuccessorLists& before, const SuccessorLists& after, size_t pair, size_t width,
                 const Visit& visit) {
  const size_t first = before.starts[pair] * width, count = before.starts[pair + 1] * width - first;
  const size_t moved = after.starts[pair] * width, moved_count = after.starts[pair + 1] * width - moved;
  const bool same_states =
      count == moved_count &&
      std::equal(&before.states[first], &before.states[first] + count, &after.states[moved]);
  for (size_t row = 0; row < count; row += width) {
    for (size_t lane = 0, at = row; lane < width; ++lane, ++at) {
      const double change =
          (same_states ? after.probabilities[moved + at] : 0) - before.probabilities[first + at];
      if (change != 0) visit(before.states[first + at], lane, change);
    }
  }
  for (size_t at = 0; !same_states && at < moved_count; ++at)
    visit(after.states[moved + at], at % width, after.probabilities[moved + at]);
}

}  // namespace

void expectation_of(const Game& game, const Batch& batch, const double* values, SuccessorLists& lists,
                    Numbers& out) {
  list_loosely(game, batch, lists);
  const size_t width = batch.count;
  out.assign((lists.starts.size() - 1) * width, 0);
  for (size_t pair = 0; pair + 1 < lists.starts.size(); ++pair) {
    for (size_t first = lists.starts[pair] * width; first < lists.starts[pair + 1] * width; first += width) {
      for (size_t lane = 0; lane < width; ++lane)
        out[pair * width + lane] +=
            lists.probabilities[first + lane] * values[lists.states[first + lane] * width + lane];
    }
  }
}

void TransitionSlopes::take(const Game& game, const Dependence& dependence, const Point& point,
                            FiniteDifference& stencil, Workspace& room) {
  values.clear();
  flows.clear();
  for (const Dependence::Colour& colour : dependence.colours) {
    for (const Dependence::Reader& reader : colour) stencil.move(reader.feature, 1, step_floor);
    stencil.evaluate([&] { list_loosely(game, stencil.batch(), room.lists); });
    stencil.reset();
    for (const Dependence::Reader& reader : colour)
      take_feature(reader, dependence.of_pairs, point, stencil.inverse_steps(reader.feature), room);
  }
  if (!dependence.certain && !explains_all(game, point, stencil, room))
    take(game, full_dependence(game.states(), game.features()), point, stencil, room);
}

void TransitionSlopes::take_feature(const Dependence::Reader& reader, bool of_pairs, const Point& point,
                                    const double* inverse_steps, Workspace& room) {
  const size_t states = point.policy.states, width = point.policy.width;
  room.arrivals.resize(states * width);  // all zero between two features
  room.is_reached.resize(states);
  const size_t pairs = point.policy.actions * states;
  for (const int32_t item : reader.items) {
    const size_t state = item % states;
    for (size_t pair = item; pair < pairs; pair += of_pairs ? pairs : states) {
      room.gains.assign(width, 0);
      for_changes(point.lists, room.lists, pair, width, [&](int32_t next, size_t lane, double change) {
        const double slope = change * inverse_steps[lane];
        room.gains[lane] += point.discount * slope * point.later_values(next, lane);
        room.arrivals[next * width + lane] +=
            slope * point.population(state, lane) * point.policy[pair * width + lane];
        if (!room.is_reached[next]) room.reached.push_back(next);
        room.is_reached[next] = true;
      });
      values.add(pair, reader.feature, room.gains);
    }
  }
  for (const int32_t next : room.reached) {
    const Output arrivals = Output(room.arrivals).subspan(next * width, width);
    flows.add(next, reader.feature, arrivals);
    std::ranges::fill(arrivals, 0);
    room.is_reached[next] = false;
  }
  room.reached.clear();
}

// Moves all features at once, each by its own factor, and compares the game with both sets of slopes. Either
// alone is blind somewhere: where the later values are all alike, or where nobody is.
bool TransitionSlopes::explains_all(const Game& game, const Point& point, FiniteDifference& stencil,
                                    Workspace& room) const {
  Random random(1);
  for (size_t feature = 0; feature < game.features(); ++feature)
    stencil.move(static_cast<int32_t>(feature), 0.5 + random.uniform(), step_floor);
  stencil.evaluate([&] { list_loosely(game, stencil.batch(), room.lists); });
  const size_t states = point.policy.states, width = point.policy.width;
  room.true_gains.assign(point.policy.size(), 0);
  room.true_arrivals.assign(states * width, 0);
  for (size_t pair = 0; pair < point.policy.actions * states; ++pair) {
    for_changes(point.lists, room.lists, pair, width, [&](int32_t next, size_t lane, double change) {
      room.true_gains[pair * width + lane] += point.discount * change * point.later_values(next, lane);
      room.true_arrivals[next * width + lane] +=
          change * point.population(pair % states, lane) * point.policy[pair * width + lane];
    });
  }
  const auto explains = [&](const LaneMatrix& slopes, const Numbers& changes, Tile<const double> sizes) {
    room.gains.assign(changes.size(), 0);
    slopes.add_product(stencil.steps(), room.gains.data());
    const double noise = probability_rounding *
                         std::abs(std::ranges::max(sizes, {}, [](double size) { return std::abs(size); }));
    double unexplained = 0, total = 0;
    for (size_t i = 0; i < changes.size(); ++i) {
      unexplained += std::max(std::abs(changes[i] - room.gains[i]) - noise, 0.0);
      total += std::abs(changes[i]);
    }
    return unexplained <= unexplained_share * total;
  };
  const bool explained = explains(values, room.true_gains, point.later_values) &&
                         explains(flows, room.true_arrivals, point.population);
  stencil.reset();
  return explained;
}

}  // namespace gmfg::core
