// What may vary in time is kept as a list with one item for each time, or one for all.
#pragma once

#include <vector>

namespace gmfg::core {

template <class Item>
const Item& at_time(const std::vector<Item>& items, int time) {
  return items[items.size() > 1 ? time : 0];
}

}  // namespace gmfg::core
