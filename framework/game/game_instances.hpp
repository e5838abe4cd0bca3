// The live instances of a game: one, or one for each set of parameters that some class has.
#pragma once

#include <optional>

#include "game/batch.hpp"
#include "labels/class_values.hpp"
#include "loading/instance.hpp"

namespace gmfg::core {

struct Variant {
  void* self;
  gmfg_game game;
  gmfg_model model;
  gmfg_simulator simulator;
  gmfg_legality legality;
  gmfg_derived derived;
  gmfg_features features;
  gmfg_continuous continuous;
  gmfg_outputs outputs;
  gmfg_box box{};  // of 0 dimensions if the actions are finite

  explicit Variant(Handle handle);
};

class GameInstances {
 public:
  // `names` are those of the classes, if they have any.
  GameInstances(const Node& entry, const std::vector<ClassValues>& varying,
                std::span<const std::string> names, std::optional<int> horizon, const Registry& registry);

  // That of the first class.
  const Instance& instance() const { return instance_; }
  const Variant& first() const { return variants_[0]; }
  bool differ() const { return variants_.size() > 1; }
  const Variant& of_class(size_t label_class) const {
    return variants_[differ() ? variant_of_[label_class] : 0];
  }

  int horizon() const { return horizon_; }
  // Its flags hold for each instance alone.
  const gmfg_game_shape& shape() const { return shape_; }
  uint32_t legality_ignores() const { return legality_ignores_; }
  uint32_t features_ignore() const { return features_ignore_; }

  // The numbers [count][D] by which the first instance serves all classes; empty if it cannot.
  const Numbers& own_numbers() const { return own_numbers_; }
  size_t classes() const { return variant_of_.size(); }

 private:
  void choose_horizon(std::optional<int> asked);
  void add(void* self, const std::string& whose);
  void gather_own_numbers();

  Instance instance_;
  std::vector<Instance::Self> others_;
  std::vector<Variant> variants_;
  std::vector<uint32_t> variant_of_;
  int horizon_ = 0;
  bool is_usual_horizon_ = false;  // the user named none
  gmfg_game_shape shape_{};
  uint32_t legality_ignores_ = ignores_all, features_ignore_ = ignores_all;
  Numbers own_numbers_;
};

}  // namespace gmfg::core
