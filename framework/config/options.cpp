#include "config/options.hpp"

#include "support/console.hpp"
#include "support/limits.hpp"
#include "support/words.hpp"
#include "yaml/scalars.hpp"

namespace gmfg::core {

void Options::set(const std::string& name, Node value) {
  value.set_source(std::make_shared<Source>(Source{option_text(name), fs::current_path(), false}));
  values_[name] = std::move(value);
}

void Options::set(const std::string& name, const std::string& word) { set(name, word_node({}, word)); }

std::optional<std::string> Options::text(const std::string& name) const {
  return has(name) ? std::optional(read_text(at(name))) : std::nullopt;
}

std::optional<int64_t> Options::integer(const std::string& name, double least, double greatest) const {
  return has(name) ? std::optional(read_integer(at(name), {least, greatest})) : std::nullopt;
}

std::vector<int64_t> Options::integers(const std::string& name, double least, double greatest) const {
  std::vector<int64_t> numbers;
  if (!has(name)) return numbers;
  for (const Node& list : at(name).is_list() ? at(name).items : std::vector{at(name)}) {
    for (const std::string& item : split(list.text, ','))
      numbers.push_back(read_integer(word_node(list, item), {least, greatest}));
  }
  return numbers;
}

int Options::threads() const { return static_cast<int>(integer("threads", 1, limits::threads).value_or(0)); }

}  // namespace gmfg::core
