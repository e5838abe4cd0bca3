// A floor plan drawn in text, with one letter for each square.
#pragma once

#include <gmfg/gmfg.hpp>

class FloorPlan {
 public:
  static constexpr int moves = 5, wall = -1;

  // For each free square, row by row:
  std::vector<gmfg::Cell> cells;
  std::vector<std::array<int, moves>> targets;  // of staying, and of going up, down, left and right
  std::vector<double> start_shares, distances;
  std::vector<std::string> doubts;

  FloorPlan() = default;
  explicit FloorPlan(std::string_view text) {
    split(text);
    if (!read_as_table()) trim_blanks();
    drop_spaces_between();
    read_squares();
    find_targets();
    find_distances();
  }

 private:
  [[noreturn]] void fail(size_t row, const std::string& fault) const {
    throw gmfg::BadInput("line " + std::to_string(first_line_ + row) + ": " + fault);
  }

  static bool is_blank(std::string_view text) {
    return text.find_first_not_of(" \t") == std::string_view::npos;
  }

  // Without blank lines at both ends.
  void split(std::string_view text) {
    if (text.starts_with("sep=") && text.find('\n') == 5) text.remove_prefix(5);  // as Excel writes it
    while (!text.empty()) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      if (is_blank(line) && rows_.empty()) ++first_line_;
      if (is_blank(line) && line.find('\t') != std::string_view::npos) ++rows_of_tabs_;
      if (!is_blank(line) || !rows_.empty()) rows_.emplace_back(line);
    }
    while (!rows_.empty() && is_blank(rows_.back())) rows_.pop_back();
    if (rows_.empty()) throw gmfg::BadInput("it holds no floor plan");
    if (const auto blank = std::ranges::find(rows_, ""); blank != rows_.end())
      fail(blank - rows_.begin(), "a blank line splits the plan; write a row of walls as ###");
  }

  // As a spreadsheet saves it: at most one letter in each cell, perhaps in quotes. An empty cell is floor.
  bool read_as_table() {
    for (const char sign : {',', ';', '\t'}) {
      std::vector<std::string> table;
      bool fits = rows_[0].find(sign) != std::string::npos;
      for (const std::string& row : rows_) {
        std::string& letters = table.emplace_back(" ");
        for (const char letter : row) {
          if (letter == sign) letters += ' ';
          if (letter == sign || letter == ' ' || letter == '"') continue;
          fits = fits && std::exchange(letters.back(), letter) == ' ';
        }
      }
      if (!fits) continue;
      rows_ = std::move(table);
      if (sign == '\t' && rows_of_tabs_ > std::ranges::count_if(rows_, is_blank))
        doubts.emplace_back(
            "its empty rows at the top or the bottom are left out; write . in one that is floor");
      doubt_margins();
      for (std::string& row : rows_) std::ranges::replace(row, ' ', '.');
      return true;
    }
    return false;
  }

  // A spreadsheet also saves the empty cells around a plan, which then open a way round its walls.
  void doubt_margins() {
    const size_t width = std::ranges::max(rows_, {}, &std::string::size).size();
    const auto is_empty = [&](size_t column) {
      return std::ranges::all_of(
          rows_, [&](const std::string& row) { return column >= row.size() || row[column] == ' '; });
    };
    std::string margins;
    const auto add = [&](bool empty, const char* margin) {
      if (empty) margins.append(margins.empty() ? "" : " and ").append(margin);
    };
    add(is_blank(rows_.front()), "first row");
    add(is_blank(rows_.back()), "last row");
    add(is_empty(0), "first column");
    add(is_empty(width - 1), "last column");
    // Where floor is written as a dot, an empty row inside is hardly meant as floor either.
    const bool dotted =
        std::ranges::any_of(rows_, [](const std::string& row) { return row.find('.') != std::string::npos; });
    add(dotted && rows_.size() > 2 && std::any_of(rows_.begin() + 1, rows_.end() - 1, is_blank),
        "blank inner rows");
    if (!margins.empty())
      doubts.push_back("the empty cells of its " + margins +
                       " count as floor. Remove a blank row or column that is no part of the plan, and write "
                       ". in one that is");
    const auto shorter =
        std::ranges::find_if(rows_, [&](const std::string& row) { return row.size() < width; });
    if (shorter != rows_.end()) doubt_short_line(shorter - rows_.begin());
  }

  void doubt_short_line(size_t row) {
    doubts.push_back("line " + std::to_string(first_line_ + row) +
                     " is shorter than the plan; what lies beyond a line's ends counts as wall");
  }

  // Drops the margins that are blank in all lines. Unless the lines are equally long, each loses its own.
  void trim_blanks() {
    size_t first = SIZE_MAX, end = 0;
    const bool even =
        std::ranges::all_of(rows_, [&](const std::string& row) { return row.size() == rows_[0].size(); });
    for (const std::string& row : rows_) {
      first = std::min(first, row.find_first_not_of(' '));
      end = std::max(end, row.find_last_not_of(" \t") + 1);
    }
    for (size_t index = 0; index < rows_.size(); ++index) {
      std::string& row = rows_[index];
      row.resize(even ? end : row.find_last_not_of(" \t") + 1);
      row.erase(0, first);
      if (even || (row.size() == end - first && !row.starts_with(' '))) continue;
      std::fill_n(row.begin(), std::min(row.find_first_not_of(' '), row.size()), '#');
      if (doubts.empty()) doubt_short_line(index);
    }
  }

  // A printed array has a space between all squares.
  void drop_spaces_between() {
    const auto spaced = [](const std::string& row) {
      for (size_t i = 0; i < row.size(); ++i) {
        if ((row[i] == ' ') != (i % 2 == 1)) return false;
      }
      return true;
    };
    if (rows_[0].size() < 2 || !std::ranges::all_of(rows_, spaced)) return;
    doubts.emplace_back("the spaces between all its squares were read as separators, and not as floor");
    for (std::string& row : rows_) std::erase(row, ' ');
  }

  void read_squares() {
    for (size_t row = 0; row < rows_.size(); ++row) {
      std::vector<int>& squares = squares_.emplace_back(rows_[row].size(), wall);
      for (size_t column = 0; column < squares.size(); ++column) {
        const char letter = rows_[row][column];
        if (letter == '#') continue;
        if (std::string_view(". SsGg").find(letter) == std::string_view::npos) {
          fail(row, "column " + std::to_string(column + 1) + " holds " +
                        (letter > ' ' && letter < 127 ? std::string{'\'', letter, '\''}
                         : letter == '\t'             ? "a tab"
                                                      : "a special sign") +
                        ", but a square is # (a wall), . (floor), S (a start) or G (a goal)");
        }
        squares[column] = static_cast<int>(cells.size());
        if (letter == 'G' || letter == 'g') goals_.push_back(squares[column]);
        cells.push_back({static_cast<int>(row), static_cast<int>(column)});
        start_shares.push_back(letter == 'S' || letter == 's' ? 1 : 0);
      }
    }
    const auto starts = static_cast<double>(std::ranges::count(start_shares, 1));
    if (starts == 0) throw gmfg::BadInput("it has no start; mark at least one square with S");
    for (double& share : start_shares) share /= starts;
  }

  void find_targets() {
    const auto at = [&](int row, int column) {
      const bool inside =
          row >= 0 && row < std::ssize(squares_) && column >= 0 && column < std::ssize(squares_[row]);
      return inside ? squares_[row][column] : wall;
    };
    for (const auto [row, column, floor] : cells)
      targets.push_back({at(row, column), at(row - 1, column), at(row + 1, column), at(row, column - 1),
                         at(row, column + 1)});
  }

  // Breadth first from the goals. A square that leads to none gets 0, and nobody can come there.
  void find_distances() {
    distances.assign(cells.size(), HUGE_VAL);
    std::vector<int> reached = goals_;
    for (const int goal : goals_) distances[goal] = 0;
    for (size_t next = 0; next < reached.size(); ++next) {
      for (const int target : targets[reached[next]]) {
        if (target == wall || distances[target] < HUGE_VAL) continue;
        distances[target] = distances[reached[next]] + 1;
        reached.push_back(target);
      }
    }
    for (size_t square = 0; square < cells.size(); ++square) {
      if (distances[square] < HUGE_VAL) continue;
      if (start_shares[square] > 0 && !goals_.empty())
        fail(cells[square].row, "walls part the start in column " + std::to_string(cells[square].column + 1) +
                                    " from every goal" + (doubts.empty() ? "" : "; " + doubts[0]));
      distances[square] = 0;
    }
  }

  std::vector<std::string> rows_;
  std::vector<std::vector<int>> squares_;  // the number of each, or `wall`
  std::vector<int> goals_;
  size_t first_line_ = 1;
  ptrdiff_t rows_of_tabs_ = 0;  // and of nothing else
};
