#include "linear/linear_model.hpp"

#include "support/by_time.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

// Each colour costs one evaluation of the rewards at each point. Beyond this many, one for each product is
// less.
constexpr size_t most_reward_colours = 32;

}  // namespace

double LinearModel::bytes(const Problem& problem) {
  constexpr double usual_successors = 3, bytes_of_successor = 12;
  const Sizes& sizes = problem.sizes();
  const bool shared = ignores(problem.game().shape().transition_ignores, class_free);
  const double masks = problem.game().legality_reads_neighbourhood() ? 2 : 0;
  return 2 * sizes.neighbourhood_bytes() +
         sizes.policy().bytes() * (masks + (shared ? 1 : 2 + usual_successors * bytes_of_successor / 8));
}

LinearModel::LinearModel(Engine& engine, bool transposable)
    : engine_(engine),
      game_(engine.problem().game()),
      sizes_(engine.sizes()),
      least_(sizes_.neighbourhood_size()),
      greatest_(least_.size()),
      tiles_(sizes_.blocks() * (sizes_.horizon + 1)),
      workspaces_(sizes_.workers) {
  if (transposable) everything_ = full_dependence(sizes_.states, game_.features());
  engine.coupling().range(least_, greatest_);
  find_dependences();
}

void LinearModel::find_dependences() {
  const DependenceFinder finder(engine_, least_, greatest_);
  const auto times = [&](uint32_t flags) { return ignores(flags, GMFG_IGNORES_TIME) ? 1 : sizes_.steps(); };
  const size_t actions = everything_ ? 1 : sizes_.actions;  // the planner sums over the actions of a state
  const auto of_rewards = [&](int time) {
    return finder.find(
        time, everything_ ? game_.features() : most_reward_colours,
        [&](const Batch& batch, Numbers& out) { rewards_of(game_, batch, out); },
        game_.is_terminal(time) ? 1 : actions);
  };
  for (int time = 0; reads_neighbourhood(0) && time < times(game_.shape().reward_ignores); ++time)
    reward_dependences_.push_back(of_rewards(time));
  if (!sizes_.stationary() && reads_neighbourhood(sizes_.horizon))
    terminal_dependence_ = of_rewards(sizes_.horizon);
  if (!engine_.process().transitions_read_neighbourhood()) return;

  // A random value for each state shows any change of the successors.
  Numbers marks;
  const auto probe = [&](const Batch& batch, Numbers& out) {
    for (size_t i = marks.size(); i < sizes_.states * batch.count; ++i)
      marks.push_back(to_uniform(random_bits(1, i)));
    expectation_of(game_, batch, marks.data(), workspaces_[0].lists, out);
  };
  for (int time = 0; time < times(game_.moves_ignore()); ++time) {
    auto found = finder.find(time, game_.features(), probe, actions);
    transition_dependences_.push_back(found ? std::move(*found)
                                            : full_dependence(sizes_.states, game_.features()));
  }
}

bool LinearModel::reads_neighbourhood(int time) const {
  return time < sizes_.steps() ? engine_.process().rewards_read_neighbourhood()
                               : game_.shape().has_terminal_reward != 0;
}

void LinearModel::stand_at(const Place& at, Input neighbourhood, FiniteDifference& stencil) const {
  const auto batch = [&](Input numbers) { return engine_.classes().batch(at.block, at.time, numbers); };
  stencil.start(batch(neighbourhood), batch(least_), batch(greatest_), game_.features());
}

void LinearModel::stand_at(const Dates& dates, Workspace& room) const {
  const auto batch = [&](DatesBatch& own, Input numbers) {
    return own.gather(engine_.classes(), sizes_, dates, numbers);
  };
  const Batch point = batch(room.point, point_.neighbourhood), least = batch(room.least, least_),
              greatest = batch(room.greatest, greatest_);
  room.rewards.stencil.start(point, least, greatest, game_.features());
  if (reads_neighbourhood(dates.first))
    room.rewards.coarse_stencil.start(point, least, greatest, game_.features());
}

void LinearModel::linearise(const LinearisationPoint& point) {
  point_ = point;
  const DecisionProcess& process = engine_.process();
  const int steps = sizes_.steps(),
            count = std::max(process.dates_of_rewards(), process.dates_of_transitions());
  const size_t parts = (steps + count - 1) / count + (sizes_.stationary() ? 0 : 1);
  engine_.executor().for_each(
      parts * sizes_.blocks(), 10 * count * process.tile_cost(), [&](size_t worker, size_t index) {
        const int first = std::min(static_cast<int>(index % parts) * count, steps);
        take(worker, {sizes_.block(index / parts), first, std::clamp(steps - first, 1, count)});
      });
}

void LinearModel::take(size_t worker, const Dates& dates) try {
  const auto in_parts = [&](int count, auto take_part) {
    for (int first = dates.first; first < dates.end(); first += count)
      (this->*take_part)({dates.block, first, std::min(count, dates.end() - first)}, workspaces_[worker]);
  };
  if (reads_neighbourhood(dates.first))
    in_parts(engine_.process().dates_of_rewards(), &LinearModel::take_reward_slopes);
  if (dates.first == sizes_.steps()) return;
  for (int time = dates.first; time < dates.end(); ++time) take_transitions({worker, dates.block, time});
  if (!transition_dependences_.empty())
    in_parts(engine_.process().dates_of_transitions(), &LinearModel::take_transition_slopes);
} catch (const std::runtime_error&) {
  if (dates.count == 1) throw;
  Cancellation::poll();
  engine_.process().stop_sharing_calls();
  for (int time = dates.first; time < dates.end(); ++time) take(worker, {dates.block, time, 1});
}

void LinearModel::take_reward_slopes(const Dates& dates, Workspace& room) {
  stand_at(dates, room);
  const std::optional<Dependence>& dependence =
      dates.first < sizes_.steps() ? at_time(reward_dependences_, dates.first) : terminal_dependence_;
  RewardSlopes& slopes = (dates.count > 1 ? room.joined : tiles_[index_of(dates.block, dates.first)]).rewards;
  slopes.take(game_, dependence ? &*dependence : nullptr, room.rewards);
  if (everything_ && slopes.asks_the_game()) slopes.take(game_, &*everything_, room.rewards);
  for (int time = dates.first; dates.count > 1 && time < dates.end(); ++time)
    tiles_[index_of(dates.block, time)].rewards.copy_some_lanes(slopes, dates.lanes(), dates.lane_of(time),
                                                                dates.block.width);
}

void LinearModel::take_transitions(const Place& at) {
  LinearTile& own = tiles_[index_of(at.block, at.time)];
  SuccessorLists& lists = workspaces_[at.worker].lists;
  own.transitions = engine_.process().transitions(at, point_.neighbourhood, lists, own.legal);
  if (engine_.process().keeps_transitions()) return;

  // The worker's lists have room to spare, so the tile keeps an exact copy.
  const size_t count = lists.entries() * at.block.width;
  if (own.lists.states.empty())
    require_memory(12 * static_cast<double>(count) * static_cast<double>(tiles_.size()),
                   "the transitions of " + game_.title());
  own.lists.copy(lists, at.block.width);
  own.transitions->move_to(own.lists);
}

void LinearModel::take_transition_slopes(const Dates& dates, Workspace& room) {
  const Block& block = dates.block;
  const auto joined = [&](size_t actions, Numbers& numbers, const auto& tile_at) -> Tile<const double> {
    if (dates.count == 1) return tile_at(dates.first);
    join_dates(dates, actions * sizes_.states, [&](int time) { return tile_at(time).data; }, numbers);
    return {numbers.data(), actions, sizes_.states, dates.lanes()};
  };
  stand_at(dates, room);
  LinearTile& own = dates.count > 1 ? room.joined : tiles_[index_of(block, dates.first)];
  if (dates.count > 1) game_.list_all_successors(room.rewards.stencil.batch(), own.lists);
  const TransitionSlopes::Point sums{
      own.lists,
      joined(1, room.later_values,
             [&](int time) { return point_.values.tile(block, sizes_.stationary() ? 0 : time + 1); }),
      joined(1, room.population, [&](int time) { return point_.population.tile(block, time); }),
      joined(sizes_.actions, room.policy,
             [&](int time) {
               return transitions({0, block, time}).played(point_.policy.tile(block, time), room.played);
             }),
      sizes_.discount};
  own.transition_slopes.take(game_, at_time(transition_dependences_, dates.first), sums, room.rewards.stencil,
                             room.transitions);
  for (int time = dates.first; dates.count > 1 && time < dates.end(); ++time) {
    TransitionSlopes& slopes = tiles_[index_of(block, time)].transition_slopes;
    for (const auto part : {&TransitionSlopes::values, &TransitionSlopes::flows})
      (slopes.*part)
          .copy_some_lanes(own.transition_slopes.*part, dates.lanes(), dates.lane_of(time), block.width);
  }
}

void LinearModel::change_of_values(const Place& at, Input change, Tile<double> out) {
  const LinearTile& own = tile(at);
  const Batch batch = engine_.classes().batch(at.block, at.time, change);
  RewardSlopes::Workspace& room = workspaces_[at.worker].rewards;
  if (own.rewards.asks_the_game()) stand_at(at, point_.neighbourhood, room.stencil);
  own.rewards.apply(game_, batch, room, out);
  own.transition_slopes.values.add_product(batch, out.data);
  engine_.process().charge(at, change, out.data);
  if (own.transitions && own.transitions->legal != nullptr && sizes_.stationary())
    own.transitions->legal->copy_values(out.data);
}

void LinearModel::add_transposed(const Place& at, Tile<const double> masses, const double* later_values,
                                 double* out) {
  const LinearTile& own = tile(at);
  own.rewards.add_transposed(masses, workspaces_[at.worker].rewards, out);
  own.transition_slopes.values.add_transposed(masses.data, at.block.width, out);
  if (later_values != nullptr) own.transition_slopes.flows.add_transposed(later_values, at.block.width, out);
}

std::array<const Dependence*, 2> LinearModel::dependences(int time) const {
  const bool acting = time < sizes_.steps();
  std::array<const Dependence*, 2> found{};
  if (reads_neighbourhood(time)) {
    const std::optional<Dependence>& own = acting ? at_time(reward_dependences_, time) : terminal_dependence_;
    found[0] = own ? &*own : &*everything_;
  }
  if (acting && !transition_dependences_.empty()) found[1] = &at_time(transition_dependences_, time);
  return found;
}

void LinearModel::add_change_of_flows(const Place& at, Input change, Tile<double> next) const {
  tile(at).transition_slopes.flows.add_product(engine_.classes().batch(at.block, at.time, change), next.data);
}

}  // namespace gmfg::core
