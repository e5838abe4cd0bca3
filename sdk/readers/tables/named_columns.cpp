#include "tables/named_columns.hpp"

#include "tables/headers.hpp"

namespace readers {

NamedColumns::NamedColumns(const Table& table, size_t first) : width_(table[first].size()) {
  for (size_t index = first; index < table.size(); ++index) width_ = std::max(width_, table[index].size());
  const auto fits = [&](const Row& row) {
    return row.size() >= width_ && row.size() <= std::max(width_, table[first].cells);
  };
  // The first row that fits is the header, unless a later one has a header's usual words: a title may fit
  // too.
  std::optional<Row> header;
  for (size_t index = 0; index < first; ++index) {
    const Row row = table[index];
    // R writes no name over the names of its rows, which are numbers unless it was given others.
    const bool by_r = row.quoted || (width_ > 2 && to_number(table[first][0]));
    const bool short_of_corner = by_r && row.size() + 1 == width_ && index + 1 == first;
    if ((!fits(row) && !short_of_corner) ||
        (header && std::ranges::none_of(row.fields, [](std::string_view word) {
           return among(plain_word(word), " id node name group ");
         })))
      continue;
    header = row;
    body_ = index + 1;
  }
  if (!header && fits(table.comment()) &&
      (table.delimiter() != ' ' || among(table.comment()[0], " id node index ")))
    header = table.comment();
  if (!header) return;
  if (header->size() < width_) names_.emplace_back();
  names_.insert(names_.end(), header->fields.begin(), header->fields.end());
}

std::string NamedColumns::title(size_t column) const {
  return name(column).empty() ? std::to_string(column + 1) : shown(name(column));
}

size_t NamedColumns::given(const std::string& column, const char* key) const {
  if (std::ranges::count(names_, column) > 1)
    throw gmfg::BadInput(key, "it has two columns " + shown(column) + "; give the number of one, from 1");
  if (const auto exact = std::ranges::find(names_, column); exact != names_.end())
    return static_cast<size_t>(exact - names_.begin());
  if (const size_t named = Row{0, names_}.find(column); named < names_.size()) return named;
  std::string known;
  for (size_t index = 0; index < width_; ++index) {
    if (column == std::to_string(index + 1)) return index;
    if (index < 20) known += (index > 0 ? ", " : "") + title(index);
  }
  throw gmfg::BadInput(key, "it has no column " + shown(column) + "; its columns are " + known);
}

size_t NamedColumns::choose(const std::vector<size_t>& candidates, std::string_view words,
                            const char* key) const {
  if (candidates.size() == 1) return candidates[0];
  std::vector<size_t> likely;
  std::string listed;
  for (const size_t column : candidates) {
    if (among(plain_word(name(column)), words)) likely.push_back(column);
    if (listed.size() < 300) listed += (listed.empty() ? "" : ", ") + title(column);
  }
  if (likely.size() == 1) return likely[0];
  throw gmfg::BadInput(key, "several columns could be meant (" + listed + "); name one with `" + key + "`");
}

}  // namespace readers
