// The link tables of the TransportationNetworks collection: metadata in angle brackets, comments after ~, the
// last of which names the columns, and a row for each one-way link, which starts with its two ends.
#include "formats/formats.hpp"
#include "tables/headers.hpp"

namespace readers {
namespace {

using Fields = std::vector<std::string_view>;

// The parts between any of these signs, up to a closing semicolon.
Fields fields_between(std::string_view line, std::string_view signs) {
  Fields fields;
  for (line = line.substr(0, line.find_last_not_of("; \t") + 1); !line.empty();) {
    const size_t end = std::min(line.find_first_of(signs), line.size());
    if (const std::string_view field = trimmed(line.substr(0, end)); !field.empty()) fields.push_back(field);
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  return fields;
}

class Tntp {
 public:
  explicit Tntp(Reading& reading) : reading_(reading), numerals_(reading.settings, '\t') {}

  void read(std::string_view text) {
    for_lines(text, 0, [&](size_t number, std::string_view line) {
      line = trimmed(line);
      line_ = number;
      if (line.starts_with('<')) {
        read_metadata(line);
      } else if (line.starts_with('~') || is_comment(line)) {
        if (width_ == 0) headers_.push_back(line.substr(1));
      } else {
        read_row(line.substr(0, line.find('~')));
      }
      return true;
    });
    if (ends_.empty()) throw gmfg::BadInput("it holds no link");
    numerals_.finish(reading_);
    name_nodes();
    reading_.directed = true;
    if (links_ && *links_ != ends_.size())
      reading_.warnings.push_back("it announces " + std::to_string(*links_) + " links, but " +
                                  std::to_string(ends_.size()) + " follow");
  }

 private:
  void read_metadata(std::string_view line) {
    const size_t close = line.find('>');
    if (close == nowhere) fail_at(line_, "this < is not closed");
    const std::string tag = plain_word(line.substr(1, close - 1));
    const Fields values = fields_between(line.substr(close + 1), " \t~");
    // Some files write -1 for a number that they do not give.
    if (values.empty() || values[0] == "-1") return;
    if (tag == "numberofnodes")
      reading_.require_room(nodes_ = to_count(values[0], line_, 0, 1e15, "number of nodes"));
    if (tag == "numberoflinks") links_ = to_count(values[0], line_, 0, 1e15, "number of links");
  }

  void read_row(std::string_view line) {
    const Fields row = fields_between(line, " \t");
    if (row.empty()) return;
    if (lower_case(row[0]) == "origin" && row.size() == 2)
      throw gmfg::BadInput(
          "it is a TNTP table of trips; the links are in the file whose name ends in _net.tntp");
    if (width_ == 0 && !to_number(row[0])) return headers_.push_back(line);
    if (width_ == 0) choose_weight(width_ = row.size());
    if (row.size() < 2 || row.size() <= weight_.value_or(0))
      fail_at(line_, "this row is ragged: it has only " + std::to_string(row.size()) + " fields");
    const auto node = [&](std::string_view id) { return to_count(id, line_, 0, 1e15, "node"); };
    ends_.emplace_back(node(row[0]), node(row[1]));
    reading_.edges.push_back({0, 0, weight_ ? weight(row[*weight_]) : 1});
  }

  double weight(std::string_view field) {
    const auto& stand_in = reading_.settings.missing_weight;
    return stand_in && means_missing(field) ? *stand_in : numerals_.weight(field, line_);
  }

  // Between spaces, names such as "Free Flow Time" cannot be told apart, so the format's own order stands in.
  Fields column_names(size_t width) const {
    for (size_t index = headers_.size(); index-- > 0;) {
      for (const char* signs : {"\t", " \t"}) {
        Fields names = fields_between(headers_[index], signs);
        if (names.size() == width || (signs[0] == '\t' && names.size() > width)) return names;
      }
    }
    return {"init_node", "term_node", "capacity", "length", "free_flow_time",
            "b",         "power",     "speed",    "toll",   "link_type"};
  }

  void choose_weight(size_t width) {
    const auto& chosen = reading_.settings.weight;
    if (chosen == "none" || (!chosen && width <= 2)) return;
    Fields names = column_names(std::max<size_t>(width, 2));
    names.resize(std::min(names.size(), std::max<size_t>(width, 2)));
    names.erase(names.begin(), names.begin() + 2);
    if (!chosen) {
      return reading_.notes.push_back("every link has weight 1; `weight` takes one of the columns " +
                                      shown_list(names));
    }
    const auto without_unit = [](std::string_view name) {
      return plain_word(name.substr(0, name.find('(')));
    };
    const auto found = std::ranges::find(names, without_unit(*chosen), without_unit);
    if (found == names.end())
      throw gmfg::BadInput("weight", "its links have no column " + shown(*chosen) + "; they have " +
                                         (names.empty() ? "only their ends" : shown_list(names)));
    weight_ = 2 + static_cast<size_t>(found - names.begin());
  }

  // Nodes count from 1 and may lack links, but a few networks keep the ids of their source.
  void name_nodes() {
    const bool counted = std::ranges::all_of(ends_, [&](const auto& ends) {
      return std::min(ends.first, ends.second) >= 1 && std::max(ends.first, ends.second) <= nodes_;
    });
    if (counted) reading_.number_nodes(nodes_, 1);
    const auto node = [&](size_t id) {
      return counted ? static_cast<uint32_t>(id - 1) : reading_.node(std::to_string(id));
    };
    for (size_t link = 0; link < ends_.size(); ++link) {
      reading_.edges[link].source = node(ends_[link].first);
      reading_.edges[link].target = node(ends_[link].second);
    }
    if (!counted && nodes_ > 0 && reading_.ids.size() != nodes_)
      reading_.warnings.push_back("it announces " + std::to_string(nodes_) + " nodes, but its links name " +
                                  std::to_string(reading_.ids.size()));
  }

  Reading& reading_;
  Numerals numerals_;
  Fields headers_;  // the lines above the first link that may name the columns
  std::vector<std::pair<size_t, size_t>> ends_;
  std::optional<size_t> links_, weight_;
  size_t line_ = 0, nodes_ = 0, width_ = 0;
};

}  // namespace

void read_tntp(std::string_view text, Reading& reading) { Tntp(reading).read(text); }

}  // namespace readers
