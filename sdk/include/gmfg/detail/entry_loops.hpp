// The loops over a list of agents: the model of a game with real actions, and the outputs of any game.
#pragma once

#include <gmfg/detail/game_loops.hpp>
#include <gmfg/detail/slips.hpp>

namespace gmfg::detail {

template <class G>
struct EntryLoops {
  static constexpr size_t dimensions = dimensions_of<G>();

  template <auto Function>
  static void declare_bounds(GameDeclarations& game) {
    constexpr bool fits = dimensions > 0 && ReadsPlace<Function, 1> &&
                          intervals_in<typename SignatureOf<Function>::Result> == dimensions;
    static_assert(fits,
                  "gmfg: s.action_bounds names `gmfg::Interval bounds(int state, ...) const`, with as many "
                  "intervals as actions() gives");
    if constexpr (fits) {
      game.bounds = bounds<Function>;
      game.bounds_read = {SignatureOf<Function>::ignores, SignatureOf<Function>::derived_tag()};
    }
  }

  template <auto Function>
  static void declare_output(const char* name, GameDeclarations& game) {
    constexpr bool fits = OfChoice<G, Function> && Returns<Function, double>;
    static_assert(fits,
                  "gmfg: s.output names `double output(int state[, action], ...) const`, which may read what "
                  "a reward may");
    if constexpr (fits) {
      game.output_names.push_back(name);
      game.outputs_read_action.push_back(leading<G, Function>() > 1 ? 1 : 0);
      game.output_tags.push_back(SignatureOf<Function>::derived_tag());
      game.outputs.push_back(
          [](const void* self, const gmfg_batch& batch, const gmfg_entries& entries, double* out) {
            for_entries<Function>(self, batch, entries,
                                  [&](size_t entry, const auto& call) { out[entry] = call(); });
          });
    }
  }

  static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                             double* out, gmfg_error* error) {
    return guarded(error, [&] {
      const auto store = [=](size_t entry, const auto& call) { out[entry] = call(); };
      if constexpr (requires { &G::terminal_reward; }) {
        if (entries->actions == nullptr)
          return for_entries<&G::terminal_reward>(self, *batch, *entries, store);
      }
      Instance<G>::of(self).host.vectorised([&] { for_entries<&G::reward>(self, *batch, *entries, store); });
    });
  }

  [[gnu::flatten]] static gmfg_status transitions(const void* self, const gmfg_batch* batch,
                                                  const gmfg_entries* entries, gmfg_lists* out,
                                                  gmfg_error* error) {
    return guarded(error, [&] {
      Tally tally{.states = out->states,
                  .probabilities = out->probabilities,
                  .stride = 1,
                  .capacity = static_cast<int>(std::min<size_t>(out->capacity, INT32_MAX))};
      for_entries<&G::transition>(self, *batch, *entries,
                                  [&, ends = out->ends](size_t entry, const auto& call) {
                                    call(Successors(tally));
                                    ends[entry] = static_cast<size_t>(tally.used);
                                  });
      out->used = static_cast<size_t>(tally.used);
    });
  }

  template <auto Function>
  static gmfg_status features(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                              double* out, gmfg_error* error) {
    return guarded(error, [&] {
      const size_t count = Instance<G>::of(self).features;
      for_entries<Function>(self, *batch, *entries, [&](size_t entry, const auto& call) {
        if constexpr (const auto values = call(); std::is_arithmetic_v<decltype(values)>) {
          out[entry] = values;
        } else {
          if (values.size() != count)
            throw std::length_error("features() must always give the same number of values");
          std::copy(values.begin(), values.end(), out + entry * count);
        }
      });
    });
  }

  static auto action_at(const double* numbers) {
    if constexpr (dimensions == 0) {
      return static_cast<int>(*numbers);
    } else if constexpr (std::is_same_v<ActionOf<G>, double>) {
      return *numbers;
    } else {
      Action<dimensions> action;
      std::copy_n(numbers, dimensions, action.begin());
      return action;
    }
  }

  static void write(const Interval& interval, double* low, double* high) {
    *low = interval.low, *high = interval.high;
  }
  static void write(const std::array<Interval, dimensions>& box, double* low, double* high) {
    for (const Interval& interval : box) write(interval, low++, high++);
  }

 private:
  template <auto Function>
  static gmfg_status bounds(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                            double* low, double* high, gmfg_error* error) {
    return guarded(error, [&] {
      for_entries<Function>(self, *batch, *entries, [&](size_t entry, const auto& call) {
        write(call(), low + entry * dimensions, high + entry * dimensions);
      });
    });
  }

  // Calls visit(entry, call), where call(further arguments) runs the function for that entry.
  template <auto Function, class Visit>
  static void for_entries(const void* self, const gmfg_batch& batch, const gmfg_entries entries,
                          const Visit& visit) {
    constexpr size_t taken = leading<G, Function>();
    const Instance<G>& instance = Instance<G>::of(self);
    unsigned furthest = 0;
    const auto in_lane = [&, own = batch](size_t entry, size_t lane) {
      visit(entry, [&](auto&&... further) {
        const int state = entries.states[entry];
        ActionOf<G> action{};
        if constexpr (taken > 1)
          action = action_at(entries.actions + entry * std::max<size_t>(dimensions, 1));
        return invoke<Function, taken>(
            instance.plugin, state, action, further...,
            Neighbourhood(own.neighbourhood + lane, own.stride, instance.features, furthest, instance.layers),
            Time{own.time}, Label{own.labels[lane]}, DerivedOfLane{own.derived, lane});
      });
    };
    if (batch.count == 1) {  // then what follows from the neighbourhood leaves the loop
      for (size_t entry = 0; entry < entries.count; ++entry) in_lane(entry, 0);
    } else {
      for (size_t entry = 0; entry < entries.count; ++entry)
        in_lane(entry, static_cast<size_t>(entries.lanes[entry]));
    }
    if (furthest >= instance.features) fail_reading(furthest, instance.features, instance.layers);
  }
};

}  // namespace gmfg::detail
