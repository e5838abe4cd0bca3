// The answer from which a run starts: a finished run's, or a policy in a .npy file.
#pragma once

#include "engine/answer.hpp"
#include "results/stored_run.hpp"

namespace gmfg::core {

// Each class gets the mean of the stored classes that it overlaps.
void load_answer(const StoredRun& run, const Engine& engine, Answer& answer);

// Throws BadInput unless the file has the shape of policy.npy, which may leave out the axis of a single
// class, or [S, A].
void require_policy_shape(const fs::path& file, const Sizes& stored_sizes);
// Throws BadInput, with the place, for a row that is no distribution. It returns the first place where an
// illegal action has more probability than rounding explains, in words.
std::optional<std::string> load_policy(const fs::path& file, Engine& engine, Answer& answer);

}  // namespace gmfg::core
