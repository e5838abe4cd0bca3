#include "game/game_instances.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "support/cancellation.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

Node entry_of_class(Node entry, const std::vector<ClassValues>& varying, size_t label_class) {
  for (const ClassValues& values : varying) entry.set(values[label_class].key, values[label_class]);
  return entry;
}

void spell(const Node& value, std::string& text) {
  (text += value.text) += '[';
  for (const Node& item : value.items) spell(item, text);
  text += ']';
}

std::string whose(const std::vector<ClassValues>& varying, size_t label_class,
                  std::span<const std::string> names) {
  return varying.empty() ? "" : " for " + numbered("class", label_class, names);
}

void require_sound(const Variant& own, const gmfg_game_shape& shape) {
  const gmfg_box& box = own.box;
  if (own.continuous.rewards != nullptr && (box.dimensions < 1 || box.dimensions > GMFG_MOST_DIMENSIONS))
    throw BadInput(fmt::format("its actions have {} dimensions, and may have from 1 to 3", box.dimensions));
  for (size_t d = 0; d < box.dimensions; ++d) {
    if (!(box.low[d] <= box.high[d]) || box.low[d] == HUGE_VAL || box.high[d] == -HUGE_VAL)
      throw BadInput(
          fmt::format("its actions run from {} to {}, which is no interval", box.low[d], box.high[d]));
  }
  if (shape.states < 1 || (shape.actions < 1 && box.dimensions == 0) || shape.features < 0) {
    throw BadInput(fmt::format("it declares {} states, {} actions and {} features", shape.states,
                               shape.actions, shape.features));
  }
  if (shape.features > 0 && own.game.features == nullptr && own.features.values == nullptr &&
      own.continuous.features == nullptr)
    throw BadInput("it declares features but has no function for them");
  if (own.model.rewards != nullptr && shape.has_terminal_reward != 0 && own.model.terminal_rewards == nullptr)
    throw BadInput("it declares a terminal reward but has no function for it");
  if (!(shape.default_discount >= 0 && shape.default_discount <= 1))
    throw BadInput(fmt::format("its discount is {}, but must lie from 0 to 1", shape.default_discount));
}

auto outline(const Variant& own, const gmfg_game_shape& shape) {
  return std::tuple(shape.states, shape.actions, shape.features, shape.has_terminal_reward,
                    own.model.rewards != nullptr, own.simulator.step != nullptr,
                    own.legality.legal != nullptr, own.derived.bytes, own.box.dimensions, own.outputs.count);
}

}  // namespace

Variant::Variant(Handle handle)
    : self(handle.self),
      game(handle.table<gmfg_game>(GMFG_TABLE_GAME)),
      model(handle.table<gmfg_model>(GMFG_TABLE_MODEL)),
      simulator(handle.table<gmfg_simulator>(GMFG_TABLE_SIMULATOR)),
      legality(handle.table<gmfg_legality>(GMFG_TABLE_LEGALITY)),
      derived(handle.table<gmfg_derived>(GMFG_TABLE_DERIVED)),
      features(handle.table<gmfg_features>(GMFG_TABLE_FEATURES)),
      continuous(handle.table<gmfg_continuous>(GMFG_TABLE_CONTINUOUS)),
      outputs(handle.table<gmfg_outputs>(GMFG_TABLE_OUTPUTS)) {
  if (game.shape == nullptr || game.initial == nullptr)
    throw BadInput("its table " GMFG_TABLE_GAME " lacks `shape` or `initial`");
  if (outputs.count > 0 &&
      (outputs.names == nullptr || outputs.read_action == nullptr || outputs.values == nullptr))
    throw BadInput("its table " GMFG_TABLE_OUTPUTS " lacks `names`, `read_action` or `values`");
  if (continuous.size > 0) {
    if (continuous.box == nullptr || continuous.rewards == nullptr || continuous.transitions == nullptr)
      throw BadInput("its table " GMFG_TABLE_CONTINUOUS " lacks `box`, `rewards` or `transitions`");
    if (model.size + simulator.size + legality.size > 0)
      throw BadInput("it has continuous actions, and yet a model, a simulator or legality for finite ones");
  } else if (model.rewards != nullptr ? model.transitions == nullptr : simulator.step == nullptr)
    throw BadInput("it has neither a whole model nor a simulator");
}

GameInstances::GameInstances(const Node& entry, const std::vector<ClassValues>& varying,
                             std::span<const std::string> names, std::optional<int> horizon,
                             const Registry& registry)
    : instance_(entry_of_class(entry, varying, 0), GMFG_KIND_GAME, registry, whose(varying, 0, names)) {
  instance_.blamed([&] { choose_horizon(horizon); });
  add(instance_.self(), whose(varying, 0, names));
  std::unordered_map<std::string, uint32_t> known;
  for (size_t d = 0; !varying.empty() && d < varying[0].size(); ++d) {
    std::string spelled;
    for (const ClassValues& values : varying) spell(values[d], spelled);
    const auto [place, is_new] = known.emplace(std::move(spelled), known.size());
    variant_of_.push_back(place->second);
    if (!is_new || d == 0) continue;
    Cancellation::poll();
    const std::string owner = whose(varying, d, names);
    add(others_.emplace_back(instance_.create(entry_of_class(entry, varying, d), registry, owner)).get(),
        owner);
  }
  if (differ()) instance_.blamed([&] { gather_own_numbers(); });
}

void GameInstances::choose_horizon(std::optional<int> asked) {
  const gmfg_game game = Variant(instance_.handle()).game;
  horizon_ = asked.value_or(game.default_horizon);
  is_usual_horizon_ = !asked;
  if (asked) return;
  if (game.usual_horizon != nullptr) call(game.usual_horizon, instance_.self(), &horizon_);
  if (horizon_ < (game.usual_horizon != nullptr ? GMFG_STATIONARY : 1))
    throw BadInput("it has no default horizon, so set `horizon`");
}

void GameInstances::add(void* self, const std::string& whose) {
  const auto take = [&] {
    Variant& own = variants_.emplace_back(Handle{self, instance_.plugin().abi.table});
    int32_t usual = horizon_;
    if (differ() && is_usual_horizon_ && own.game.usual_horizon != nullptr)
      call(own.game.usual_horizon, self, &usual);
    if (usual != horizon_)
      throw BadInput("its parameters give it another horizon than the first class has, so set `horizon`");
    auto shape = sized<gmfg_game_shape>();
    call(own.game.shape, self, horizon_, &shape);
    if (own.continuous.size > 0) {
      own.box = sized<gmfg_box>();
      call(own.continuous.box, self, &own.box);
      if (own.continuous.bounds == nullptr) own.box.bounds_ignore = ignores_all;
      features_ignore_ &= own.box.features_ignore | GMFG_IGNORES_NEIGHBOURHOOD;
    }
    require_sound(own, shape);
    if (!differ()) shape_ = shape;
    if (outline(own, shape) != outline(first(), shape_))
      throw BadInput("its parameters give it other states, actions or features than the first class has");
    shape_.reward_ignores &= shape.reward_ignores;
    shape_.transition_ignores &= shape.transition_ignores;
    if (own.legality.legal != nullptr) legality_ignores_ &= own.legality.ignores;
    if (own.features.values != nullptr) features_ignore_ &= own.features.ignores | GMFG_IGNORES_NEIGHBOURHOOD;
  };
  instance_.blamed(take, whose);
}

void GameInstances::gather_own_numbers() {
  const auto varying = instance_.handle().table<gmfg_varying>(GMFG_TABLE_VARYING);
  if (varying.numbers == nullptr) return;
  Numbers all(varying.count * classes()), own(varying.count);
  for (size_t d = 0; d < classes(); ++d) {
    int32_t accepted = 1;
    call(varying.numbers, first().self, of_class(d).self, own.data(), &accepted);
    if (accepted == 0) return;
    for (size_t number = 0; number < own.size(); ++number) all[number * classes() + d] = own[number];
  }
  own_numbers_ = std::move(all);
}

}  // namespace gmfg::core
