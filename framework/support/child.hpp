// Runs foreign code in a child process, so that its crash or hang becomes an answer.
#pragma once

#include <functional>
#include <optional>
#include <string>

namespace gmfg::core {

// What went wrong: the text of an exception from `body`, or how the child ended. Nothing if it returned.
std::optional<std::string> fault_in_child(double seconds_allowed, const std::function<void()>& body);

// A status from waitpid, in words.
std::string describe_end(int status);

}  // namespace gmfg::core
