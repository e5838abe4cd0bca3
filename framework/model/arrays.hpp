// Between users' arrays, which are shaped as the result files and lie in memory in any order, and the
// engine's fields.
#pragma once

#include "answer/answer.hpp"
#include "results/arrays.hpp"

namespace gmfg::core {

using binding::StridedArray;

StridedArray strided(const StoredArray& array);
StoredArray in_c_order(const StridedArray& array);

// An array for the user, which is filled tile by tile. Its memory runs [action][time][state][class]. So the
// rows of a tile stay whole, and NumPy's sums over the actions add long stretches.
class ExportedField {
 public:
  explicit ExportedField(const Layout& layout);

  void put(const Place& at, Tile<const double> tile) const;
  StridedArray array(bool stationary, bool with_actions) const;

 private:
  Layout layout_;
  std::shared_ptr<double> numbers_;
};

StridedArray exported(const Engine& engine, FieldView field, bool with_actions);
// [time, class, feature]
StridedArray exported_neighbourhood(const Sizes& sizes, Input neighbourhood);

// The functions below throw BadInput, which starts with `name` and gives the place.
Numbers imported_neighbourhood(const Sizes& sizes, const StridedArray& given, const std::string& name);

// A policy has the shape of policy.npy, which may leave out the axis of a single class, or [S, A]. Continuous
// actions may also be given themselves, in the shape of actions.npy or for all times and classes alike.
void require_policy_shape(const Shape& shape, const Problem& problem, const std::string& name);
// Calls visit(place, tile) on each tile, over the game's own actions, once it is known to hold distributions.
// The tiles lie in `room`, unless that is empty.
void for_policy_tiles(const Engine& engine, const StridedArray& given, const std::string& name,
                      FieldSpan<double> room, const TileVisitor& visit);

struct ImportedPolicy {
  Field policy;
  // The first place where an illegal action has more probability than rounding explains, in words.
  std::optional<std::string> illegal_use;
  Field points{};  // see Answer
};
// It uses `room` again if that fits.
ImportedPolicy imported_policy(Engine& engine, const StridedArray& given, const std::string& name,
                               Field room = {});
// Whether it is known to be this policy, to the bit. The game must have no illegal actions.
bool is_policy(const Engine& engine, const StridedArray& given, FieldView policy);

}  // namespace gmfg::core
