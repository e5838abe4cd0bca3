// NetworkX ends each row of an edge list with a Python dictionary, such as {'weight': 2, 'colour': 'red'}.
#pragma once

#include "reading.hpp"

namespace readers {

class Dictionaries {
 public:
  explicit Dictionaries(Reading& reading)
      : reading_(reading), key_(reading.settings.weight.value_or("weight")) {}

  // An edge without a weight has 1, as in NetworkX.
  double weight(std::string_view dictionary, size_t line);
  // After the last row: tells what was assumed.
  void finish() const;

 private:
  Reading& reading_;
  std::string key_, other_number_;
  size_t weighted_ = 0, unweighted_ = 0;
};

}  // namespace readers
