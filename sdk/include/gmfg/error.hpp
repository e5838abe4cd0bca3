// Exceptions on either side of the boundary, statuses across it.
#pragma once

#include <gmfg/abi.h>

#include <cstdio>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>

namespace gmfg {

// A fault that the user can mend. Naming the parameter lets the host point at its line in the YAML.
class BadInput : public std::runtime_error {
 public:
  explicit BadInput(const std::string& message) : std::runtime_error(message) {}
  BadInput(std::string parameter, const std::string& message)
      : std::runtime_error(message), parameter_(std::move(parameter)) {}
  const std::string& parameter() const { return parameter_; }

 private:
  std::string parameter_;
};

namespace detail {

// The status and the message of the exception that is being handled.
[[gnu::cold, gnu::noinline]] inline gmfg_status caught(gmfg_error* error) noexcept {
  const auto tell = [error](const char* text) {
    std::snprintf(error->message, sizeof error->message, "%s", text);
  };
  try {
    throw;
  } catch (const BadInput& fault) {
    tell(fault.what());
    std::snprintf(error->parameter, sizeof error->parameter, "%s", fault.parameter().c_str());
    return GMFG_BAD_INPUT;
  } catch (const std::bad_alloc&) {
    tell("out of memory");
  } catch (const std::exception& fault) {
    tell(fault.what());
  } catch (...) {
    tell("an exception that is no std::exception");
  }
  return GMFG_FAILED;
}

}  // namespace detail

// Runs the body of an ABI function, and turns whatever it throws into a status.
template <class Body>
gmfg_status guarded(gmfg_error* error, Body&& body) noexcept {
  try {
    body();
    return GMFG_OK;
  } catch (...) {
    return detail::caught(error);
  }
}

[[noreturn, gnu::noinline]] inline void raise(gmfg_status status, gmfg_error& error) {
  error.message[sizeof error.message - 1] = error.parameter[sizeof error.parameter - 1] = '\0';
  const char* message = error.message[0] != '\0' ? error.message : "it failed without a message";
  if (status == GMFG_BAD_INPUT) throw BadInput(error.parameter, message);
  throw std::runtime_error(message);
}

// Calls an ABI function, supplying its last argument, and throws if it fails.
template <class Function, class... Arguments>
void call(Function function, Arguments... arguments) {
  gmfg_error error;  // not zeroed as a whole: this is on the hot path
  error.message[0] = error.parameter[0] = '\0';
  const gmfg_status status = function(arguments..., &error);
  if (status != GMFG_OK) raise(status, error);
}

}  // namespace gmfg
