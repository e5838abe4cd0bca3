// The ABI tables of a game written as gmfg/game.hpp describes.
#pragma once

#include <gmfg/detail/export_model.hpp>

#include <array>
#include <gmfg/detail/entry_loops.hpp>

namespace gmfg::detail {

template <class G>
struct GameExport {
  static constexpr uint32_t kind = GMFG_KIND_GAME;
  static constexpr bool is_continuous = dimensions_of<G>() > 0;
  static constexpr bool has_reward = requires { &G::reward; };
  static constexpr bool has_terminal_reward = requires { &G::terminal_reward; };

  GMFG_OPTIONAL_MEMBER(G, initial)
  GMFG_OPTIONAL_MEMBER(G, terminal_reward)
  GMFG_OPTIONAL_MEMBER(G, feature)
  GMFG_OPTIONAL_MEMBER(G, features)
  GMFG_OPTIONAL_MEMBER(G, step)
  GMFG_OPTIONAL_MEMBER(G, set_horizon)
  GMFG_OPTIONAL_MEMBER(G, default_horizon)
  GMFG_OPTIONAL_MEMBER(G, state_coordinate)
  GMFG_OPTIONAL_MEMBER(G, action_coordinate)

  static const G& game(const void* self) { return Instance<G>::of(self).plugin; }

  static const GameDeclarations& declared() { return Description<G>::said().game; }

  template <auto Function>
  static auto feature_at(const G& game, int state, ActionOf<G> action, Time time, Label label) {
    return invoke<Function, is_continuous ? leading<G, Function>() : SignatureOf<Function>::feature_indices>(
        game, state, action, time, label);
  }
  static auto features_of([[maybe_unused]] const G& game, [[maybe_unused]] int state,
                          [[maybe_unused]] ActionOf<G> action, [[maybe_unused]] Time time = {0},
                          [[maybe_unused]] Label label = {0.5}) {
    if constexpr (requires { &G::features; }) {
      return feature_at<&G::features>(game, state, action, time, label);
    } else if constexpr (requires { &G::feature; }) {
      return std::array<double, 1>{
          static_cast<double>(feature_at<&G::feature>(game, state, action, time, label))};
    } else {
      return std::array<double, 0>{};
    }
  }
  static constexpr uint32_t ignores_all = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
  static constexpr uint32_t features_ignore() {
    if constexpr (requires { &G::features; }) return SignatureOf<&G::features>::ignores;
    if constexpr (requires { &G::feature; }) return SignatureOf<&G::feature>::ignores;
    return ignores_all;
  }

  // A function that takes the hook's result reads all that the hook reads.
  static uint32_t ignored(GameDeclarations::Reads reads) {
    return reads.ignores & (reads.derived_tag != nullptr ? declared().hook_reads.ignores : ignores_all);
  }
  static void require_hook(const void* tag, const std::string& member) {
    if (tag == nullptr || tag == declared().hook_reads.derived_tag) return;
    throw BadInput(member +
                   " takes a struct that no hook returns: name the function that computes it from the "
                   "neighbourhood in describe(), as in s.per_neighbourhood<&Game::prices>()");
  }
  template <auto Function>
  static uint32_t ignored_by(const char* member) {
    require_hook(SignatureOf<Function>::derived_tag(), member);
    return ignored({SignatureOf<Function>::ignores, SignatureOf<Function>::derived_tag()});
  }

  static void fill_in_flags(gmfg_game_shape& shape) {
    shape.has_terminal_reward = has_terminal_reward;
    if constexpr (has_terminal_reward) ignored_by<&G::terminal_reward>("terminal_reward()");
    require_hook(declared().legality_reads.derived_tag, "its test of legal actions");
    require_hook(declared().bounds_read.derived_tag, "the function of its bounds");
    for (const void* tag : declared().output_tags) require_hook(tag, "an output");
    if constexpr (requires { &G::step; })
      shape.reward_ignores = shape.transition_ignores = ignored_by<&G::step>("step()");
    if constexpr (has_reward) {
      shape.reward_ignores = ignored_by<&G::reward>("reward()");
      shape.transition_ignores = ignored_by<&G::transition>("transition()");
    }
  }

  static bool needs_newer_host() {
    const GameDeclarations& own = declared();
    return own.legality.size + own.derived.size > 0 || !own.layers.empty() || !own.populations.empty() ||
           !own.default_graphon.empty() || own.horizon || features_ignore() != ignores_all;
  }

  // Only a std::vector of features must be asked, at the point of the box that is nearest to 0.
  static size_t count_features(const G& game) {
    using Values = decltype(features_of(game, 0, {}));
    if constexpr (requires { std::tuple_size<Values>::value; }) return Values().size();
    gmfg_box own{};
    EntryLoops<G>::write(game.actions(), own.low, own.high);
    for (size_t d = 0; d < dimensions_of<G>(); ++d)
      own.low[d] = std::min(std::max(0.0, own.low[d]), own.high[d]);
    return game.states() > 0 ? features_of(game, 0, EntryLoops<G>::action_at(own.low)).size() : 0;
  }

  [[gnu::cold]] static gmfg_status box(const void* self, gmfg_box* out, gmfg_error* error) {
    return guarded(error, [&] {
      out->dimensions = dimensions_of<G>();
      EntryLoops<G>::write(game(self).actions(), out->low, out->high);
      out->bounds_ignore = ignored(declared().bounds_read);
      out->features_ignore = features_ignore();
      if constexpr (requires { &G::features; }) out->features_read_action = leading<G, &G::features>() > 1;
      if constexpr (requires { &G::feature; }) out->features_read_action = leading<G, &G::feature>() > 1;
    });
  }

  static gmfg_continuous continuous_model() {
    gmfg_continuous model{
        sizeof model, box, declared().bounds, EntryLoops<G>::rewards, EntryLoops<G>::transitions, nullptr};
    if constexpr (requires { &G::features; }) model.features = EntryLoops<G>::template features<&G::features>;
    if constexpr (requires { &G::feature; }) model.features = EntryLoops<G>::template features<&G::feature>;
    return model;
  }

  static gmfg_status output_values(const void* self, size_t output, const gmfg_batch* batch,
                                   const gmfg_entries* entries, double* out, gmfg_error* error) {
    return guarded(error, [&] { declared().outputs.at(output)(self, *batch, *entries, out); });
  }

  [[gnu::cold]] static gmfg_status shape(void* self, int32_t horizon, gmfg_game_shape* shape,
                                         gmfg_error* error) {
    return guarded(error, [&] {
      if (shape->size >= sizeof *shape) {
        shape->default_discount = declared().discount;
      } else if (needs_newer_host()) {
        throw BadInput("it needs gmfg 1.1 or later");
      }
      Instance<G>& instance = Instance<G>::of(self);
      G& game = instance.plugin;
      instance.horizon = horizon;
      if constexpr (requires { &G::set_horizon; }) game.set_horizon(horizon);
      shape->states = game.states();
      if constexpr (is_continuous) {
        shape->features = static_cast<int32_t>(count_features(game));
      } else {
        shape->actions = game.actions();
        if (shape->states > 0 && shape->actions > 0)
          shape->features = static_cast<int32_t>(features_of(game, 0, 0).size());
      }
      instance.features = static_cast<unsigned>(shape->features > 0 ? shape->features : shape->states);
      instance.layers = static_cast<unsigned>(1 + declared().layers.size());
      fill_in_flags(*shape);
    });
  }

  static gmfg_status initial(const void* self, size_t count, [[maybe_unused]] const double* labels,
                             double* law, gmfg_error* error) {
    return guarded(error, [&] {
      const int states = game(self).states();
      for (int state = 0; state < states; ++state) {
        for (size_t lane = 0; lane < count; ++lane, ++law) {
          if constexpr (requires { &G::initial; }) {
            *law = invoke<&G::initial, 1>(game(self), state, Label{labels[lane]});
          } else {
            *law = 1.0 / states;
          }
        }
      }
    });
  }

  static gmfg_status features_in_batch(const void* self, const gmfg_batch* batch, int32_t state,
                                       int32_t action, double* out, gmfg_error* error) {
    return guarded(error, [&] {
      for (size_t lane = 0; lane < batch->count; ++lane) {
        const auto values = features_of(game(self), state, action, {batch->time}, {batch->labels[lane]});
        if (values.size() != Instance<G>::of(self).features)
          throw std::length_error("features() must always give the same number of values");
        size_t at = lane;
        for (const auto value : values) out[std::exchange(at, at + batch->count)] = value;
      }
    });
  }
  static gmfg_status features(const void* self, int32_t state, int32_t action, double* out,
                              gmfg_error* error) {
    const double label = 0.5;
    auto anyone = sized<gmfg_batch>();
    anyone.count = 1;
    anyone.labels = &label;
    return features_in_batch(self, &anyone, state, action, out, error);
  }

  [[gnu::noinline]] static void set_name(gmfg_item* item, std::string_view name) {
    name.copy(item->name, sizeof item->name - 1);
  }

  [[gnu::cold]] static gmfg_status describe_state([[maybe_unused]] const void* self,
                                                  [[maybe_unused]] int32_t state,
                                                  [[maybe_unused]] gmfg_item* item, gmfg_error* error) {
    return guarded(error, [&] {
      if constexpr (requires { &G::state_name; }) set_name(item, game(self).state_name(state));
      if constexpr (requires { &G::state_coordinate; }) item->coordinate = game(self).state_coordinate(state);
    });
  }

  [[gnu::cold]] static gmfg_status describe_action([[maybe_unused]] const void* self,
                                                   [[maybe_unused]] int32_t action,
                                                   [[maybe_unused]] gmfg_item* item, gmfg_error* error) {
    return guarded(error, [&] {
      if constexpr (requires { &G::action_name; }) set_name(item, game(self).action_name(action));
      if constexpr (requires { &G::action_coordinate; })
        item->coordinate = game(self).action_coordinate(action);
    });
  }

  static gmfg_status usual_horizon(const void* self, int32_t* horizon, gmfg_error* error) {
    return guarded(error, [&] { *horizon = declared().horizon(&game(self)); });
  }

  static gmfg_status cell(const void* self, int32_t state, gmfg_cell* out, gmfg_error* error) {
    return guarded(error, [&] {
      const Cell square = declared().cell(&game(self), state);
      *out = {square.row, square.column, square.floor};
    });
  }

  [[gnu::cold]] static gmfg_status truncated_states(const void* self, size_t end, double* marks,
                                                    gmfg_error* error) {
    return guarded(error, [&] {
      for (int state = 0; state < game(self).states(); ++state)
        marks[state] = declared().truncations[end](&game(self), state) ? 1 : 0;
    });
  }

  static constexpr decltype(gmfg_game::features) plain_features() {
    if constexpr (!is_continuous) return features;
    return nullptr;
  }

  static constexpr int default_horizon() {
    if constexpr (requires { &G::default_horizon; }) return G::default_horizon;
    return 50;
  }

  [[gnu::cold]] static const void* table(const void* /*self*/, const char* asked) {
    const std::string_view name = asked;
    const GameDeclarations& own = declared();
    static const gmfg_game basics{sizeof basics,
                                  default_horizon(),
                                  shape,
                                  initial,
                                  plain_features(),
                                  describe_state,
                                  describe_action,
                                  own.horizon ? usual_horizon : nullptr,
                                  own.cell ? cell : nullptr};
    static const gmfg_truncation truncation{sizeof truncation, own.truncations.size(),
                                            own.truncation_names.data(), truncated_states};
    static const gmfg_outputs outputs{sizeof outputs, own.outputs.size(), own.output_names.data(),
                                      own.outputs_read_action.data(), output_values};
    if (name == GMFG_TABLE_GAME) return &basics;
    if (name == GMFG_TABLE_TRUNCATION && truncation.count > 0) return &truncation;
    if (name == GMFG_TABLE_OUTPUTS && outputs.count > 0) return &outputs;
    if (name == GMFG_TABLE_DERIVED && own.derived.size > 0) return &own.derived;
    if constexpr (is_continuous) {
      static const gmfg_continuous model = continuous_model();
      return name == GMFG_TABLE_CONTINUOUS ? &model : nullptr;
    } else {
      return table_of_finite_actions(name);
    }
  }

  [[gnu::cold]] static const void* table_of_finite_actions(std::string_view name) {
    const GameDeclarations& own = declared();
    static constexpr gmfg_simulator simulator = ModelExport<G>::simulator();
    static constexpr gmfg_features placed{sizeof placed, features_ignore(), features_in_batch};
    static const gmfg_legality legality{sizeof legality, ignored(own.legality_reads), own.legality.legal,
                                        own.legality.rewards};
    if (name == GMFG_TABLE_SIMULATOR) return &simulator;
    if (name == GMFG_TABLE_FEATURES && placed.ignores != ignores_all) return &placed;
    if (name == GMFG_TABLE_LEGALITY && own.legality.size > 0) return &legality;
    if (name == GMFG_TABLE_VARYING && own.varying.size > 0) return &own.varying;
    if constexpr (has_reward) {
      static constexpr gmfg_model model = ModelExport<G>::model();
      if (name == GMFG_TABLE_MODEL) return &model;
    }
    return nullptr;
  }
};

}  // namespace gmfg::detail
