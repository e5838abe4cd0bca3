#include "comparisons.hpp"

#include <algorithm>
#include <gmfg/error.hpp>
#include <vector>

namespace readers {
namespace {

constexpr size_t longest_expression = 1'000'000;  // nested chains double in length at each level

// What has been read inside one pair of brackets.
struct Level {
  std::string done;
  std::vector<std::string> operands{""}, signs;  // of the comparison that is being read

  void end_comparison() {
    const auto all_start_with = [&](char letter) {
      return std::ranges::all_of(signs, [&](const std::string& sign) { return sign[0] == letter; });
    };
    const auto link = [&](size_t i) { return operands[i] + signs[i] + operands[i + 1]; };
    if (signs.size() > 1 && !all_start_with('<') && !all_start_with('>')) {
      std::string chain = operands[0];
      for (size_t i = 0; i < signs.size(); ++i) chain += signs[i] + operands[i + 1];
      throw gmfg::BadInput("expression", "the comparisons in '" + chain +
                                             "' can be read in two ways. Join them with &&, as in u < v && v "
                                             "> 0.5, or bracket them, as in (u < 0.5) == (v < 0.5)");
    }
    if (signs.empty()) done += operands[0];
    for (size_t i = 0; i < signs.size(); ++i) done += (i > 0 ? " && " : "") + link(i);
    if (done.size() > longest_expression) throw gmfg::BadInput("expression", "it is too long");
    operands = {""};
    signs.clear();
  }
};

}  // namespace

// && binds less tightly than a comparison, and at least as tightly as all that can end one, so a rewritten
// chain needs no brackets. Brackets that do not match are left for muParser to report.
std::string without_chains(const std::string& expression) {
  std::vector<Level> levels(1);
  const auto close = [&](const char* bracket) {
    levels.back().end_comparison();
    const std::string inside = std::move(levels.back().done);
    levels.pop_back();
    levels.back().operands.back() += "(" + inside + bracket;
  };
  for (size_t at = 0; at < expression.size(); ++at) {
    const char letter = expression[at];
    const bool before_equals = expression[at + 1] == '=';
    if (letter == '(') {
      levels.emplace_back();
    } else if (letter == ')' && levels.size() > 1) {
      close(")");
    } else if (letter == '<' || letter == '>' || ((letter == '=' || letter == '!') && before_equals)) {
      levels.back().signs.push_back(expression.substr(at, before_equals ? 2 : 1));
      levels.back().operands.emplace_back();
      at += before_equals ? 1 : 0;
    } else if (letter == '=') {
      throw gmfg::BadInput("expression",
                           "a single = would assign; give only the right side, and compare with ==");
    } else if (std::string_view("&|?:,").find(letter) != std::string_view::npos) {
      levels.back().end_comparison();
      levels.back().done += letter;
    } else {
      levels.back().operands.back() += letter;
    }
  }
  while (levels.size() > 1) close("");
  levels[0].end_comparison();
  return levels[0].done;
}

}  // namespace readers
