// The calls into a game for one batch, unchecked. Where its classes have different instances, each is called
// for its own run of lanes, and the answers are joined. Actions have the game's own numbers here.
#pragma once

#include "game/game_instances.hpp"

namespace gmfg::core {

class GameCalls {
 public:
  // `read` holds the flags of what will be called. If that reads the neighbourhood, the game's hook runs now.
  GameCalls(const GameInstances& instances, const Batch& batch, uint32_t read);

  // Each fills an array with `batch.count` lanes, as abi.h describes.
  void initial(size_t states, double* law) const;
  void features(size_t count, int state, int action, double* values) const;
  void legal(const gmfg_pair_list& pairs, double* legal) const;
  void rewards(const gmfg_pairs& pairs, double* out) const;
  void legal_rewards(const gmfg_pair_list& pairs, const double* legal, double* out) const;
  void terminal_rewards(int first_state, int states, double* out) const;
  void step(const gmfg_agents& agents, bool acting) const;
  // Appends one pair's list. `legal` has a number for each lane, or is null if all are. An illegal lane gets
  // the list of another, which keeps the lanes alike.
  void list_successors(int state, int action, const double* legal, SuccessorLists& lists) const {
    const bool whole = is_one_run() && (legal == nullptr ||
                                        std::find(legal, legal + batch_.count, 0.0) == legal + batch_.count);
    whole ? list(instances_.first(), batch_, state, action, lists)
          : list_in_pieces(state, action, legal, lists);
  }
  // With what the hook has derived.
  const Batch& batch() const { return batch_; }
  // Whether list_pairs() can serve this batch.
  bool lists_many_pairs() const {
    return instances_.first().model.listed_transitions != nullptr && is_one_run();
  }
  // Appends the lists of these pairs.
  void list_pairs(const gmfg_pair_list& pairs, const double* legal, SuccessorLists& lists) const;

 private:
  // Some consecutive lanes, and the instance that serves them.
  struct Run {
    const Variant& variant;
    gmfg_batch batch;
    size_t offset;
  };

  // `together` allows the first instance to serve all lanes. Lanes where `legal` is 0 are left out.
  template <class Visit>
  void for_runs(bool together, const double* legal, const Visit& visit) const;
  // Calls fill(run, array [rows][its lanes]), and leaves the result in out[rows][all lanes].
  template <class Fill>
  void fill_rows(bool together, size_t rows, double* out, const Fill& fill) const;
  Run run_of(const Variant& variant, size_t first, size_t count, bool with_own) const;
  bool is_one_run() const { return !instances_.differ() || batch_.own != nullptr; }
  static void list(const Variant& variant, const gmfg_batch& batch, int state, int action,
                   SuccessorLists& lists) {
    lists.append(batch.count, [&](gmfg_successors* room) {
      call(variant.model.transitions, variant.self, &batch, state, action, room);
    });
  }
  void list_in_pieces(int state, int action, const double* legal, SuccessorLists& lists) const;

  const GameInstances& instances_;
  Batch batch_;
  Aligned<std::byte> derived_;
  Numbers own_;  // if the lanes are not consecutive classes
};

}  // namespace gmfg::core
