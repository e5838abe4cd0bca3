#pragma once

#include <cstddef>

// The sum of term(i) for i below `count`, in an order that vectorises: as so many running sums.
template <class Number, size_t Ways = 256 / sizeof(Number), class Term>
Number sum_of(size_t count, const Term& term) {
  Number sums[Ways] = {};
  size_t i = 0;
  for (; i + Ways <= count; i += Ways) {
    for (size_t way = 0; way < Ways; ++way) sums[way] += term(i + way);
  }
  for (size_t way = 0; way < count - i; ++way) sums[way] += term(i + way);
  for (size_t way = 0; way < Ways / 2; ++way) sums[way] += sums[way + Ways / 2];
  for (size_t way = 0; way < Ways / 4; ++way) sums[way] += sums[way + Ways / 4];
  Number total = 0;
  for (size_t way = 0; way < Ways / 4; ++way) total += sums[way];
  return total;
}
