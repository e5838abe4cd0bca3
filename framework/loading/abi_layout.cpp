// The layout of ABI version 1 on 64-bit machines. A line here never changes; a new member adds one.
#include <gmfg/abi.h>

static_assert(sizeof(void*) == 8 && GMFG_ABI_MAJOR == 1);
static_assert(sizeof(gmfg_error) == 1088 && offsetof(gmfg_error, parameter) == 1024);
static_assert(sizeof(gmfg_parameter) >= 72 && offsetof(gmfg_parameter, type) == 4 &&
              offsetof(gmfg_parameter, name) == 8 && offsetof(gmfg_parameter, help) == 16 &&
              offsetof(gmfg_parameter, default_yaml) == 24 && offsetof(gmfg_parameter, flags) == 32 &&
              offsetof(gmfg_parameter, list_depth) == 36 && offsetof(gmfg_parameter, plugin_kind) == 40 &&
              offsetof(gmfg_parameter, minimum) == 48 && offsetof(gmfg_parameter, maximum) == 56 &&
              offsetof(gmfg_parameter, choices) == 64);
static_assert(sizeof(gmfg_value) >= 56 && offsetof(gmfg_value, count) == 4 &&
              offsetof(gmfg_value, items) == 8 && offsetof(gmfg_value, integer) == 16 &&
              offsetof(gmfg_value, real) == 24 && offsetof(gmfg_value, text) == 32 &&
              offsetof(gmfg_value, instance) == 40 && offsetof(gmfg_value, table) == 48);
static_assert(sizeof(gmfg_host) >= 40 && offsetof(gmfg_host, vector_bits) == 4 &&
              offsetof(gmfg_host, memory_limit) == 8 && offsetof(gmfg_host, context) == 16 &&
              offsetof(gmfg_host, log) == 24 && offsetof(gmfg_host, softmax) == 32);
static_assert(sizeof(gmfg_plugin) >= 72 && offsetof(gmfg_plugin, kind) == 4 &&
              offsetof(gmfg_plugin, name) == 8 && offsetof(gmfg_plugin, version) == 16 &&
              offsetof(gmfg_plugin, description) == 24 && offsetof(gmfg_plugin, parameters) == 32 &&
              offsetof(gmfg_plugin, parameter_count) == 40 && offsetof(gmfg_plugin, create) == 48 &&
              offsetof(gmfg_plugin, destroy) == 56 && offsetof(gmfg_plugin, table) == 64);
static_assert(sizeof(gmfg_library) >= 24 && offsetof(gmfg_library, abi_major) == 4 &&
              offsetof(gmfg_library, abi_minor) == 6 && offsetof(gmfg_library, plugin_count) == 8 &&
              offsetof(gmfg_library, plugins) == 16);
static_assert(sizeof(gmfg_game_shape) >= 28 && offsetof(gmfg_game_shape, states) == 4 &&
              offsetof(gmfg_game_shape, actions) == 8 && offsetof(gmfg_game_shape, features) == 12 &&
              offsetof(gmfg_game_shape, reward_ignores) == 16 &&
              offsetof(gmfg_game_shape, transition_ignores) == 20 &&
              offsetof(gmfg_game_shape, has_terminal_reward) == 24);
static_assert(sizeof(gmfg_item) == 128 && offsetof(gmfg_item, coordinate) == 120);
static_assert(sizeof(gmfg_game) >= 48 && offsetof(gmfg_game, default_horizon) == 4 &&
              offsetof(gmfg_game, shape) == 8 && offsetof(gmfg_game, initial) == 16 &&
              offsetof(gmfg_game, features) == 24 && offsetof(gmfg_game, describe_state) == 32 &&
              offsetof(gmfg_game, describe_action) == 40);
static_assert(sizeof(gmfg_batch) >= 40 && offsetof(gmfg_batch, time) == 4 &&
              offsetof(gmfg_batch, count) == 8 && offsetof(gmfg_batch, labels) == 16 &&
              offsetof(gmfg_batch, neighbourhood) == 24 && offsetof(gmfg_batch, stride) == 32);
static_assert(sizeof(gmfg_pairs) == 16 && offsetof(gmfg_pairs, states) == 4 &&
              offsetof(gmfg_pairs, first_action) == 8 && offsetof(gmfg_pairs, actions) == 12);
static_assert(sizeof(gmfg_successors) == 32 && offsetof(gmfg_successors, used) == 8 &&
              offsetof(gmfg_successors, states) == 16 && offsetof(gmfg_successors, probabilities) == 24);
static_assert(sizeof(gmfg_model) >= 32 && offsetof(gmfg_model, rewards) == 8 &&
              offsetof(gmfg_model, transitions) == 16 && offsetof(gmfg_model, terminal_rewards) == 24);
static_assert(sizeof(gmfg_agents) == 48 && offsetof(gmfg_agents, states) == 8 &&
              offsetof(gmfg_agents, actions) == 16 && offsetof(gmfg_agents, seeds) == 24 &&
              offsetof(gmfg_agents, next_states) == 32 && offsetof(gmfg_agents, rewards) == 40);
static_assert(sizeof(gmfg_simulator) >= 16 && offsetof(gmfg_simulator, step) == 8);
static_assert(sizeof(gmfg_graphon) >= 24 && offsetof(gmfg_graphon, weights) == 8 &&
              offsetof(gmfg_graphon, varies_in_time) == 16);
static_assert(sizeof(gmfg_cells) >= 16 && offsetof(gmfg_cells, integrals) == 8);
static_assert(sizeof(gmfg_partition) >= 40 && offsetof(gmfg_partition, quadrature) == 4 &&
              offsetof(gmfg_partition, classes) == 8 && offsetof(gmfg_partition, edges) == 16 &&
              offsetof(gmfg_partition, labels) == 24 && offsetof(gmfg_partition, horizon) == 32 &&
              offsetof(gmfg_partition, equal) == 36);
static_assert(sizeof(gmfg_product) >= 24 && offsetof(gmfg_product, prepare) == 8 &&
              offsetof(gmfg_product, multiply) == 16);
static_assert(sizeof(gmfg_nodes) >= 40 && offsetof(gmfg_nodes, count) == 8 &&
              offsetof(gmfg_nodes, classes) == 16 && offsetof(gmfg_nodes, ids) == 24 &&
              offsetof(gmfg_nodes, class_of) == 32);
static_assert(sizeof(gmfg_links) == 24 && offsetof(gmfg_links, neighbours) == 8 &&
              offsetof(gmfg_links, weights) == 16);
static_assert(sizeof(gmfg_network) >= 24 && offsetof(gmfg_network, group) == 8 &&
              offsetof(gmfg_network, links) == 16);
static_assert(sizeof(gmfg_policy) >= 16 && offsetof(gmfg_policy, apply) == 8);
static_assert(sizeof(gmfg_sizes) >= 64 && offsetof(gmfg_sizes, horizon) == 4 &&
              offsetof(gmfg_sizes, classes) == 8 && offsetof(gmfg_sizes, block_width) == 16 &&
              offsetof(gmfg_sizes, states) == 24 && offsetof(gmfg_sizes, actions) == 32 &&
              offsetof(gmfg_sizes, features) == 40 && offsetof(gmfg_sizes, workers) == 48 &&
              offsetof(gmfg_sizes, discount) == 56);
static_assert(sizeof(gmfg_needs) >= 48 && offsetof(gmfg_needs, model) == 4 &&
              offsetof(gmfg_needs, takes_policy) == 8 && offsetof(gmfg_needs, default_policy) == 16 &&
              offsetof(gmfg_needs, iterations) == 24 && offsetof(gmfg_needs, evaluate_every) == 32 &&
              offsetof(gmfg_needs, bytes) == 40);
static_assert(sizeof(gmfg_backward) >= 72 && offsetof(gmfg_backward, neighbourhood) == 8 &&
              offsetof(gmfg_backward, policy) == 16 && offsetof(gmfg_backward, temperature) == 24 &&
              offsetof(gmfg_backward, log_prior) == 32 && offsetof(gmfg_backward, response) == 40 &&
              offsetof(gmfg_backward, values) == 48 && offsetof(gmfg_backward, visit) == 56 &&
              offsetof(gmfg_backward, user) == 64);
static_assert(sizeof(gmfg_forward) >= 72 && offsetof(gmfg_forward, policy) == 8 &&
              offsetof(gmfg_forward, frozen) == 16 && offsetof(gmfg_forward, restart) == 24 &&
              offsetof(gmfg_forward, population) == 32 && offsetof(gmfg_forward, neighbourhood) == 40 &&
              offsetof(gmfg_forward, values) == 48 && offsetof(gmfg_forward, visit) == 56 &&
              offsetof(gmfg_forward, user) == 64);
static_assert(sizeof(gmfg_oracle) >= 40 && offsetof(gmfg_oracle, backward) == 8 &&
              offsetof(gmfg_oracle, forward) == 16 && offsetof(gmfg_oracle, induced) == 24 &&
              offsetof(gmfg_oracle, exploitability) == 32);
static_assert(sizeof(gmfg_run) >= 128 && offsetof(gmfg_run, warm) == 4 &&
              offsetof(gmfg_run, action_features) == 8 && offsetof(gmfg_run, context) == 16 &&
              offsetof(gmfg_run, sizes) == 24 && offsetof(gmfg_run, initial) == 32 &&
              offsetof(gmfg_run, oracle) == 40 && offsetof(gmfg_run, policy) == 48 &&
              offsetof(gmfg_run, population) == 56 && offsetof(gmfg_run, publish_policy) == 64 &&
              offsetof(gmfg_run, publish_population) == 72 && offsetof(gmfg_run, parallel_for) == 80 &&
              offsetof(gmfg_run, random_keys) == 88 && offsetof(gmfg_run, neighbourhood) == 96 &&
              offsetof(gmfg_run, neighbourhood_range) == 104 && offsetof(gmfg_run, apply_policy) == 112 &&
              offsetof(gmfg_run, simulate) == 120);
static_assert(sizeof(gmfg_iteration) >= 24 && offsetof(gmfg_iteration, watched) == 4 &&
              offsetof(gmfg_iteration, finished) == 8 && offsetof(gmfg_iteration, number) == 16);
static_assert(sizeof(gmfg_entries) == 32 && offsetof(gmfg_entries, lanes) == 8 &&
              offsetof(gmfg_entries, states) == 16 && offsetof(gmfg_entries, actions) == 24);
static_assert(sizeof(gmfg_lists) == 40 && offsetof(gmfg_lists, used) == 8 &&
              offsetof(gmfg_lists, ends) == 16 && offsetof(gmfg_lists, states) == 24 &&
              offsetof(gmfg_lists, probabilities) == 32);
static_assert(offsetof(gmfg_box, dimensions) == 4 && offsetof(gmfg_box, low) == 8 &&
              offsetof(gmfg_box, high) == 32 && offsetof(gmfg_box, bounds_ignore) == 56 &&
              offsetof(gmfg_box, features_ignore) == 60 && offsetof(gmfg_box, features_read_action) == 64);
static_assert(offsetof(gmfg_continuous, box) == 8 && offsetof(gmfg_continuous, bounds) == 16 &&
              offsetof(gmfg_continuous, rewards) == 24 && offsetof(gmfg_continuous, transitions) == 32 &&
              offsetof(gmfg_continuous, features) == 40);
static_assert(offsetof(gmfg_outputs, count) == 8 && offsetof(gmfg_outputs, names) == 16 &&
              offsetof(gmfg_outputs, read_action) == 24 && offsetof(gmfg_outputs, values) == 32);
static_assert(offsetof(gmfg_start, exploitability) == 8 && offsetof(gmfg_start, reward_scale) == 16 &&
              offsetof(gmfg_start, least_size) == 24);
static_assert(offsetof(gmfg_equations, continuous) == 4 && offsetof(gmfg_equations, factor_cost) == 8 &&
              offsetof(gmfg_equations, own_damping) == 16 && offsetof(gmfg_equations, start) == 24 &&
              offsetof(gmfg_equations, residual) == 32 && offsetof(gmfg_equations, product) == 40 &&
              offsetof(gmfg_equations, publish) == 48 && offsetof(gmfg_equations, transposed_product) == 56 &&
              offsetof(gmfg_equations, response) == 64 && offsetof(gmfg_equations, factor) == 72 &&
              offsetof(gmfg_equations, solve) == 80 && offsetof(gmfg_equations, factor_tangent) == 88 &&
              offsetof(gmfg_equations, pass_cost) == 96);
static_assert(offsetof(gmfg_step, method) == 8 && offsetof(gmfg_step, residual) == 16 &&
              offsetof(gmfg_step, length) == 24 && offsetof(gmfg_step, linear_iterations) == 32 &&
              offsetof(gmfg_step, damping) == 40);
static_assert(offsetof(gmfg_needs, solves_equations) == 64 && offsetof(gmfg_needs, takes_entropy) == 68 &&
              offsetof(gmfg_archive, restoring) == 24 && offsetof(gmfg_run, equations) == 168 &&
              offsetof(gmfg_run, entropy) == 176 && offsetof(gmfg_run, log) == 184);
static_assert(sizeof(gmfg_archive) >= 24 && offsetof(gmfg_archive, context) == 8 &&
              offsetof(gmfg_archive, transfer) == 16);
static_assert(sizeof(gmfg_learner) >= 48 && offsetof(gmfg_learner, needs) == 8 &&
              offsetof(gmfg_learner, start) == 16 && offsetof(gmfg_learner, iterate) == 24 &&
              offsetof(gmfg_learner, state) == 32 && offsetof(gmfg_learner, action_values) == 40);

// Since 1.1.
static_assert(sizeof(gmfg_groups) >= 32 && offsetof(gmfg_groups, are_classes) == 4 &&
              offsetof(gmfg_groups, count) == 8 && offsetof(gmfg_groups, edges) == 16 &&
              offsetof(gmfg_groups, names) == 24);
static_assert(sizeof(gmfg_grouping) >= 16 && offsetof(gmfg_grouping, groups) == 8);
static_assert(sizeof(gmfg_needs) >= 56 && offsetof(gmfg_needs, linearises) == 48 &&
              offsetof(gmfg_needs, state_version) == 52);
static_assert(sizeof(gmfg_point) >= 48 && offsetof(gmfg_point, neighbourhood) == 8 &&
              offsetof(gmfg_point, policy) == 16 && offsetof(gmfg_point, values) == 24 &&
              offsetof(gmfg_point, population) == 32 && offsetof(gmfg_point, restart) == 40);
static_assert(sizeof(gmfg_tangent) >= 56 && offsetof(gmfg_tangent, frozen) == 4 &&
              offsetof(gmfg_tangent, neighbourhood) == 8 && offsetof(gmfg_tangent, visit) == 16 &&
              offsetof(gmfg_tangent, user) == 24 && offsetof(gmfg_tangent, policy) == 32 &&
              offsetof(gmfg_tangent, population) == 40 && offsetof(gmfg_tangent, induced) == 48);
static_assert(sizeof(gmfg_oracle) >= 56 && offsetof(gmfg_oracle, linearise) == 40 &&
              offsetof(gmfg_oracle, tangent) == 48);
static_assert(sizeof(gmfg_column) == 16 && offsetof(gmfg_column, is_number) == 8 &&
              offsetof(gmfg_column, optional) == 12);
static_assert(sizeof(gmfg_datum) == 16 && offsetof(gmfg_datum, number) == 8);
static_assert(sizeof(gmfg_table_request) >= 64 && offsetof(gmfg_table_request, path) == 8 &&
              offsetof(gmfg_table_request, encoding) == 16 && offsetof(gmfg_table_request, decimal) == 24 &&
              offsetof(gmfg_table_request, column_count) == 32 &&
              offsetof(gmfg_table_request, columns) == 40 && offsetof(gmfg_table_request, visit) == 48 &&
              offsetof(gmfg_table_request, user) == 56);
static_assert(sizeof(gmfg_host) >= 56 && offsetof(gmfg_host, read_text) == 40 &&
              offsetof(gmfg_host, read_table) == 48);
static_assert(sizeof(gmfg_layer) >= 32 && offsetof(gmfg_layer, name) == 8 &&
              offsetof(gmfg_layer, help) == 16 && offsetof(gmfg_layer, default_yaml) == 24);
static_assert(sizeof(gmfg_plugin) >= 120 && offsetof(gmfg_plugin, equations) == 72 &&
              offsetof(gmfg_plugin, source) == 80 && offsetof(gmfg_plugin, default_graphon) == 88 &&
              offsetof(gmfg_plugin, layers) == 96 && offsetof(gmfg_plugin, layer_count) == 104 &&
              offsetof(gmfg_plugin, populations) == 112);
static_assert(sizeof(gmfg_game_shape) >= 40 && offsetof(gmfg_game_shape, default_discount) == 32);
static_assert(sizeof(gmfg_cell) == 12 && offsetof(gmfg_cell, column) == 4 && offsetof(gmfg_cell, floor) == 8);
static_assert(sizeof(gmfg_game) >= 64 && offsetof(gmfg_game, usual_horizon) == 48 &&
              offsetof(gmfg_game, cell) == 56);
static_assert(sizeof(gmfg_batch) >= 64 && offsetof(gmfg_batch, derived) == 40 &&
              offsetof(gmfg_batch, own) == 48 && offsetof(gmfg_batch, own_stride) == 56);
static_assert(sizeof(gmfg_pair_list) == 24 && offsetof(gmfg_pair_list, states) == 8 &&
              offsetof(gmfg_pair_list, actions) == 16);
static_assert(sizeof(gmfg_legality) >= 24 && offsetof(gmfg_legality, ignores) == 4 &&
              offsetof(gmfg_legality, legal) == 8 && offsetof(gmfg_legality, rewards) == 16);
static_assert(sizeof(gmfg_derived) >= 24 && offsetof(gmfg_derived, bytes) == 8 &&
              offsetof(gmfg_derived, derive) == 16);
static_assert(sizeof(gmfg_features) >= 16 && offsetof(gmfg_features, ignores) == 4 &&
              offsetof(gmfg_features, values) == 8);
static_assert(sizeof(gmfg_varying) >= 24 && offsetof(gmfg_varying, count) == 8 &&
              offsetof(gmfg_varying, numbers) == 16);
static_assert(sizeof(gmfg_needs) >= 64 && offsetof(gmfg_needs, heeds_legality) == 56);
static_assert(sizeof(gmfg_run) >= 144 && offsetof(gmfg_run, legal) == 128 &&
              offsetof(gmfg_run, legality_ignores) == 136);
static_assert(sizeof(gmfg_declarations) >= 20 && offsetof(gmfg_declarations, reward_ignores) == 4 &&
              offsetof(gmfg_declarations, transition_ignores) == 8 &&
              offsetof(gmfg_declarations, has_terminal_reward) == 12 &&
              offsetof(gmfg_declarations, whole_measure) == 16);
static_assert(sizeof(gmfg_surrogate) >= 40 && offsetof(gmfg_surrogate, declarations) == 8 &&
              offsetof(gmfg_surrogate, self) == 16 && offsetof(gmfg_surrogate, rewards) == 24 &&
              offsetof(gmfg_surrogate, transitions) == 32);
static_assert(sizeof(gmfg_delegation) >= 64 && offsetof(gmfg_delegation, warm) == 4 &&
              offsetof(gmfg_delegation, learner) == 8 && offsetof(gmfg_delegation, stream) == 16 &&
              offsetof(gmfg_delegation, policy) == 24 && offsetof(gmfg_delegation, population) == 32 &&
              offsetof(gmfg_delegation, tolerance) == 40 && offsetof(gmfg_delegation, consistency) == 48 &&
              offsetof(gmfg_delegation, most_sweeps) == 56);
static_assert(sizeof(gmfg_run) >= 168 && offsetof(gmfg_run, declarations) == 144 &&
              offsetof(gmfg_run, labels) == 152 && offsetof(gmfg_run, imagine) == 160);
static_assert(sizeof(gmfg_oracle) >= 64 && offsetof(gmfg_oracle, delegate) == 56);
static_assert(sizeof(gmfg_plugin) >= 136 && offsetof(gmfg_plugin, create_from) == 120 &&
              offsetof(gmfg_plugin, origin) == 128);
static_assert(sizeof(gmfg_game_shape) >= 48 && offsetof(gmfg_game_shape, costly_calls) == 40);
static_assert(sizeof(gmfg_model) >= 40 && offsetof(gmfg_model, listed_transitions) == 32);

// Since 1.2.
static_assert(sizeof(gmfg_host) >= 64 && offsetof(gmfg_host, poll) == 56);
static_assert(sizeof(gmfg_truncation) >= 32 && offsetof(gmfg_truncation, count) == 8 &&
              offsetof(gmfg_truncation, names) == 16 && offsetof(gmfg_truncation, states) == 24);
static_assert(sizeof(gmfg_product) >= 32 && offsetof(gmfg_product, multiply_adjoint) == 24);
static_assert(sizeof(gmfg_host) >= 72 && offsetof(gmfg_host, read_bytes) == 64);
static_assert(sizeof(gmfg_file) >= 40 && offsetof(gmfg_file, name) == 8 &&
              offsetof(gmfg_file, extension) == 16 && offsetof(gmfg_file, bytes) == 24 &&
              offsetof(gmfg_file, count) == 32);
