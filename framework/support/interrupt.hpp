// SIGINT and SIGTERM as a flag, so that work stops where it can be taken up again.
#pragma once

#include <stdexcept>

namespace gmfg::core {

struct Interrupted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// From now on these signals only set the flag. A second SIGINT, a second or more later, ends the process.
void catch_interrupts();
bool signal_came();

}  // namespace gmfg::core
