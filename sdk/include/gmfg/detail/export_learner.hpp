// The ABI table of a learner written as gmfg/learner.hpp describes.
#pragma once

#include <gmfg/detail/description.hpp>
#include <gmfg/learner.hpp>

namespace gmfg::detail {

template <class L>
struct LearnerExport {
  static constexpr uint32_t kind = GMFG_KIND_LEARNER;

  static L& learner(void* self) { return Instance<L>::of(self).plugin; }

  static gmfg_status needs(const void* self, const gmfg_sizes* sizes, gmfg_needs* out, gmfg_error* error) {
    return guarded(error, [&] {
      const Needs needs = Instance<L>::of(self).plugin.needs(Sizes{*sizes});
      out->model = needs.model;
      out->takes_policy = needs.optional_policy || needs.default_policy != nullptr;
      out->default_policy = needs.default_policy;
      out->iterations = needs.iterations;
      out->evaluate_every = needs.evaluate_every;
      out->bytes = needs.bytes;
      if (out->size <= offsetof(gmfg_needs, heeds_legality)) return;  // a host of version 1.0
      out->heeds_legality = needs.heeds_legality;

      out->linearises = needs.linearises;
      out->state_version = needs.state_version;
      if (out->size < sizeof *out) return;
      out->solves_equations = needs.solves_equations;
      out->takes_entropy = needs.takes_entropy;
    });
  }

  static gmfg_status start(void* self, const gmfg_run* run, gmfg_error* error) {
    return guarded(error, [&] { learner(self).start(Run(*run)); });
  }

  static gmfg_status iterate(void* self, const gmfg_run* run, gmfg_iteration* abi, gmfg_error* error) {
    return guarded(error, [&] {
      Iteration iteration{abi->number, abi->watched != 0};
      learner(self).iterate(Run(*run), iteration);
      abi->finished = iteration.finished;
    });
  }

  [[gnu::cold]] static gmfg_status state(void* self, const gmfg_archive* abi, gmfg_error* error) {
    return guarded(error, [&] {
      Archive archive(*abi);
      learner(self).state(archive);
    });
  }

  static constexpr decltype(gmfg_learner::action_values) action_values() {
    if constexpr (requires { &L::action_values; }) {
      return [](void* self, const gmfg_run* abi, double* field, gmfg_error* error) {
        return guarded(error, [&] {
          const Run run(*abi);
          learner(self).action_values(run, FieldSpan<double>(field, run.sizes().policy()));
        });
      };
    }
    return nullptr;
  }

  static const void* table(const void* /*self*/, const char* name) {
    static constexpr gmfg_learner learner{sizeof learner, needs, start, iterate, state, action_values()};
    return std::string_view(name) == GMFG_TABLE_LEARNER ? &learner : nullptr;
  }
};

}  // namespace gmfg::detail
