// The ABI over a gmfg._plugins.game.BoundGame.
#include "agent_arrays.hpp"
#include "feature_tables.hpp"

namespace gmfg::python {
namespace {

class GameInstance : public Instance {
 public:
  explicit GameInstance(nb::object made) : Instance(std::move(made)) {
    if (!nb::cast<bool>(bound.attr("has_floor_plan"))) game_.cell = nullptr;
    for (const nb::handle name : bound.attr("truncation_names"))
      truncation_names_.push_back(texts_.emplace_back(nb::cast<std::string>(name)).c_str());
    truncation_ = {sizeof truncation_, truncation_names_.size(), truncation_names_.data(), truncated_states};
    for (const nb::handle output : agents_.attr("outputs")) {
      output_names_.push_back(texts_.emplace_back(nb::cast<std::string>(output.attr("name"))).c_str());
      outputs_read_action_.push_back(nb::cast<bool>(output.attr("reads_action")) ? 1 : 0);
    }
    outputs_ = {sizeof outputs_, output_names_.size(), output_names_.data(), outputs_read_action_.data(),
                output};
    if (agents_.attr("bounds_method").is_none()) continuous_.bounds = nullptr;
  }

  const void* table(std::string_view name) const override {
    static constexpr gmfg_model model{sizeof model, rewards, transitions, terminal_rewards,
                                      listed_transitions};
    static constexpr gmfg_simulator simulator{sizeof simulator, step};
    static constexpr gmfg_varying varying{sizeof varying, 1, variant_number};
    if (name == GMFG_TABLE_GAME) return &game_;
    if (name == GMFG_TABLE_TRUNCATION) return &truncation_;
    if (name == GMFG_TABLE_OUTPUTS) return &outputs_;
    if (name == GMFG_TABLE_VARYING) return &varying;
    if (dimensions_ > 0) return name == GMFG_TABLE_CONTINUOUS ? &continuous_ : nullptr;
    if (name == GMFG_TABLE_MODEL && has("reward")) return &model;
    if (name == GMFG_TABLE_SIMULATOR) return &simulator;
    if (name == GMFG_TABLE_LEGALITY && has("legal")) return &legality_;
    if (name == GMFG_TABLE_FEATURES && has("features")) return &features_;
    return nullptr;
  }

 private:
  static const GameInstance& game(const void* self) { return static_cast<const GameInstance&>(of(self)); }

  bool has(const char* method) const {
    const nb::gil_scoped_acquire gil;
    return nb::cast<bool>(bound.attr("has")(method));
  }
  uint32_t ignored_by(const char* method) const {
    return nb::cast<uint32_t>(bound.attr("ignored_by")(method));
  }

  // Calls a method on the batch and these further arguments.
  template <class... Arguments>
  static nb::object ask(const void* self, const char* method, const gmfg_batch& batch,
                        Arguments&&... arguments) {
    return ask_of(game(self).bound, self, method, batch, std::forward<Arguments>(arguments)...);
  }
  template <class... Arguments>
  static nb::object ask_agents(const void* self, const char* method, const gmfg_batch& batch,
                               const AgentArrays& agents, Arguments&&... arguments) {
    return ask_of(game(self).agents_, self, method, batch,
                  agents.arguments(std::max<size_t>(game(self).dimensions_, 1)),
                  std::forward<Arguments>(arguments)...);
  }
  template <class... Arguments>
  static gmfg_status fill_for_agents(const void* self, const char* method, const gmfg_batch& batch,
                                     const gmfg_entries& entries, double* out, gmfg_error* error,
                                     Arguments... arguments) {
    const AgentArrays agents(batch, entries);
    return in_python(error,
                     [&] { agents.gather(ask_agents(self, method, batch, agents, arguments...), out); });
  }
  template <class... Arguments>
  static nb::object ask_of(nb::handle owner, const void* self, const char* method, const gmfg_batch& batch,
                           Arguments&&... arguments) {
    std::vector<double> near;
    near.reserve(game(self).rows_ * batch.count);
    for (size_t row = 0; row < game(self).rows_; ++row) {
      const double* first = batch.neighbourhood + row * batch.stride;
      near.insert(near.end(), first, first + batch.count);
    }
    return owner.attr(method)(
        nb::make_tuple(batch.time, copy_of(batch.labels, batch.count), copy_of(near.data(), near.size()),
                       copy_of(batch.own, batch.own != nullptr ? batch.count : 0)),
        std::forward<Arguments>(arguments)...);
  }
  static nb::tuple listed(const gmfg_pair_list& pairs, const double* legal, size_t lanes) {
    return nb::make_tuple(copy_of(pairs.states, pairs.count), copy_of(pairs.actions, pairs.count),
                          copy_of(legal, legal != nullptr ? pairs.count * lanes : 0));
  }

  static gmfg_status usual_horizon(const void* self, int32_t* horizon, gmfg_error* error) {
    return in_python(
        error, [&] { *horizon = nb::cast<int32_t>(game(self).bound.attr("usual_horizon")()); }, true);
  }

  static gmfg_status shape(void* self, int32_t horizon, gmfg_game_shape* shape, gmfg_error* error) {
    auto& own = static_cast<GameInstance&>(*static_cast<Instance*>(self));
    const auto fill = [&] {
      own.bound.attr("shape")(horizon);
      shape->states = nb::cast<int32_t>(own.bound.attr("states"));
      shape->actions = nb::cast<int32_t>(own.bound.attr("actions"));
      shape->features = nb::cast<int32_t>(own.bound.attr("feature_count"));
      shape->default_discount = nb::cast<double>(own.bound.attr("discount"));
      shape->reward_ignores = own.ignored_by(own.has("reward") ? "reward" : "step");
      shape->transition_ignores = own.ignored_by(own.has("reward") ? "transition" : "step");
      shape->has_terminal_reward = own.has("terminal_reward") ? 1 : 0;
      shape->costly_calls = 1;
      own.rows_ = nb::cast<size_t>(own.bound.attr("rows"));
      own.feature_tables_.states = static_cast<size_t>(shape->states);
      own.feature_tables_.count = static_cast<size_t>(shape->features);
      own.feature_tables_.ignores = own.features_.ignores;
    };
    return in_python(error, fill, true);
  }

  static gmfg_status initial(const void* self, size_t count, const double* labels, double* law,
                             gmfg_error* error) {
    return in_python(error, [&] {
      copy_out(game(self).bound.attr("initial")(copy_of(labels, count)),
               game(self).feature_tables_.states * count, law);
    });
  }

  static gmfg_status features(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                              double* out, gmfg_error* error) {
    return guarded(error,
                   [&] { game(self).feature_tables_.values(game(self).bound, *batch, state, action, out); });
  }

  template <bool OfState>
  static gmfg_status describe(const void* self, int32_t index, gmfg_item* item, gmfg_error* error) {
    return in_python(error, [&] {
      const nb::object found = game(self).bound.attr("describe")(OfState ? "state" : "action", index);
      nb::cast<std::string>(found[0]).copy(item->name, sizeof item->name - 1);
      item->coordinate = nb::cast<double>(found[1]);
    });
  }

  static gmfg_status cell(const void* self, int32_t state, gmfg_cell* cell, gmfg_error* error) {
    return in_python(error, [&] {
      const nb::object found = game(self).bound.attr("cell")(state);
      *cell = {nb::cast<int32_t>(found[0]), nb::cast<int32_t>(found[1]), nb::cast<int32_t>(found[2])};
    });
  }

  static gmfg_status truncated_states(const void* self, size_t end, double* marks, gmfg_error* error) {
    return in_python(error, [&] {
      copy_out(game(self).bound.attr("truncated_states")(end), game(self).feature_tables_.states, marks);
    });
  }

  static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* out,
                             gmfg_error* error) {
    return in_python(error, [&] {
      copy_out(ask(self, "rewards", *batch, pairs->first_state, pairs->states, pairs->first_action,
                   pairs->actions),
               batch->count * pairs->states * pairs->actions, out);
    });
  }

  static gmfg_status terminal_rewards(const void* self, const gmfg_batch* batch, int32_t first,
                                      int32_t states, double* out, gmfg_error* error) {
    return in_python(error, [&] {
      copy_out(ask(self, "terminal_rewards", *batch, first, states), batch->count * states, out);
    });
  }

  static gmfg_status listed_transitions(const void* self, const gmfg_batch* batch,
                                        const gmfg_pair_list* pairs, const double* legal,
                                        gmfg_successors* out, gmfg_error* error) {
    return in_python(error, [&] {
      const nb::object arrays = ask(self, "transitions", *batch, listed(*pairs, legal, batch->count));
      out->used = nb::len(nb::object(arrays[0]));
      if (out->used > out->capacity) return;
      copy_out(arrays[0], out->used * batch->count, out->states);
      copy_out(arrays[1], out->used * batch->count, out->probabilities);
    });
  }

  static gmfg_status transitions(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                                 gmfg_successors* out, gmfg_error* error) {
    const gmfg_pair_list one{1, &state, &action};
    return listed_transitions(self, batch, &one, nullptr, out, error);
  }

  static gmfg_status legal(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs,
                           double* out, gmfg_error* error) {
    return in_python(error, [&] {
      copy_out(ask(self, "legal", *batch, listed(*pairs, nullptr, 0)), pairs->count * batch->count, out);
    });
  }

  static gmfg_status legal_rewards(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs,
                                   const double* legal, double* out, gmfg_error* error) {
    return in_python(error, [&] {
      copy_out(ask(self, "legal_rewards", *batch, listed(*pairs, legal, batch->count)),
               pairs->count * batch->count, out);
    });
  }

  static gmfg_status step(const void* self, const gmfg_batch* batch, const gmfg_agents* agents,
                          gmfg_error* error) {
    return in_python(error, [&] {
      const size_t count = agents->copies * batch->count;
      const nb::bytes states = copy_of(agents->states, count);
      if (nb::cast<bool>(game(self).bound.attr("is_terminal")(batch->time)))
        return copy_out(ask(self, "last_step", *batch, states), count, agents->rewards);
      const nb::object arrays =
          ask(self, "step", *batch, states, copy_of(agents->actions, count), copy_of(agents->seeds, count));
      copy_out(arrays[0], count, agents->next_states);
      copy_out(arrays[1], count, agents->rewards);
    });
  }

  static gmfg_status box(const void* self, gmfg_box* out, gmfg_error* error) {
    const auto fill = [&] {
      const GameInstance& own = game(self);
      const nb::object ends = own.agents_.attr("box")(), bounds = own.agents_.attr("bounds_method");
      out->dimensions = static_cast<uint32_t>(own.dimensions_);
      for (size_t d = 0; d < own.dimensions_; ++d)
        out->low[d] = nb::cast<double>(ends[2 * d]), out->high[d] = nb::cast<double>(ends[2 * d + 1]);
      if (!bounds.is_none()) out->bounds_ignore = nb::cast<uint32_t>(bounds.attr("ignores"));
      out->features_ignore =
          own.has("features") ? own.features_.ignores : GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL;
      out->features_read_action = nb::cast<bool>(own.bound.attr("reads_action")("features")) ? 1 : 0;
    };
    return in_python(error, fill, true);
  }

  static gmfg_status bounds(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                            double* low, double* high, gmfg_error* error) {
    return in_python(error, [&] {
      const AgentArrays agents(*batch, *entries);
      const nb::object arrays = ask_agents(self, "bounds", *batch, agents);
      agents.gather(arrays[0], low);
      agents.gather(arrays[1], high);
    });
  }

  static gmfg_status agent_rewards(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                                   double* out, gmfg_error* error) {
    return fill_for_agents(self, "rewards", *batch, *entries, out, error);
  }

  static gmfg_status agent_features(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                                    double* out, gmfg_error* error) {
    return fill_for_agents(self, "features", *batch, *entries, out, error);
  }

  static gmfg_status agent_transitions(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                                       gmfg_lists* out, gmfg_error* error) {
    return in_python(error, [&] {
      const AgentArrays agents(*batch, *entries);
      const nb::object arrays = ask_agents(self, "transitions", *batch, agents);
      const size_t each = nb::len(nb::object(arrays[0]));
      out->used = each * entries->count;
      if (out->used > out->capacity) return;
      agents.gather(arrays[0], out->states);
      agents.gather(arrays[1], out->probabilities);
      for (size_t entry = 0; entry < entries->count; ++entry) out->ends[entry] = (entry + 1) * each;
    });
  }

  static gmfg_status output(const void* self, size_t which, const gmfg_batch* batch,
                            const gmfg_entries* entries, double* out, gmfg_error* error) {
    return fill_for_agents(self, "output", *batch, *entries, out, error, which);
  }

  // The first instance serves all classes, and finds in batch.own the number of each lane's instance.
  static gmfg_status variant_number(const void* self, const void* other, double* number,
                                    int32_t* /*accepted*/, gmfg_error* error) {
    return in_python(error,
                     [&] { *number = nb::cast<double>(game(self).bound.attr("adopt")(game(other).bound)); });
  }

  gmfg_game game_{sizeof game_,  0,   shape, initial, nullptr, describe<true>, describe<false>,
                  usual_horizon, cell};
  gmfg_legality legality_{sizeof legality_, ignored_by("legal"), legal, legal_rewards};
  gmfg_features features_{sizeof features_, ignored_by("features"), features};
  std::deque<std::string> texts_;
  nb::object agents_ = bound.attr("agents");
  size_t dimensions_ = nb::cast<size_t>(agents_.attr("dimensions"));
  gmfg_continuous continuous_{sizeof continuous_, box,           bounds, agent_rewards,
                              agent_transitions,  agent_features};
  std::vector<const char*> truncation_names_, output_names_;
  std::vector<uint32_t> outputs_read_action_;
  gmfg_outputs outputs_{};
  gmfg_truncation truncation_{};
  size_t rows_ = 0;  // of a neighbourhood
  mutable FeatureTables feature_tables_;
};

}  // namespace

Instance* new_game(nb::object bound) { return new GameInstance(std::move(bound)); }

}  // namespace gmfg::python
