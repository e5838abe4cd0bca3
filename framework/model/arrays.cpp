#include "model/arrays.hpp"

#include <fmt/core.h>
#include <bit>
#include <cstring>
#include "answer/legality.hpp"
#include "support/words.hpp"

namespace gmfg::core {

namespace {

constexpr double single_precision_slack = 1e-6;  // of the sum of a row

template <class Visit>
void for_places(const Engine& engine, int times, const Visit& visit) {
  const Sizes& sizes = engine.sizes();
  engine.executor().for_each(
      times * sizes.blocks(), 0.5 * static_cast<double>(sizes.tile_size()), [&](size_t worker, size_t index) {
        visit(Place{worker, sizes.block(index % sizes.blocks()), static_cast<int>(index / sizes.blocks())});
      });
}

// A user's policy with all four axes. Those that it leaves out have the stride 0.
class PolicyRows {
 public:
  PolicyRows(const StridedArray& given, const Sizes& sizes) : data_(given.data) {
    const size_t axes = given.shape.size();
    state_ = given.strides[axes - 2];
    action_ = given.strides[axes - 1];
    if (axes > 2 && !sizes.stationary()) time_ = given.strides[0];
    if (axes == (sizes.stationary() ? 3 : 4)) lane = given.strides[axes - 3];
  }

  const double* row(const Place& at, size_t state, size_t action) const {
    return data_ + at.time * time_ + static_cast<int64_t>(at.block.first) * lane +
           static_cast<int64_t>(state) * state_ + static_cast<int64_t>(action) * action_;
  }
  // Whether the rows of one action follow each other as in a tile.
  bool is_dense(size_t width) const { return lane == 1 && std::cmp_equal(state_, width); }

  void copy(const Place& at, Tile<double> tile) const {
    for (size_t action = 0; action < tile.actions; ++action) {
      if (is_dense(tile.width)) {
        std::copy_n(row(at, 0, action), tile.columns(), &tile(0, action, 0));
        continue;
      }
      for (size_t state = 0; state < tile.states; ++state) {
        const double* from = row(at, state, action);
        double* to = &tile(state, action, 0);
        for (int64_t i = 0, width = static_cast<int64_t>(tile.width); i < width; ++i) to[i] = from[i * lane];
      }
    }
  }

  int64_t lane = 0;

 private:
  const double* data_;
  int64_t time_ = 0, state_, action_;
};

std::string place_in_words(const Engine& engine, const std::string& name, int time, size_t label_class,
                           size_t state) {
  return fmt::format("{}: {}{}, {}: ", name,
                     engine.sizes().stationary() ? "" : fmt::format("time {}, ", time),
                     engine.classes().title(label_class),
                     numbered("state", state, engine.problem().game().describe_states().names));
}

std::string action_in_words(const Engine& engine, size_t action) {
  return numbered("action", action, engine.problem().game().describe_actions().names);
}

// Rows that are distributions up to single precision become exact ones.
void normalise(const Engine& engine, const std::string& name, const Place& at, Tile<double> tile) {
  for (size_t lane = 0; lane < tile.width; ++lane) {
    for (size_t state = 0; state < tile.states; ++state) {
      const auto fail = [&](const std::string& fault) {
        throw BadInput(place_in_words(engine, name, at.time, at.block.first + lane, state) + fault);
      };
      double total = 0;
      for (size_t action = 0; action < tile.actions; ++action) {
        const double probability = tile(state, action, lane);
        if (!(probability >= -negative_slack))
          fail(fmt::format("{} has the probability {}", action_in_words(engine, action),
                           std::isnan(probability) ? "NaN" : number_cell(probability)));
        total += probability;
      }
      if (!(std::abs(total - 1) <= single_precision_slack))
        fail(fmt::format("the probabilities sum to {:.9g}, not 1", total));
      for (size_t action = 0; action < tile.actions; ++action)
        tile(state, action, lane) = std::max(tile(state, action, lane), 0.0) / total;
    }
  }
}

// Up to the rounding of their sums.
bool holds_distributions(Tile<const double> tile, Numbers& totals) {
  const double rounding = 1e-15 * static_cast<double>(tile.actions);
  totals.assign(tile.columns(), -1);
  uint64_t signs = 0;
  for (size_t action = 0; action < tile.actions; ++action) {
    const double* row = &tile(0, action, 0);
    for (size_t column = 0; column < totals.size(); ++column) {
      totals[column] += row[column];
      signs |= std::bit_cast<uint64_t>(row[column]);
    }
  }
  for (const double total : totals) signs |= std::bit_cast<uint64_t>(rounding - std::abs(total));
  return signs >> 63U == 0 && kernels().all_finite(totals.data(), totals.size());
}

// What is legal may depend on the population that this policy brings about. Then a state counts by its mass.
std::optional<std::string> first_illegal_use(Engine& engine, FieldView given, const Field& policy,
                                             const std::string& name) {
  const Game& game = engine.problem().game();
  const bool by_mass = game.legality_reads_neighbourhood();
  Answer answer{policy, Field(engine.sizes().population(), 1)};
  if (by_mass && game.has_model()) answer.population = consequences_of(engine, policy).population;
  if (by_mass && !game.has_model()) fill_with_initial_law(engine, answer.population);
  const Field values = stored_action_values(engine, answer, Field(policy.layout()));
  for (int time = 0; time < given.layout().times; ++time) {
    for (size_t d = 0; d < given.layout().classes; ++d) {
      const auto own = given.of_class(time, d), marks = values.view().of_class(time, d),
                 masses = answer.population.view().of_class(time, d);
      for (size_t state = 0; state < own.states; ++state) {
        for (size_t action = 0; action < own.actions; ++action) {
          if (std::isinf(marks(state, action, 0)) &&
              masses(state, 0) * own(state, action, 0) > single_precision_slack)
            return place_in_words(engine, name, time, d, state) +
                   fmt::format("{} is illegal, but has the probability {:.6g}",
                               action_in_words(engine, action), own(state, action, 0));
        }
      }
    }
  }
  return {};
}

bool is_policy_shape(const Shape& shape, const Sizes& sizes) {
  Shape whole = shape_of(sizes.policy(), sizes.stationary(), true);
  if (shape == whole || shape == Shape{sizes.states, sizes.actions}) return true;
  whole.erase(whole.end() - 3);
  return shape == whole && sizes.classes == 1;
}

Shape shape_of_actions(const Problem& problem, bool whole) {
  const Sizes& sizes = problem.sizes();
  Shape shape = whole ? shape_of(sizes.policy(), sizes.stationary(), false) : Shape{sizes.states};
  if (problem.game().dimensions() > 1) shape.push_back(problem.game().dimensions());
  return shape;
}

bool holds_actions(const Shape& shape, const Problem& problem) {
  return problem.game().is_continuous() &&
         (shape == shape_of_actions(problem, true) || shape == shape_of_actions(problem, false));
}

ImportedPolicy imported_actions(const Engine& engine, StridedArray given, const std::string& name) {
  const Game& game = engine.problem().game();
  const Sizes& sizes = engine.sizes();
  if (game.dimensions() == 1) given.shape.push_back(1), given.strides.push_back(0);
  ImportedPolicy imported{
      Field(with_actions(sizes.policy(), 1), 1), {}, Field(with_actions(sizes.policy(), game.dimensions()))};
  const PolicyRows rows(given, sizes);
  for_places(engine, sizes.steps(), [&](const Place& at) {
    const Tile<double> tile = imported.points.tile(at.block, at.time);
    rows.copy(at, tile);
    for (size_t i = 0; i < tile.size(); ++i) {
      const size_t d = i / tile.columns(), label_class = at.block.first + i % tile.width;
      const gmfg_box& box = game.instances().of_class(label_class).box;
      if (!(tile[i] >= box.low[d] && tile[i] <= box.high[d]) || std::isinf(tile[i]))
        throw BadInput(place_in_words(engine, name, at.time, label_class, i % tile.columns() / tile.width) +
                       fmt::format("the action is {}, but must lie from {} to {}",
                                   std::isnan(tile[i]) ? "NaN" : number_cell(tile[i]), box.low[d],
                                   box.high[d]));
    }
  });
  return imported;
}

// Without the first axis if it is that of a stationary game's only time.
StridedArray by_time(StridedArray array, bool stationary) {
  if (!stationary) return array;
  array.shape.erase(array.shape.begin());
  array.strides.erase(array.strides.begin());
  return array;
}

std::shared_ptr<double> uninitialised(size_t count) {
  return {AlignedAllocator<double>().allocate(count),
          [count](double* own) { AlignedAllocator<double>().deallocate(own, count); }};
}

}  // namespace

StridedArray strided(const StoredArray& array) {
  std::vector<int64_t> strides(array.shape.size(), 1);
  for (size_t axis = strides.size(); axis-- > 1;)
    strides[axis - 1] = strides[axis] * static_cast<int64_t>(array.shape[axis]);
  return {array.numbers.data(), array.shape, std::move(strides), array.owner};
}

StoredArray in_c_order(const StridedArray& array) {
  const auto numbers = std::make_shared<Numbers>();
  const auto append = [&](const auto& self, size_t axis, const double* first) -> void {
    if (axis == array.shape.size()) return numbers->push_back(*first);
    for (size_t index = 0; index < array.shape[axis]; ++index, first += array.strides[axis])
      self(self, axis + 1, first);
  };
  append(append, 0, array.data);
  return {array.shape, *numbers, numbers};
}

ExportedField::ExportedField(const Layout& layout)
    : layout_(layout), numbers_(uninitialised(layout.size())) {}

void ExportedField::put(const Place& at, Tile<const double> tile) const {
  const size_t classes = layout_.classes, stretch = tile.width == classes ? tile.columns() : tile.width;
  for (size_t action = 0; action < tile.actions; ++action) {
    double* to = numbers_.get() + (action * layout_.times + at.time) * tile.states * classes + at.block.first;
    for (size_t first = 0; first < tile.columns(); first += stretch, to += classes)
      std::copy_n(&tile(0, action, 0) + first, stretch, to);
  }
}

StridedArray ExportedField::array(bool stationary, bool with_actions) const {
  const auto classes = static_cast<int64_t>(layout_.classes),
             slice = classes * static_cast<int64_t>(layout_.states);
  StridedArray array{numbers_.get(),
                     shape_of(layout_, false, with_actions),
                     {slice, 1, classes, slice * layout_.times},
                     numbers_};
  array.strides.resize(array.shape.size());
  return by_time(std::move(array), stationary);
}

StridedArray exported(const Engine& engine, FieldView field, bool with_actions) {
  const ExportedField out(field.layout());
  for_places(engine, field.layout().times,
             [&](const Place& at) { out.put(at, field.tile(at.block, at.time)); });
  return out.array(engine.sizes().stationary(), with_actions);
}

StridedArray exported_neighbourhood(const Sizes& sizes, Input neighbourhood) {
  const auto numbers = uninitialised(neighbourhood.size());
  std::ranges::copy(neighbourhood, numbers.get());
  const auto classes = static_cast<int64_t>(sizes.classes);
  return by_time({numbers.get(),
                  {sizes.horizon + size_t{1}, sizes.classes, sizes.features},
                  {classes * static_cast<int64_t>(sizes.features), 1, classes},
                  numbers},
                 sizes.stationary());
}

Numbers imported_neighbourhood(const Sizes& sizes, const StridedArray& given, const std::string& name) {
  const Shape wanted =
      shape_of({sizes.horizon + 1, 1, sizes.features, sizes.classes}, sizes.stationary(), false);
  if (given.shape != wanted)
    throw BadInput(
        fmt::format("{} has the shape {}, but a neighbourhood here is {}, which is [{}class, feature]", name,
                    shape_in_words(given.shape), shape_in_words(wanted), sizes.stationary() ? "" : "time, "));
  Numbers near(sizes.neighbourhood_size());
  const int64_t lane = given.strides.end()[-2], classes = static_cast<int64_t>(sizes.classes);
  double* to = near.data();
  for (int time = 0; time <= sizes.horizon; ++time) {
    for (int64_t feature = 0; std::cmp_less(feature, sizes.features); ++feature, to += classes) {
      const double* from = given.data + time * given.strides[0] + feature * given.strides.back();
      for (int64_t d = 0; d < classes; ++d) to[d] = from[d * lane];
    }
  }
  if (kernels().all_finite(near.data(), near.size())) return near;
  const size_t index =
      std::ranges::find_if_not(near, [](double number) { return std::isfinite(number); }) - near.begin();
  throw BadInput(
      fmt::format("{}: {}class {}, feature {}: it is {}", name,
                  sizes.stationary() ? "" : fmt::format("time {}, ", index / sizes.classes / sizes.features),
                  index % sizes.classes, index / sizes.classes % sizes.features,
                  std::isnan(near[index]) ? "NaN" : "infinite"));
}

void require_policy_shape(const Shape& shape, const Problem& problem, const std::string& name) {
  const Sizes sizes = problem.stored_sizes();
  if (is_policy_shape(shape, sizes) || holds_actions(shape, problem)) return;
  if (problem.game().is_continuous())
    throw BadInput(
        fmt::format("{} has the shape {}, but the actions here are {}, as in a result's `actions`; and "
                    "probabilities of their levels are {}",
                    name, shape_in_words(shape), shape_in_words(shape_of_actions(problem, true)),
                    shape_in_words(shape_of(sizes.policy(), sizes.stationary(), true))));
  throw BadInput(fmt::format(
      "{} has the shape {}, but a policy here is {}, which is [{}class, state, action], or {} for all alike",
      name, shape_in_words(shape), shape_in_words(shape_of(sizes.policy(), sizes.stationary(), true)),
      sizes.stationary() ? "" : "time, ", shape_in_words({sizes.states, sizes.actions})));
}

void for_policy_tiles(const Engine& engine, const StridedArray& given, const std::string& name,
                      FieldSpan<double> room, const TileVisitor& visit) {
  const Sizes sizes = engine.problem().stored_sizes();
  require_policy_shape(given.shape, engine.problem(), name);
  if (holds_actions(given.shape, engine.problem()))
    throw BadInput(name + " holds actions, where the probabilities of their levels are needed");
  const PolicyRows rows(given, sizes);
  TileScratch tiles(sizes);
  std::vector<Numbers> totals(sizes.workers);
  for_places(engine, sizes.steps(), [&](const Place& at) {
    const Tile<double> tile = room.size() > 0 ? room.tile(at.block, at.time) : tiles[at];
    rows.copy(at, tile);
    if (!holds_distributions(tile, totals[at.worker])) normalise(engine, name, at, tile);
    if (visit) visit(at, tile);
  });
}

ImportedPolicy imported_policy(Engine& engine, const StridedArray& given, const std::string& name,
                               Field room) {
  const Game& game = engine.problem().game();
  if (holds_actions(given.shape, engine.problem())) return imported_actions(engine, given, name);
  const Layout layout = engine.problem().stored_sizes().policy();
  Field own = !room.empty() && room.layout().actions == layout.actions ? std::move(room) : Field(layout);
  for_policy_tiles(engine, given, name, own, {});
  if (!game.has_illegal_actions()) return {std::move(own), {}};
  ImportedPolicy imported{Field(engine.sizes().policy()), {}};
  game.slots().gather(own, imported.policy);
  imported.illegal_use = first_illegal_use(engine, own, imported.policy, name);
  return imported;
}

bool is_policy(const Engine& engine, const StridedArray& given, FieldView policy) {
  const Sizes& sizes = engine.sizes();
  if (!is_policy_shape(given.shape, sizes)) return false;
  const PolicyRows rows(given, sizes);
  if (rows.lane != 1 && sizes.classes > 1) return false;
  std::atomic<bool> same{true};
  for_places(engine, sizes.steps(), [&](const Place& at) {
    const Tile<const double> tile = policy.tile(at.block, at.time);
    const size_t states = rows.is_dense(tile.width) ? tile.states : 1;
    for (size_t action = 0; action < tile.actions && same; ++action) {
      for (size_t state = 0; state < tile.states; state += states) {
        if (std::memcmp(rows.row(at, state, action), &tile(state, action, 0),
                        states * tile.width * sizeof(double)) != 0)
          same = false;
      }
    }
  });
  return same;
}

}  // namespace gmfg::core
