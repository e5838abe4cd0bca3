// The types in which a graphon is written. A graphon is a struct with the const (or static) member
//
//   double weight(double u, double v[, Time])                     W(u, v), the influence of v on u
//
// and, where it wants them:
//
//   double integral(double u, double from, double to[, Time])     exact cells instead of quadrature
//   bool prepare(const Partition&)                                not const; false asks for a dense product
//   void multiply(Input in, Output out[, Time])                   out = w in, faster than O(D^2)
//   bool varies_in_time()                                         otherwise, whether weight() takes Time
//   Nodes group(size_t classes), gmfg_links links([Time])         a network; group() is not const
//   bool is_network()                                             if only some instances are one
//
// If W jumps at certain labels, name in describe() a member that returns them, and the classes will follow:
//
//   s.groups(&MyGraphon::communities);                            LabelGroups communities() const
//
// With `s.multiplies_many_rows()`, multiply() gets several rows of D numbers at once, for SIMD across them.
// Where the product is not symmetric, `s.adjoint_product` keeps the social optimum as fast as the
// equilibrium.
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/game.hpp>
#include <gmfg/table.hpp>

#include <span>
#include <string>
#include <vector>

namespace gmfg {

using Input = std::span<const double>;
using Output = std::span<double>;

// The label classes. A Partition may be copied and kept.
class Partition {
 public:
  Partition() = default;
  explicit Partition(const gmfg_partition& abi) : abi_(abi) {}

  size_t classes() const { return abi_.classes; }
  double label(size_t label_class) const { return abi_.labels[label_class]; }
  double lower(size_t label_class) const { return abi_.edges[label_class]; }
  double upper(size_t label_class) const { return abi_.edges[label_class + 1]; }
  double width(size_t label_class) const {
    return equal() ? 1.0 / static_cast<double>(classes()) : upper(label_class) - lower(label_class);
  }
  bool equal() const { return abi_.equal != 0; }
  bool midpoint() const { return abi_.quadrature == GMFG_QUADRATURE_MIDPOINT; }
  int horizon() const { return abi_.horizon; }
  const gmfg_partition& abi() const { return abi_; }

 private:
  gmfg_partition abi_{};
};

// Views into arrays that the graphon keeps.
struct Nodes {
  size_t classes = 0;
  std::span<const char* const> ids;
  std::span<const uint32_t> class_of;

  void fill(gmfg_nodes& abi) const {
    abi.count = ids.size();
    abi.classes = classes;
    abi.ids = ids.data();
    abi.class_of = class_of.data();
  }
};

// Consecutive intervals of labels, such as age groups. See gmfg_groups.
struct LabelGroups {
  std::vector<double> edges;         // from 0 to 1, such as {0, 0.2, 1}; empty states nothing
  std::vector<std::string> names{};  // one for each group, or none
  bool are_classes = false;          // one class for each, unless the user names a number

  size_t count() const { return edges.empty() ? 0 : edges.size() - 1; }
};

// Keeps groups in the form in which they cross the ABI.
class LentGroups {
 public:
  void fill(LabelGroups groups, gmfg_groups& abi) {
    if (!groups.names.empty() && groups.names.size() != groups.count())
      throw std::logic_error("its groups need one name each, and one edge more than there are groups");
    groups_ = std::move(groups);
    names_.clear();
    for (const std::string& name : groups_.names) names_.push_back(name.c_str());
    abi.are_classes = groups_.are_classes ? 1 : 0;
    abi.count = groups_.count();
    abi.edges = groups_.edges.data();
    abi.names = names_.empty() ? nullptr : names_.data();
  }

 private:
  LabelGroups groups_;
  std::vector<const char*> names_;
};

// Another graphon, as a parameter.
class Graphon {
 public:
  Graphon() = default;
  explicit Graphon(Handle handle)
      : self_(handle.self),
        graphon_(handle.table<gmfg_graphon>(GMFG_TABLE_GRAPHON)),
        cells_(handle.table<gmfg_cells>(GMFG_TABLE_CELLS)),
        product_(handle.table<gmfg_product>(GMFG_TABLE_PRODUCT)),
        network_(handle.table<gmfg_network>(GMFG_TABLE_NETWORK)),
        grouping_(handle.table<gmfg_grouping>(GMFG_TABLE_GROUPING)) {}

  bool varies_in_time() const {
    return graphon_.varies_in_time != nullptr && graphon_.varies_in_time(self_) != 0;
  }
  void weights(double u, Input v, Output out, Time time) const {
    call(graphon_.weights, self_, time.value, u, v.size(), v.data(), out.data());
  }
  double weight(double u, double v, Time time) const {
    double result = 0;
    weights(u, {&v, 1}, {&result, 1}, time);
    return result;
  }

  bool has_integrals() const { return cells_.integrals != nullptr; }
  void integrals(double u, Input edges, Output out, Time time) const {
    call(cells_.integrals, self_, time.value, u, out.size(), edges.data(), out.data());
  }
  double integral(double u, double from, double to, Time time) const {
    const double edges[] = {from, to};
    double result = 0;
    integrals(u, edges, {&result, 1}, time);
    return result;
  }

  bool prepare(const Partition& partition) {
    if (product_.prepare == nullptr || product_.multiply == nullptr) return false;
    int32_t accepted = 1;
    call(product_.prepare, self_, &partition.abi(), &accepted);
    classes_ = partition.classes();
    return accepted != 0;
  }
  // `in` and `out` hold one or more rows of D numbers.
  void multiply(Input in, Output out, Time time) const {
    call(product_.multiply, self_, time.value, in.size() / classes_, in.data(), out.data());
  }

  // A graphon that arrives as a parameter always has it.
  bool has_adjoint() const { return product_.multiply_adjoint != nullptr; }
  void multiply_adjoint(Input in, Output out, Time time) const {
    call(product_.multiply_adjoint, self_, time.value, in.size() / classes_, in.data(), out.data());
  }

  bool is_network() const { return network_.group != nullptr && network_.links != nullptr; }
  Nodes group(size_t classes) {
    auto nodes = sized<gmfg_nodes>();
    call(network_.group, self_, classes, &nodes);
    return {nodes.classes, {nodes.ids, nodes.count}, {nodes.class_of, nodes.count}};
  }
  gmfg_links links(Time time) const {
    gmfg_links links{};
    call(network_.links, self_, time.value, &links);
    return links;
  }

  bool has_groups() const { return grouping_.groups != nullptr; }
  LabelGroups groups() const {
    auto stated = sized<gmfg_groups>();
    if (has_groups()) call(grouping_.groups, self_, &stated);
    if (stated.count == 0) return {};
    if (stated.edges == nullptr) throw std::runtime_error("its groups have no edges");
    LabelGroups groups{{stated.edges, stated.edges + stated.count + 1}, {}, stated.are_classes != 0};
    for (size_t i = 0; stated.names != nullptr && i < stated.count; ++i)
      groups.names.emplace_back(stated.names[i] != nullptr ? stated.names[i] : "");
    return groups;
  }

 private:
  void* self_ = nullptr;
  gmfg_graphon graphon_{};
  gmfg_cells cells_{};
  gmfg_product product_{};
  gmfg_network network_{};
  gmfg_grouping grouping_{};
  size_t classes_ = 0;
};

}  // namespace gmfg
