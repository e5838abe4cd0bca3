#include "game/game_calls.hpp"

namespace gmfg::core {

GameCalls::GameCalls(const GameInstances& instances, const Batch& batch, uint32_t read)
    : instances_(instances), batch_(batch) {
  if (const Numbers& all = instances.own_numbers(); !all.empty()) {
    const size_t classes = instances.classes();
    for (size_t row = 0; batch.classes != nullptr && row < all.size(); row += classes) {
      for (size_t lane = 0; lane < batch.count; ++lane) own_.push_back(all[row + batch.classes[lane]]);
    }
    batch_.own = own_.empty() ? &all[batch.first] : own_.data();
    batch_.own_stride = own_.empty() ? classes : batch.count;
  }
  const gmfg_derived& hook = instances.first().derived;
  if (hook.derive == nullptr || ignores(read, GMFG_IGNORES_NEIGHBOURHOOD)) return;
  derived_.resize(hook.bytes * batch.count);
  for_runs(false, nullptr, [&](const Run& run) {
    call(run.variant.derived.derive, run.variant.self, &run.batch, derived_.data() + run.offset * hook.bytes);
  });
  batch_.derived = derived_.data();
}

GameCalls::Run GameCalls::run_of(const Variant& variant, size_t first, size_t count, bool with_own) const {
  gmfg_batch part = static_cast<const gmfg_batch&>(batch_);
  part.count = count;
  part.labels += first;
  part.neighbourhood += first;
  if (part.derived != nullptr) part.derived = derived_.data() + first * variant.derived.bytes;
  part.own = with_own && part.own != nullptr ? part.own + first : nullptr;
  return {variant, part, first};
}

template <class Visit>
void GameCalls::for_runs(bool together, const double* legal, const Visit& visit) const {
  const bool one = !instances_.differ() || (together && is_one_run());
  if (one && legal == nullptr) return visit(run_of(instances_.first(), 0, batch_.count, together));
  const auto variant_at = [&](size_t lane) -> const Variant* {
    if (legal != nullptr && legal[lane] == 0) return nullptr;
    return one ? &instances_.first() : &instances_.of_class(batch_.class_of(lane));
  };
  for (size_t first = 0, end = 0; first < batch_.count; first = end) {
    const Variant* variant = variant_at(first);
    for (end = first + 1; end < batch_.count && variant_at(end) == variant;) ++end;
    if (variant != nullptr) visit(run_of(*variant, first, end - first, one && together));
  }
}

template <class Fill>
void GameCalls::fill_rows(bool together, size_t rows, double* out, const Fill& fill) const {
  for_runs(together, nullptr, [&](const Run& run) {
    if (run.batch.count == batch_.count) return fill(run, out);
    thread_local Numbers room;
    room.assign(rows * run.batch.count, 0);
    fill(run, room.data());
    copy_lanes(rows, run.batch.count, room.data(), run.batch.count, out + run.offset, batch_.count);
  });
}

void GameCalls::initial(size_t states, double* law) const {
  std::fill_n(law, states * batch_.count, 0);
  fill_rows(false, states, law, [](const Run& run, double* out) {
    call(run.variant.game.initial, run.variant.self, run.batch.count, run.batch.labels, out);
  });
}

void GameCalls::features(size_t count, int state, int action, double* values) const {
  fill_rows(false, count, values, [&](const Run& run, double* out) {
    if (run.variant.features.values != nullptr)
      return call(run.variant.features.values, run.variant.self, &run.batch, state, action, out);
    call(run.variant.game.features, run.variant.self, state, action, out);
    for (size_t feature = count; run.batch.count > 1 && feature-- > 0;)
      std::fill_n(out + feature * run.batch.count, run.batch.count, double{out[feature]});
  });
}

void GameCalls::legal(const gmfg_pair_list& pairs, double* legal) const {
  fill_rows(false, pairs.count, legal, [&](const Run& run, double* out) {
    call(run.variant.legality.legal, run.variant.self, &run.batch, &pairs, out);
  });
}

void GameCalls::rewards(const gmfg_pairs& pairs, double* out) const {
  fill_rows(true, static_cast<size_t>(pairs.states) * static_cast<size_t>(pairs.actions), out,
            [&](const Run& run, double* part) {
              call(run.variant.model.rewards, run.variant.self, &run.batch, &pairs, part);
            });
}

void GameCalls::legal_rewards(const gmfg_pair_list& pairs, const double* legal, double* out) const {
  if (instances_.first().legality.rewards == nullptr) {
    std::fill_n(out, pairs.count * batch_.count, 0);
    for (size_t pair = 0, row = 0; pair < pairs.count; ++pair, row += batch_.count) {
      const gmfg_pairs one{pairs.states[pair], 1, pairs.actions[pair], 1};
      for_runs(true, legal + row, [&](const Run& run) {
        call(run.variant.model.rewards, run.variant.self, &run.batch, &one, out + row + run.offset);
      });
    }
    return;
  }
  fill_rows(true, pairs.count, out, [&](const Run& run, double* part) {
    thread_local Numbers own;
    const bool whole = run.batch.count == batch_.count;
    if (!whole) {
      own.resize(pairs.count * run.batch.count);
      copy_lanes(pairs.count, run.batch.count, legal + run.offset, batch_.count, own.data(), run.batch.count);
    }
    call(run.variant.legality.rewards, run.variant.self, &run.batch, &pairs, whole ? legal : own.data(),
         part);
  });
}

void GameCalls::terminal_rewards(int first_state, int states, double* out) const {
  fill_rows(true, static_cast<size_t>(states), out, [&](const Run& run, double* part) {
    call(run.variant.model.terminal_rewards, run.variant.self, &run.batch, first_state, states, part);
  });
}

void GameCalls::step(const gmfg_agents& agents, bool acting) const {
  for_runs(true, nullptr, [&](const Run& run) {
    if (run.batch.count == batch_.count)
      return call(run.variant.simulator.step, run.variant.self, &run.batch, &agents);
    for (size_t at = run.offset; at < agents.copies * batch_.count; at += batch_.count) {
      const gmfg_agents row{1,
                            agents.states + at,
                            acting ? agents.actions + at : nullptr,
                            acting ? agents.seeds + at : nullptr,
                            acting ? agents.next_states + at : nullptr,
                            agents.rewards + at};
      call(run.variant.simulator.step, run.variant.self, &run.batch, &row);
    }
  });
}

void GameCalls::list_pairs(const gmfg_pair_list& pairs, const double* legal, SuccessorLists& lists) const {
  const Variant& game = instances_.first();
  lists.append_many(pairs.count, batch_.count, [&](gmfg_successors* room) {
    call(game.model.listed_transitions, game.self, &batch_, &pairs, legal, room);
  });
}

void GameCalls::list_in_pieces(int state, int action, const double* legal, SuccessorLists& lists) const {
  thread_local SuccessorLists piece;
  const size_t width = batch_.count, first = lists.entries() * width;
  size_t rows = 0;
  std::optional<size_t> some_legal;
  const auto add_row = [&](int32_t next, double probability) {
    lists.reserve(rows + 1, width);
    std::fill_n(&lists.states[first + rows * width], width, next);
    std::fill_n(&lists.probabilities[first + rows++ * width], width, probability);
  };
  for_runs(true, legal, [&](const Run& run) {
    const size_t count = run.batch.count;
    piece.clear();
    list(run.variant, run.batch, state, action, piece);
    while (rows < piece.entries()) add_row(piece.states[rows * count], 0);
    some_legal = run.offset;
    if (piece.entries() == 0) return;
    copy_lanes(piece.entries(), count, piece.states.data(), count, &lists.states[first + run.offset], width);
    copy_lanes(piece.entries(), count, piece.probabilities.data(), count,
               &lists.probabilities[first + run.offset], width);
  });
  if (!some_legal) add_row(state, 1);
  for (size_t lane = 0; legal != nullptr && some_legal && lane < width; ++lane) {
    for (size_t row = first; legal[lane] == 0 && row < first + rows * width; row += width) {
      lists.states[row + lane] = lists.states[row + *some_legal];
      lists.probabilities[row + lane] = lists.probabilities[row + *some_legal];
    }
  }
  lists.starts.push_back(lists.entries() + rows);
}

}  // namespace gmfg::core
