// The graphons of a run, and the groups and nodes that its classes must follow.
#pragma once

#include <map>

#include <mutex>
#include "config/experiment.hpp"
#include "labels/division.hpp"
#include "labels/link_product.hpp"
#include "loading/instance.hpp"

namespace gmfg::core {

// One graphon, with its name before its faults.
class Layer {
 public:
  Layer(const Node& entry, const Registry& registry) : instance_(entry, GMFG_KIND_GRAPHON, registry) {}

  const Instance& instance() const { return instance_; }
  bool is_network() const { return own().is_network(); }
  bool varies_in_time() const { return own().varies_in_time(); }
  // For a further network: finds its nodes among those that make the classes.
  void match(const Nodes& common, const std::string& their_place, Console& console);
  // Of a network: row i holds the weights w with which the common node i feels the others.
  SparseMatrix feelings(Time time, size_t nodes) const;

  void prepare(const Partition& partition, const Nodes* common);
  void multiply(Input in, Output out, Time time) const;
  // See gmfg_product.
  void multiply_adjoint(Input in, Output out, Time time);
  // Whether the blocks can share a product of so many rows. If so, it gets ready for the next function.
  bool prepare_blocks(size_t rows);
  // Writes the share of the product that falls to this block.
  void multiply(const Block& block, Input in, Output out, Time time) const;
  void weights(double u, Input v, Output out, Time time) const;
  // About the nanoseconds that a product takes for one number.
  double cost_of_class() const;

 private:
  const Graphon& own() const { return instance_.graphon().own(); }
  size_t class_at(double label) const;
  void take_links();
  // Of a network: w between the classes.
  SparseMatrix class_matrix(Time time) const;

  Instance instance_;
  std::vector<uint32_t>
      common_nodes_;  // for each of its own; empty if its nodes and classes are the common ones
  Partition partition_;
  const Nodes* common_ = nullptr;
  std::vector<SparseMatrix> matrices_;  // then w between the classes, for each time or for all
  bool may_use_links_ = false;          // its classes are its nodes, and take_links() has not run
  std::optional<LinkProduct> links_;
  std::map<int, Product> adjoints_;  // of a network, from their first use on
  std::mutex mutex_;                 // for those two, since models on several threads may share the layer
};

class Layers {
 public:
  // The first network among them gives the nodes.
  Layers(const Experiment& experiment, const Plugin& game, Console& console);

  // Integrates the graphons over these classes, unless that is done.
  void prepare(const Partition& classes);

  size_t size() const { return layers_.size(); }
  Layer& operator[](size_t index) const { return *layers_[index]; }
  // Null unless one is a network.
  const Nodes* nodes() const { return nodes_ ? &*nodes_ : nullptr; }
  const LabelGroups& groups() const { return groups_; }

 private:
  void follow_network(const Experiment& experiment, const Layer& leader, Console& console);
  void join_groups(const Experiment& experiment, const Plugin& game);

  std::vector<double> edges_, labels_;  // of the partition, which must outlive the plugins
  std::vector<std::unique_ptr<Layer>> layers_;
  std::optional<Nodes> nodes_;
  LabelGroups groups_;
  bool prepared_ = false;
  std::mutex mutex_;
};

}  // namespace gmfg::core
