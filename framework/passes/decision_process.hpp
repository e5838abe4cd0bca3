// The Markov decision process that an agent faces in a given neighbourhood, tile by tile. What ignores the
// neighbourhood is asked for only once: as one table if the classes agree, and otherwise for each block, if
// it ignores the time and memory allows.
#pragma once

#include <gmfg/learner.hpp>

#include "parallel/cost_meter.hpp"
#include "passes/dates.hpp"
#include "passes/features.hpp"
#include "passes/recent_answers.hpp"
#include "passes/transitions.hpp"

namespace gmfg::core {

class DecisionProcess {
 public:
  DecisionProcess(const Game& game, const Classes& classes, const Sizes& sizes, const Executor& executor);

  bool transitions_read_neighbourhood() const {
    return !ignores(game_.shape().transition_ignores, GMFG_IGNORES_NEIGHBOURHOOD);
  }
  bool moves_read_neighbourhood() const { return !ignores(game_.moves_ignore(), GMFG_IGNORES_NEIGHBOURHOOD); }
  bool rewards_read_neighbourhood() const {
    return !ignores(game_.shape().reward_ignores, GMFG_IGNORES_NEIGHBOURHOOD);
  }
  // Then transitions() writes no lists.
  bool keeps_transitions() const { return !shared_transitions_.empty() || !block_transitions_.empty(); }
  // About the nanoseconds that one tile takes in a sweep.
  double tile_cost() const {
    return std::max(arithmetic_cost_, reward_cost_.nanoseconds() + transition_cost_.nanoseconds());
  }

  // From now on, rewards are net of the tolls: see Problem::social.
  void levy_tolls(const Features& features) { tolled_ = &features; }
  // What a price of 1 in a neighbourhood stands for. The planner chooses it so that prices are as large as
  // features.
  double price_unit = 1;
  // Takes the tolls, if there are any, off a tile of rewards or of terminal rewards.
  void charge(const Place& at, Input neighbourhood, double* tile) const {
    if (tolled_ != nullptr) tolled_->charge(at, neighbourhood, price_unit, tile);
  }

  // How many dates go into one call of the game, for its rewards and for its transitions.
  int dates_of_rewards() const { return shares_calls_ ? dates_of_rewards_ : 1; }
  int dates_of_transitions() const { return shares_calls_ ? dates_of_transitions_ : 1; }
  // After such a call has failed. A game that was written for one class may count on having one lane.
  void stop_sharing_calls() { shares_calls_ = false; }
  // Says that all dates of a block will be asked for in this neighbourhood, so that they can share calls.
  void expect(size_t worker, const Block& block, Input neighbourhood);

  void rewards(const Place& at, Input neighbourhood, Tile<double> out) const;
  void terminal_rewards(const Block& block, Input neighbourhood, double* out) const;
  // Valid until this worker asks again.
  Transitions transitions(const Place& at, Input neighbourhood) {
    return transitions(at, neighbourhood, workspaces_[at.worker].lists, workspaces_[at.worker].legal);
  }
  // Valid as long as these two.
  Transitions transitions(const Place& at, Input neighbourhood, SuccessorLists& lists,
                          LegalTile& legal) const;

 private:
  struct Table {
    SparseMatrix rows, transposed;
    std::vector<size_t> failed;  // pairs for which the game failed, which must never be legal
  };
  struct BlockTable {
    SuccessorLists lists;
    bool aligned;
  };
  struct Workspace {
    SuccessorLists lists;
    LegalTile legal;
    DatesBatch dates;
    Numbers rewards;
  };

  // Both return whether all classes agree, and then keep nothing.
  bool keep_rewards_by_block();
  bool keep_transitions_by_block();
  void tabulate_transitions(const Batch& anyone, int tables);
  std::vector<bool> pairs_to_tabulate(int time, int tables) const;
  // Lists and checks them, and returns whether the lanes are aligned.
  bool list(const Batch& batch, SuccessorLists& lists) const;
  // Whether one of these dates has no recent answer.
  template <class Answer>
  bool lacks(RecentAnswers<Answer>& answers, const Dates& dates, Input neighbourhood) const;
  // The one whose neighbourhood differs most from the first's, if the block has only one lane.
  std::optional<Batch> date_to_confirm(const Dates& dates, Input neighbourhood) const;
  // Both return false if the answers are of no use.
  bool expect_rewards(const Dates& dates, Input neighbourhood, Workspace& room);
  bool expect_transitions(const Dates& dates, Input neighbourhood, Workspace& room);
  Transitions listed(const Block& block, const Batch& batch, SuccessorLists& lists) const;
  Transitions tabulated(const Batch& batch) const;

  const Game& game_;
  const Classes& classes_;
  Sizes sizes_;
  const Executor* idle_threads_;         // if there is only one block
  std::vector<Numbers> shared_rewards_;  // one for each time, or one for all, or none
  std::vector<Table> shared_transitions_;
  const Features* tolled_ = nullptr;
  Field block_rewards_;
  std::vector<BlockTable> block_transitions_;
  mutable RecentAnswers<Numbers> recent_rewards_;
  mutable RecentAnswers<BlockTable> recent_transitions_;
  int dates_of_rewards_ = 1, dates_of_transitions_ = 1;
  std::atomic<bool> shares_calls_ = true;
  std::vector<Workspace> workspaces_;  // for each worker
  double arithmetic_cost_;
  mutable CostMeter reward_cost_, transition_cost_;
};

}  // namespace gmfg::core
