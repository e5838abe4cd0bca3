// A graphon with the host's fallbacks for what it lacks, quadrature and a dense product, and with its
// answers checked.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>
#include <map>
#include <mutex>

#include "loading/adjoint_product.hpp"

namespace gmfg::core {

class CompleteGraphon {
 public:
  // `parts` are the graphons that are its parameters.
  CompleteGraphon(Handle plugin, std::vector<const CompleteGraphon*> parts,
                  std::function<void(const std::string&)> warn);

  // The plugin's own abilities.
  Graphon& own() { return own_; }
  const Graphon& own() const { return own_; }

  void weights(double u, Input v, Output out, Time time) const;
  void integrals(double u, Input edges, Output out, Time time) const;
  // The integrals from W alone, by adaptive quadrature.
  void quadrature(double u, Input edges, Output out, Time time) const;
  // Row d of the matrix w, without the plugin's product.
  void matrix_row(const Partition& partition, size_t label_class, Output out, Time time) const;

  // The plugin's own groups, or else those of its parts.
  LabelGroups groups() const;
  void lend_groups(gmfg_groups& out) { lent_groups_.fill(groups(), out); }

  void prepare(const Partition& partition);
  void multiply(Input in, Output out, Time time) const;
  // See gmfg_product.
  void multiply_adjoint(Input in, Output out, Time time) const;
  bool dense() const { return !matrices_.empty(); }
  // Then this writes the entries of some classes alone.
  void multiply_dense(size_t first, size_t count, Input in, Output out, Time time) const;
  size_t classes() const { return classes_; }

  // All this behind the ABI, for a plugin that takes this graphon as a parameter.
  Handle handle();

 private:
  bool product_fits(const Partition& partition) const;

  Graphon own_;
  std::vector<const CompleteGraphon*> parts_;
  LentGroups lent_groups_;
  std::function<void(const std::string&)> warn_;
  size_t classes_ = 0;
  Partition partition_;
  std::vector<Numbers> matrices_;  // one for each time, or one for all
  mutable std::mutex mutex_;
  mutable std::map<int, Product>
      adjoints_;  // likewise, from their first use on, unless the plugin has its own
};

}  // namespace gmfg::core
