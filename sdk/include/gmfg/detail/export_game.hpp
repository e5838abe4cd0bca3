// The ABI tables of a game written as gmfg/game.hpp describes.
#pragma once

#include <gmfg/detail/description.hpp>
#include <gmfg/detail/game_loops.hpp>

#include <array>

namespace gmfg::detail {

template <class G>
struct GameExport {
  static constexpr uint32_t kind = GMFG_KIND_GAME;
  static constexpr bool has_reward = requires { &G::reward; };
  static constexpr bool has_transition = requires { &G::transition; };
  static constexpr bool has_step = requires { &G::step; };
  static constexpr bool has_terminal_reward = requires { &G::terminal_reward; };
  static_assert(has_reward == has_transition && (has_reward || has_step),
                "a game needs reward() and transition(), or step(); none may be overloaded or a template");

  static_assert(
      !(requires { &G::feature; } && requires { &G::features; }), "give feature() or features(), not both");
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

  static auto features_of([[maybe_unused]] const G& game, [[maybe_unused]] int state,
                          [[maybe_unused]] int action) {
    if constexpr (requires { &G::features; }) {
      return invoke<&G::features, 2>(game, state, action);
    } else if constexpr (requires { &G::feature; }) {
      return std::array<double, 1>{static_cast<double>(invoke<&G::feature, 2>(game, state, action))};
    } else {
      return std::array<double, 0>{};
    }
  }

  static gmfg_status shape(void* self, int32_t horizon, gmfg_game_shape* shape, gmfg_error* error) {
    return guarded(error, [&] {
      G& game = Instance<G>::of(self).plugin;
      Instance<G>::of(self).horizon = horizon;
      if constexpr (requires { &G::set_horizon; }) game.set_horizon(horizon);
      shape->states = game.states();
      shape->actions = game.actions();
      if (shape->states > 0 && shape->actions > 0)
        shape->features = static_cast<int32_t>(features_of(game, 0, 0).size());
      Instance<G>::of(self).features =
          static_cast<unsigned>(shape->features > 0 ? shape->features : shape->states);
      shape->has_terminal_reward = has_terminal_reward;
      if constexpr (has_reward) {
        shape->reward_ignores = SignatureOf<&G::reward>::ignores;
        shape->transition_ignores = SignatureOf<&G::transition>::ignores;
      } else {
        shape->reward_ignores = shape->transition_ignores = SignatureOf<&G::step>::ignores;
      }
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

  static gmfg_status features(const void* self, int32_t state, int32_t action, double* out,
                              gmfg_error* error) {
    return guarded(error, [&] {
      const auto values = features_of(game(self), state, action);
      if (values.size() != features_of(game(self), 0, 0).size()) {
        throw std::length_error("features() must always give the same number of values");
      }
      std::copy(values.begin(), values.end(), out);
    });
  }

  static void set_name(gmfg_item* item, std::string_view name) {
    name.copy(item->name, sizeof item->name - 1);
  }

  static gmfg_status describe_state([[maybe_unused]] const void* self, [[maybe_unused]] int32_t state,
                                    [[maybe_unused]] gmfg_item* item, gmfg_error* error) {
    return guarded(error, [&] {
      if constexpr (requires { &G::state_name; }) set_name(item, game(self).state_name(state));
      if constexpr (requires { &G::state_coordinate; }) item->coordinate = game(self).state_coordinate(state);
    });
  }

  static gmfg_status describe_action([[maybe_unused]] const void* self, [[maybe_unused]] int32_t action,
                                     [[maybe_unused]] gmfg_item* item, gmfg_error* error) {
    return guarded(error, [&] {
      if constexpr (requires { &G::action_name; }) set_name(item, game(self).action_name(action));
      if constexpr (requires { &G::action_coordinate; })
        item->coordinate = game(self).action_coordinate(action);
    });
  }

  template <class Body>
  static void with_loops(const void* self, const gmfg_batch* batch, const Body& body) {
    unsigned features = Instance<G>::of(self).features;
    if constexpr (requires { &G::feature; }) features = 1;  // as a constant, it costs the loops nothing
    const GameLoops<G> loops(game(self), *batch, features);
    body(loops);
    loops.finish();
  }

  template <class Body>
  static gmfg_status loop(const void* self, const gmfg_batch* batch, gmfg_error* error, const Body& body) {
    return guarded(error,
                   [&] { Instance<G>::of(self).host.vectorised([&] { with_loops(self, batch, body); }); });
  }

  static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* out,
                             gmfg_error* error) {
    return loop(self, batch, error, [=](const GameLoops<G>& loops) { loops.rewards(*pairs, out); });
  }

  static gmfg_status transitions(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                                 gmfg_successors* out, gmfg_error* error) {
    return loop(self, batch, error,
                [=](const GameLoops<G>& loops) { loops.transitions(state, action, *out); });
  }

  static gmfg_status terminal_rewards(const void* self, const gmfg_batch* batch, int32_t first,
                                      int32_t states, double* out, gmfg_error* error) {
    return guarded(error, [&] {
      with_loops(self, batch, [&](const GameLoops<G>& loops) { loops.terminal_rewards(first, states, out); });
    });
  }

  static gmfg_status step(const void* self, const gmfg_batch* batch, const gmfg_agents* agents,
                          gmfg_error* error) {
    const int horizon = Instance<G>::of(self).horizon;
    if (horizon != GMFG_STATIONARY && batch->time == horizon) {
      return guarded(error, [&] {
        with_loops(self, batch, [&](const GameLoops<G>& loops) { loops.terminal_step(*agents); });
      });
    }
    return loop(self, batch, error, [=](const GameLoops<G>& loops) { loops.step(*agents); });
  }

  static constexpr int default_horizon() {
    if constexpr (requires { &G::default_horizon; }) return G::default_horizon;
    return 50;
  }

  static const void* table(const void* /*self*/, const char* asked) {
    const std::string_view name = asked;
    static constexpr gmfg_game basics{sizeof basics, default_horizon(), shape,          initial,
                                      features,      describe_state,    describe_action};
    static constexpr gmfg_simulator simulator{sizeof simulator, step};
    if (name == GMFG_TABLE_GAME) return &basics;
    if (name == GMFG_TABLE_SIMULATOR) return &simulator;
    if constexpr (has_reward) {
      static constexpr gmfg_model model{sizeof model, rewards, transitions, terminal_rewards};
      if (name == GMFG_TABLE_MODEL) return &model;
    }
    return nullptr;
  }
};

}  // namespace gmfg::detail
