// The part of Game that finds the legal actions.
#include <cstring>
#include "game/game.hpp"

#include "support/cancellation.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

constexpr const char* no_legal_action = "no action is legal in this state";

// What the masks [A][S][lanes] of all times and classes show.
struct Survey {
  std::vector<bool> ever, of_first_class;
  bool classes_agree = true;

  // Each time starts with the first class.
  void add(const Batch& batch, const Numbers& mask) {
    for (size_t pair = 0; pair < ever.size(); ++pair) {
      for (size_t lane = 0; lane < batch.count; ++lane) {
        const bool legal = mask[pair * batch.count + lane] != 0;
        if (batch.first + lane == 0) of_first_class[pair] = legal;
        classes_agree = classes_agree && legal == of_first_class[pair];
        if (legal) ever[pair] = true;
      }
    }
  }
};

}  // namespace

// Unless legality reads the neighbourhood, all of it is known in advance.
void Game::find_slots(const std::function<const Division&()>& division) {
  constexpr double bytes_per_pair = 48;
  constexpr size_t widest = 64, most_numbers = 1U << 20U;
  const size_t pairs = states() * own_actions();
  require_memory(bytes_per_pair * static_cast<double>(pairs), "the legal actions of " + title());
  slots_ = ActionSlots(states(), std::vector<bool>(pairs, true));
  if (!has_illegal_actions()) return;
  legality_ignores_ = instances_.legality_ignores() & shared();
  if (legality_reads_neighbourhood()) return;

  const Division one = equal_division(1);
  const Division& classes = ignores(legality_ignores_, GMFG_IGNORES_LABEL) ? one : division();
  const int times = ignores(legality_ignores_, GMFG_IGNORES_TIME) ? 1 : std::max(horizon(), 1);
  const size_t width = std::clamp<size_t>(most_numbers / pairs, 1, widest);
  const Numbers empty(features() * width);
  Survey survey{std::vector<bool>(pairs), std::vector<bool>(pairs)};
  LegalTile room;
  for (int time = 0; time < times; ++time) {
    for (size_t first = 0; first < classes.labels.size(); first += width) {
      const size_t count = std::min(width, classes.labels.size() - first);
      Batch batch(time, Input(classes.labels).subspan(first, count), empty.data(), count);
      batch.first = first;
      batch.names = classes.names;
      survey.add(batch, legal(batch, room)->mask);
    }
  }
  slots_ = ActionSlots(states(), survey.ever);
  shape_.actions = static_cast<int32_t>(slots_.count());
  // The parameters that differ may have nothing to do with legality.
  if (survey.classes_agree) legality_ignores_ = instances_.legality_ignores();
}

const LegalTile* Game::legal(const Batch& batch, LegalTile& room) const {
  if (!has_illegal_actions() || batch.legal != nullptr) return batch.legal;
  Cancellation::poll();
  const gmfg_pair_list pairs = slots_.pairs();
  Numbers& mask = room.spare;
  mask.resize(pairs.count * batch.count);
  ask_legal(batch, pairs, mask.data());
  for (const size_t pair : slots_.closed()) std::fill_n(&mask[pair * batch.count], batch.count, 0);
  if (room.listed_actions == slots_.count() && mask.size() == room.mask.size() &&
      std::memcmp(mask.data(), room.mask.data(), mask.size() * sizeof(double)) == 0)
    return &room;
  room.mask.swap(mask);
  if (const auto column = room.find_stand_ins(slots_.count()))
    fail(batch.lane(*column % batch.count), static_cast<int>(*column / batch.count), {}, no_legal_action);
  return &room;
}

int32_t Game::legal_action(const Batch& lane, int32_t state, int32_t action) const {
  const auto found = nearest_legal(action, actions(), [&](size_t slot) {
    const int32_t own = slots_.action(state, slot);
    double allowed = 0;
    if (slots_.is_open(slot * states() + state)) ask_legal(lane, {1, &state, &own}, &allowed);
    return allowed != 0;
  });
  if (!found) fail(lane, state, {}, no_legal_action);
  return static_cast<int32_t>(*found);
}

}  // namespace gmfg::core
