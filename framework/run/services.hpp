// What the host lends to a learner: gmfg_run and gmfg_oracle, with the counts of what it used.
#pragma once

#include "answer/iterate.hpp"
#include "linear/finite_equations.hpp"
#include "model/arrays.hpp"
#include "planner/planner.hpp"
#include "run/run_log.hpp"
#include "run/stage.hpp"

namespace gmfg::core {

struct Usage {
  int64_t samples = 0, backward_passes = 0, forward_passes = 0;

  // A sweep is one pass each way.
  int64_t sweeps() const { return std::max(backward_passes, forward_passes); }
};

class ContinuousEquations;

class Services {
 public:
  // `stream` keeps the random numbers of different stages apart.
  Services(Engine& engine, Iterate& iterate, const Stage& stage, uint64_t seed, uint64_t stream, bool warm,
           double reward_scale, RunLog* log = nullptr);
  Services(const Services&) = delete;
  Services& operator=(const Services&) = delete;

  const gmfg_run* table() const { return &run_; }
  // Adds what was used since the last call.
  void collect(Usage& usage);

  // For a learner that works on users' arrays: `body` gets the model and the published policy. If it returns
  // an array, that is the next policy.
  using ArrayStep = std::function<StridedArray(const std::shared_ptr<Model>& model, StridedArray policy)>;
  void step_on_arrays(const ArrayStep& body);

 private:
  struct alignas(64) Worker {
    int64_t samples = 0, unpolled_samples = 0;
    SuccessorLists lists;
    LegalTile legal;
  };
  // Turns a member function into an ABI function that takes the context first and the error last.
  // Its time counts as this work. Those that may be called concurrently count as the learner's.
  template <auto Member, Work Kind = Work::learner>
  struct Lent;

  Block checked_block(size_t index, int time, int times) const;
  // Fails if the objective is social.
  void refuse_tolls(const char* what) const;
  Input as_neighbourhood(const double* numbers) const;

  void publish_policy(size_t block, int32_t time, const double* tile);
  void publish_population(const double* population);
  void parallel_for(size_t count, double cost, gmfg_task task, void* user);
  void neighbourhood(const double* population, const double* policy, double* out);
  void neighbourhood_range(double* least, double* greatest);
  void apply_policy(int64_t iteration, size_t count, const double* values, double* probabilities);
  void legal(size_t worker, size_t block, int32_t time, const double* neighbourhood, double* tile);
  void simulate(size_t worker, size_t block, int32_t time, const double* neighbourhood,
                const gmfg_agents* agents);
  void imagine(const gmfg_surrogate* asked, gmfg_run_visitor visit, void* user);
  void delegate(const gmfg_delegation* asked);
  void start_equations(double* neighbourhood, gmfg_start* facts);
  EquilibriumEquations& equations();
  void residual(const double* neighbourhood, double damping, double* out);
  void product(const double* direction, double* change);
  void transposed_product(const double* weights, double* out);
  void publish_response();
  FiniteEquations& finite_equations();
  void response(double* policy, double* population);
  void factor(const double* diagonal, int32_t* sign);
  void factor_tangent(const gmfg_tangent* asked, const double* diagonal, int32_t* sign);
  void solve(const double* right, double* solution);
  void log(const gmfg_step* step);
  void lend_equations();
  TangentSweeps& tangents();
  void lend_oracle();
  void backward(const gmfg_backward* asked);
  void forward(const gmfg_forward* asked);
  void induced(const double** population, const double** neighbourhood);
  void exploitability(const double* policy, const double* population, const double* neighbourhood,
                      double* gain);
  void linearise(const gmfg_point* asked);
  void tangent(const gmfg_tangent* asked);

  Engine& engine_;

  Iterate& iterate_;
  const Stage& stage_;
  const Sizes& sizes_;
  const Instance* operator_;
  gmfg_policy operator_table_{};
  bool marks_illegal_;
  uint64_t seed_, stream_;
  std::vector<Worker> workers_;
  std::unique_ptr<TangentSweeps> tangents_;  // from the first linearisation on
  bool linearises_;
  Field population_change_;  // for the planner, if the learner does not ask for it
  Usage usage_;
  gmfg_declarations declarations_ = sized<gmfg_declarations>();
  double reward_scale_;
  RunLog* log_;
  TileScratch with_prior_;  // what a visitor sees, if there is a prior
  DirectSolver direct_solver_{engine_};
  // At most one of them, from `start` on.
  std::shared_ptr<ContinuousEquations> continuous_equations_;
  std::optional<FiniteEquations> finite_equations_;
  gmfg_equations lent_equations_{};
  gmfg_oracle oracle_ = sized<gmfg_oracle>();
  gmfg_run run_ = sized<gmfg_run>();
};

}  // namespace gmfg::core
