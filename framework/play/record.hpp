// play.json and play.csv
#pragma once

#include "play/play.hpp"

namespace gmfg::core {

class PlayRecord {
 public:
  // The graphon's value, in all and for each class; a game with only a simulator has neither.
  PlayRecord(std::optional<double> value, Numbers class_values)
      : value_(value), class_values_(std::move(class_values)) {}

  void add(const Players& players, const PlayResult& result, uint64_t seed);
  const Json& summaries() const { return summaries_; }
  // play.json keeps the earlier plays of other sizes. play.csv holds the players of these.
  void add_to(Solution& run) const;

 private:
  std::optional<double> value_;
  Numbers class_values_;
  Json summaries_ = Json::array();
  std::string table_ =
      "players,id,label,class,return,return_stderr,graphon_value,value_gap,gain,gain_stderr\n";
};

}  // namespace gmfg::core
