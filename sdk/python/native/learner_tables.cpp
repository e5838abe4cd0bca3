// The ABI over a BoundLearner and a BoundOperator of gmfg._plugins.learner.
#include <gmfg/learner.hpp>

#include "calls.hpp"
#include "plugin_record.hpp"

namespace gmfg::python {
namespace {

struct OperatorInstance : Instance {
  using Instance::Instance;

  const void* table(std::string_view name) const override {
    static constexpr gmfg_policy policy{
        sizeof policy, [](const void* self, int64_t iteration, size_t actions, size_t count,
                          const double* values, double* probabilities, gmfg_error* error) {
          return in_python(error, [&] {
            copy_out(of(self).bound.attr("apply")(iteration, actions, copy_of(values, actions * count)),
                     actions * count, probabilities);
          });
        }};
    return name == GMFG_TABLE_POLICY ? &policy : nullptr;
  }
};

class LearnerInstance : public Instance {
 public:
  using Instance::Instance;

  const void* table(std::string_view name) const override {
    static constexpr gmfg_learner learner{sizeof learner, needs, start, iterate, state, action_values};
    return name == GMFG_TABLE_LEARNER ? &learner : nullptr;
  }

 private:
  static LearnerInstance& learner(void* self) {
    return static_cast<LearnerInstance&>(*static_cast<Instance*>(self));
  }

  static gmfg_status needs(const void* self, const gmfg_sizes* sizes, gmfg_needs* needs, gmfg_error* error) {
    return in_python(error, [&] {
      constexpr double usual_arrays = 6;
      needs->model = needs->heeds_legality = needs->takes_entropy = 1;
      needs->iterations = nb::cast<int64_t>(of(self).bound.attr("iterations"));
      needs->evaluate_every = nb::cast<int64_t>(of(self).bound.attr("evaluate_every"));
      needs->bytes = usual_arrays * Sizes{*sizes}.policy().bytes();
    });
  }

  // body(model, policy) runs with the GIL, and gives what binding::step_on_arrays wants.
  template <class Body>
  static gmfg_status on_arrays(const gmfg_run& run, gmfg_error* error, const Body& body) {
    return guarded(error, [&] {
      binding::step_on_arrays(run, [&](const Model& model, const binding::StridedArray& policy) {
        const InLearner nested;
        const nb::gil_scoped_acquire gil;
        try {
          return body(model, numpy_of(policy));
        } catch (const nb::python_error& fault) {
          rethrow(fault, false);
        }
      });
    });
  }

  static gmfg_status start(void* self, const gmfg_run* run, gmfg_error* error) {
    return on_arrays(*run, error, [&](const Model& model, const nb::object& policy) {
      uint64_t seed = 0;
      run->random_keys(run->context, 0, 0, 1, &seed);
      of(self).bound.attr("start")(Model(model), policy, seed);
      return binding::StridedArray();
    });
  }

  static gmfg_status iterate(void* self, const gmfg_run* run, gmfg_iteration* /*iteration*/,
                             gmfg_error* error) {
    return on_arrays(*run, error, [&](const Model& /*model*/, const nb::object& policy) {
      nb::object& latest = learner(self).latest_ = of(self).bound.attr("step")(policy);
      binding::StridedArray next = view_of(latest);
      next.owner = {std::shared_ptr<void>(), &latest};
      return next;
    });
  }

  static gmfg_status state(void* self, const gmfg_archive* archive, gmfg_error* error) {
    const auto transfer = [&] {
      constexpr size_t piece = 1U << 20U;  // so a damaged length costs no memory
      std::string bytes = archive->restoring != 0 ? "" : text_of(of(self).bound.attr("saved")());
      uint64_t length = bytes.size();
      call(archive->transfer, archive->context, &length, sizeof length);
      for (size_t first = 0; first < length; first += piece) {
        const size_t count = std::min<size_t>(piece, length - first);
        bytes.resize(std::max(bytes.size(), first + count));
        call(archive->transfer, archive->context, &bytes[first], count);
      }
      if (archive->restoring != 0) of(self).bound.attr("restore")(bytes_of(bytes));
    };
    return in_python(error, transfer, true);
  }

  static gmfg_status action_values(void* /*self*/, const gmfg_run* lent, double* field, gmfg_error* error) {
    return guarded(error, [&] {
      const Run run(*lent);
      run.oracle().action_values({run.neighbourhood()}, {field, run.sizes().policy()});
    });
  }

  nb::object latest_;  // the policy that the host is reading
};

}  // namespace

Instance* new_policy(nb::object bound) { return new OperatorInstance(std::move(bound)); }
Instance* new_learner(nb::object bound) { return new LearnerInstance(std::move(bound)); }

}  // namespace gmfg::python
