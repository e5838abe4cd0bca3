// The types with which a learner supplies a game of its own, and has another learner work for it. Such a
// surrogate is a struct with the const members
//
//   Declarations declarations()
//   void rewards(const Lanes&, size_t state, size_t action, Output out)     at time T, the terminal rewards
//   void transitions(const Lanes&, size_t state, size_t action, LaneSuccessors next)
//
// which may be called from many threads at once. See gmfg_surrogate and gmfg_delegation in abi.h.
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

namespace gmfg {

struct Declarations {
  uint32_t reward_ignores = 0, transition_ignores = 0;  // GMFG_IGNORES_ flags
  bool has_terminal_reward = false, whole_measure = false;
};

// Some classes at one time, of which several may be the same.
class Lanes {
 public:
  Lanes(const gmfg_batch& batch, const size_t* classes) : batch_(batch), classes_(classes) {}

  size_t count() const { return batch_.count; }
  size_t label_class(size_t lane) const { return classes_[lane]; }
  int time() const { return batch_.time; }
  Input labels() const { return {batch_.labels, count()}; }
  Input feature(size_t number) const { return {batch_.neighbourhood + number * batch_.stride, count()}; }

 private:
  const gmfg_batch& batch_;
  const size_t* classes_;
};

class LaneSuccessors {
 public:
  LaneSuccessors(gmfg_successors& room, size_t lanes) : room_(room), lanes_(lanes) {}

  // Names the next states of all lanes, once, and returns the room [states][lanes] for their probabilities.
  // If that is empty, return: the host calls again with more.
  Output list(std::span<const int32_t> states) const {
    room_.used = states.size();
    if (room_.used > room_.capacity) return {};
    for (size_t i = 0; i < states.size(); ++i) std::fill_n(room_.states + i * lanes_, lanes_, states[i]);
    return {room_.probabilities, states.size() * lanes_};
  }

 private:
  gmfg_successors& room_;
  size_t lanes_;
};

// A learner as the parameter of another. Its initial value is the default, as in Learner{"newton"}.
struct Learner {
  const char* default_yaml = nullptr;
  const void* instance = nullptr;
};

struct Delegation {
  FieldSpan<double> policy, population;
  bool warm = false;
  int64_t stream = 0;
  double tolerance = 0, consistency = 0;
  int64_t most_sweeps = 0;
};

namespace detail {

template <class Game>
struct SurrogateExport {
  static gmfg_status rewards(const void* self, const gmfg_batch* batch, const size_t* classes,
                             const gmfg_pairs* pairs, double* out, gmfg_error* error) {
    return guarded(error, [&] {
      const Lanes lanes(*batch, classes);
      for (int32_t action = pairs->first_action; action < pairs->first_action + pairs->actions; ++action) {
        for (int32_t state = pairs->first_state; state < pairs->first_state + pairs->states; ++state) {
          static_cast<const Game*>(self)->rewards(lanes, state, action, Output(out, lanes.count()));
          out += lanes.count();
        }
      }
    });
  }
  static gmfg_status transitions(const void* self, const gmfg_batch* batch, const size_t* classes,
                                 int32_t state, int32_t action, gmfg_successors* out, gmfg_error* error) {
    return guarded(error, [&] {
      static_cast<const Game*>(self)->transitions(Lanes(*batch, classes), state, action,
                                                  LaneSuccessors(*out, batch->count));
    });
  }
};

}  // namespace detail
}  // namespace gmfg
