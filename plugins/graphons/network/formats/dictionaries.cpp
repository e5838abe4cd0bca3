#include "formats/dictionaries.hpp"

namespace readers {
namespace {

// Takes the text up to the first of these signs outside quotes and brackets, and the sign with it.
std::string_view take_until(std::string_view& rest, std::string_view signs) {
  size_t at = 0;
  int depth = 0;
  for (char quote = '\0'; at < rest.size(); ++at) {
    const char letter = rest[at];
    if (quote != '\0') {
      at += letter == '\\' ? 1 : 0;
      if (letter == quote) quote = '\0';
    } else if (depth == 0 && signs.find(letter) != std::string_view::npos) {
      break;
    } else if (letter == '\'' || letter == '"') {
      quote = letter;
    } else if (letter == '(' || letter == '[' || letter == '{') {
      ++depth;
    } else if (letter == ')' || letter == ']' || letter == '}') {
      --depth;
    }
  }
  const std::string_view taken = trimmed(rest.substr(0, at));
  rest.remove_prefix(std::min(at + 1, rest.size()));
  return taken;
}

// Without its quotes, or without the type that NumPy 2 prints around it, as in np.float64(2.0).
std::string_view bare(std::string_view text) {
  if (text.starts_with("np.") && text.ends_with(')'))
    text = text.substr(0, text.size() - 1).substr(text.find('(') + 1);
  const bool quoted = text.size() >= 2 && (text[0] == '\'' || text[0] == '"') && text.back() == text[0];
  return quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace

double Dictionaries::weight(std::string_view dictionary, size_t line) {
  if (dictionary.find('}') == std::string_view::npos) fail_at(line, "its dictionary is not closed");
  std::string_view rest = dictionary.substr(1, dictionary.rfind('}') - 1);
  while (!rest.empty()) {
    const std::string_view key = bare(take_until(rest, ":")), value = bare(take_until(rest, ","));
    if (key == key_) {
      ++weighted_;
      return to_weight(value, line);
    }
    if (other_number_.empty() && to_number(value)) other_number_ = key;
  }
  ++unweighted_;
  return reading_.settings.missing_weight.value_or(1);
}

void Dictionaries::finish() const {
  if (unweighted_ == 0) return;
  if (weighted_ == 0 && reading_.settings.weight)
    throw gmfg::BadInput("weight", "its edges have no attribute " + shown(key_));
  if (weighted_ == 0 && !other_number_.empty()) reading_.warn_of_unused_weight(other_number_);
  if (weighted_ > 0 && !reading_.settings.missing_weight) {
    reading_.warnings.push_back(std::to_string(unweighted_) + " edges have no " + shown(key_) +
                                ", and count as 1; `missing_weight` says otherwise");
  }
}

}  // namespace readers
