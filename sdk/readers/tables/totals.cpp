#include "tables/totals.hpp"

#include <cmath>

#include "tables/headers.hpp"

namespace readers {
namespace {

constexpr double rounding = 0.01;

bool names_totals(std::string_view name) {
  return among(plain_word(name), " total totals grandtotal sum all (all) overall margin margins ");
}

// One row that may hold totals, against the other rows. Transposed, the same for a column.
class Margin {
 public:
  Margin(size_t size, const std::vector<Edge>& entries, size_t index, bool transposed)
      : columns_(size), rows_(size) {
    for (const Edge& entry : entries) {
      const size_t row = transposed ? entry.target : entry.source,
                   at = transposed ? entry.source : entry.target;
      rows_[row] += entry.weight;
      if (at == index) {
        (row == index ? corner_ : across_) += entry.weight;
        continue;
      }
      Column& column = columns_[at];
      if (row == index) {
        column.margin = entry.weight;
        continue;
      }
      column.sum += entry.weight;
      column.least = std::min(column.least, entry.weight);
      column.most = std::max(column.most, entry.weight);
      ++column.entries;
      total_ += entry.weight;
    }
  }

  bool holds_sums() const {
    const double slack = rounding * total_ / static_cast<double>(columns_.size());
    return total_ > 0 && std::ranges::all_of(columns_, [&](const Column& column) {
             return std::abs(column.sum - column.margin) <= slack;
           });
  }
  bool has_grand_total() const { return std::abs(corner_ - total_) <= rounding * total_; }

  // True of sums, means and maxima alike.
  bool may_aggregate() const {
    return total_ > 0 && std::ranges::all_of(columns_, [](const Column& column) {
             return (column.margin > 0) == (column.sum > 0) && column.margin <= (1 + rounding) * column.sum;
           });
  }

  // Where every row is scaled to the sum 1, the margin is a weighted mean of the others, and has no column.
  bool holds_mean_shares() const {
    const auto filled = static_cast<size_t>(std::ranges::count_if(rows_, [](double sum) { return sum > 0; }));
    const auto is_mean = [&](const Column& column) {
      const double least = column.entries + 1 < filled ? 0 : column.least;
      return least == column.most ? std::abs(column.margin - least) <= rounding * least
                                  : least < column.margin && column.margin < column.most;
    };
    return filled > 2 && corner_ + across_ == 0 &&
           std::ranges::all_of(rows_,
                               [](double sum) { return sum == 0 || std::abs(sum - 1) <= 2 * rounding; }) &&
           std::ranges::all_of(columns_, is_mean);
  }

  // Few rows of a network lie between the others by chance, unless it has few columns, or two sides as a
  // table of people and places does.
  bool is_mean_unlikely() const {
    size_t filled = 0, shared = 0;
    for (size_t index = 0; index < rows_.size(); ++index) {
      filled += columns_[index].sum > 0 ? 1 : 0;
      shared += columns_[index].sum > 0 && rows_[index] > 0 ? 1 : 0;
    }
    return filled > 3 && shared > 0;
  }

 private:
  struct Column {
    double margin = 0, sum = 0, least = HUGE_VAL, most = 0;  // the last three are of the other rows
    size_t entries = 0;
  };

  std::vector<Column> columns_;
  std::vector<double> rows_;                    // their sums
  double total_ = 0, corner_ = 0, across_ = 0;  // across: the rest of the column that has the margin's name
};

class Totals {
 public:
  Totals(size_t size, const RowName& name, const std::vector<Edge>& entries)
      : size_(size), name_(name), entries_(entries) {}

  // What speaks for totals; empty if nothing does.
  std::string find() const {
    std::vector<size_t> named;
    for (size_t index = 0; index < size_ && named.size() < 3; ++index) {
      if (names_totals(name_(index))) named.push_back(index);
    }
    std::vector<size_t> tried = named;
    tried.insert(tried.end(), {size_ - 1, 0, greatest_on_diagonal()});
    for (const size_t index : tried) {
      if (are_sums(index))
        return "the row and the column " + shown(name_(index)) + " are the sums of the others";
    }
    for (const bool transposed : {false, true}) {
      const auto doubt = [&](size_t index) {
        return std::string(transposed ? "the column " : "the row ") + shown(name_(index)) +
               " may hold the sums of the others, or their means";
      };
      for (const size_t index : named) {
        if (size_ > 2 && margin(index, transposed).may_aggregate()) return doubt(index);
      }
      if (const size_t last = last_filled(transposed); are_mean_shares(last, transposed)) return doubt(last);
    }
    return "";
  }

 private:
  Margin margin(size_t index, bool transposed) const { return {size_, entries_, index, transposed}; }

  size_t greatest_on_diagonal() const {
    return std::ranges::max(entries_, {},
                            [](const Edge& entry) { return entry.source == entry.target ? entry.weight : 0; })
        .source;
  }
  size_t last_filled(bool transposed) const {
    const auto row = transposed ? &Edge::target : &Edge::source;
    return std::ranges::max(entries_, {}, row).*row;
  }

  // In a triangle, or around the hub of a windmill, the sums fit by chance. So it takes a further sign.
  bool are_sums(size_t index) const {
    const Margin row = margin(index, false);
    if (!row.holds_sums() || !margin(index, true).holds_sums()) return false;
    return names_totals(name_(index)) || (size_ > 3 && (index == 0 || index + 1 == size_)) ||
           (size_ > 2 && row.has_grand_total());
  }

  // pandas sorts all names except the margin's.
  bool are_mean_shares(size_t index, bool transposed) const {
    const Margin row = margin(index, transposed);
    if (!row.holds_mean_shares()) return false;
    const std::string own = name_(index), before = name_(index - 1);
    return row.is_mean_unlikely() || (!to_number(own) && (to_number(before) || own < before));
  }

  size_t size_;
  const RowName& name_;
  const std::vector<Edge>& entries_;
};

}  // namespace

void doubt_totals(size_t size, const RowName& name, const std::vector<Edge>& entries, Reading& reading) {
  if (entries.empty()) return;
  if (const std::string sign = Totals(size, name, entries).find(); !sign.empty())
    reading.warnings.push_back(sign + ". If they are totals, remove them, for they count like any other");
}

}  // namespace readers
