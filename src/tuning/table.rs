//! Every method's switch, and every number that steers speed, with its unit and its reason.
//!
//! *Effort* is what [`budget::spend`](crate::budget::spend) counts: one unit is about one step of a BDD operation.

table! {
    // The switches of the planner.

    /// Split a conjunction into parts.
    use_splitting: bool = true;
    /// Try a formula with its large bounds cut or lifted.
    use_cut_bounds: bool = true;
    /// Pump a counterexample for small bounds.
    use_pumping: bool = true;
    /// Pin the subsystems of a model that a property shares nothing with.
    use_pinning: bool = true;

    // The switches of the symbolic engine.

    /// Decide a response with a large deadline by its longest wait.
    use_longest_wait: bool = true;
    /// Reorder the BDD variables by sifting.
    use_sifting: bool = true;
    /// Eliminate the bits of a wide model that a question does not need.
    use_localisation: bool = true;
    /// Look for a counterexample among the runs of a localised model in which few choices are made.
    use_calm_runs: bool = true;
    /// Search backwards from the bad states, beside the forward search.
    use_backward_search: bool = true;
    /// Look for a counterexample in the states reached so far.
    use_early_search: bool = true;
    /// Chain the moves of an interleaved system.
    use_chaining: bool = true;
    /// Try to find all reachable states in one recursive operation.
    use_closure: bool = true;
    /// Try a greedy lasso beside the Emerson-Lei fixpoint.
    use_greedy_lasso: bool = true;
    /// Remove the steps of an interleaved system that cannot be on a cycle.
    use_pruning: bool = true;
    /// Enumerate strongly connected components.
    use_xie_beerel: bool = true;
    /// Give a K a witness run where that is exact.
    use_witness: bool = true;
    /// Search the twin of a diagnosis one fault mode after another, and keep it for the next fault.
    use_modes: bool = true;
    /// Prove from single constraints that a model never blocks, or that a body is stable.
    use_conjunct_proofs: bool = true;
    /// Give witness runs also to the K's inside a K.
    use_chains: bool = true;
    /// Bound an estimate by conditions on the real state.
    use_bracket: bool = true;
    /// Prove by antichains that a K is never true.
    use_antichains: bool = true;
    /// Prove by a simulation game that a K is never true.
    use_games: bool = true;
    /// Merge the estimates that differ only in simulated states.
    use_subsumption: bool = true;
    /// Number the estimates of an observer in binary.
    use_index: bool = true;
    /// Give an observer one variable for each hidden state.
    use_bits: bool = true;
    /// Keep the frozen variables that an agent sees symbolic in its observer.
    use_relation: bool = true;
    /// Keep the estimates of an asynchronous agent for a few components only.
    use_local: bool = true;
    /// Keep only those states in an estimate from which a body can still become false.
    use_relevance: bool = true;
    /// Give each independent group of hidden variables its own observer.
    use_groups: bool = true;
    /// Explore only the histories that the rest of the property allows.
    use_guidance: bool = true;
    /// Hold that guide to the true values of the K's.
    use_claims: bool = true;
    /// Look for fair cycles only among the estimates that a cycle of their observer leads to.
    use_recurrence: bool = true;
    /// Look for a counterexample among a few values of the frozen variables that the agents see.
    use_samples: bool = true;
    /// Give a variable with `next(x) := x` the BDD variables of a frozen one.
    use_unchanged_bits: bool = true;
    /// Keep the parts of the model that only the bodies of K's read on one lasso, in the real run.
    use_bystanders: bool = true;
    /// Read what an agent has seen off the state and the time, where those determine it.
    use_recollection: bool = true;
    /// Look for a counterexample before an observer is complete.
    use_early_stop: bool = true;
    /// Give the methods for knowledge turns. Without, each runs to its end, the most special first.
    use_method_turns: bool = true;

    // The switches of the SAT engine.

    /// Bounded search.
    use_bmc: bool = true;
    /// k-induction.
    use_induction: bool = true;
    /// IC3.
    use_ic3: bool = true;
    /// k-liveness.
    use_k_liveness: bool = true;
    /// Prove the candidate invariants of a twin.
    use_houdini: bool = true;
    /// Let properties share a product in the SAT engine.
    use_shared_products: bool = true;
    /// Refute every deadline by a loop on which the wait goes on, with SAT.
    use_endless_wait: bool = true;
    /// Decide a K that has to be true by deviations, with SAT.
    use_deviations: bool = true;

    // Limits, threads and the choice among engines.

    /// Effort between two looks at the clock: some 0.1 ms, beside which reading it costs nothing.
    poll_effort: u64 = 1 << 12, 1..;
    /// Milliseconds between two looks at the size of the process, each of which reads a file of the kernel's.
    memory_poll_millis: u64 = 10;
    /// Effort for which the likeliest engine runs alone, some 15 ms. Most small checks end in it.
    engine_head_start: u64 = 1 << 18;
    /// Ratio of one round of the engines to the last. They lose nothing by pausing, so it is small.
    engine_round_growth: f64 = 1.15, 1.01..;
    /// Effort of the first round of the engines.
    engine_first_round: u64 = 1 << 16, 1..;
    /// Properties whose head starts add up.
    pooled_head_starts: usize = 4;
    /// The share of its winning streak by which an engine's head start grows.
    streak_share: f64 = 1.0;
    /// The turn of the symbolic engine as a share of the first one's, where it is not first. A right guess then costs
    /// 1.6 times the CPU time of the winner alone, and a wrong one 2.7 times.
    symbolic_share: f64 = 0.6;
    /// The same for the SAT engine, after the opening.
    sat_share: f64 = 0.7;
    /// The same for the explicit engine, on a flat automaton or a small model with agents.
    explicit_share: f64 = 1.0;
    /// Effort on one model, some 0.15 s, up to which SAT is favoured. Shallow failures and local proofs come in that time.
    opening_effort: u64 = 3 << 19;
    /// The share of SAT until then, where it is not ranked first.
    opening_share: f64 = 1.5;
    /// The share of the explicit engine on any other model: it seldom wins there, and its memory grows fastest.
    outsider_share: f64 = 0.08;
    /// Bits of a model with agents up to which the explicit engine is no outsider: observers cost it less than BDDs.
    enumerable_bits: usize = 64;
    /// Effort, some 10 s, in which the shares of the other engines double. They grow until they equal that of the first.
    engine_doubt_effort: u64 = 1 << 27, 1..;
    /// The factor on the effort of an engine's dearest win up to which a race is usual for it. It bounds what is lost
    /// while the others sit out.
    dearest_win_factor: u64 = 2;
    /// Effort, some 0.5 s, after which engines run side by side. Shorter checks take the same course each time.
    side_by_side_effort: u64 = 1 << 23;
    /// Bits of a model from which SAT is likelier to answer than BDDs are.
    wide_model_bits: usize = 400;
    /// Milliseconds for which one thread checks the properties alone. Each further one repeats what that has built.
    jobs_head_start_millis: u64 = 5000;
    /// BDD variables at which a session is replaced. They are never freed, and there are 65,533.
    worn_out_variables: usize = 40_000;
    /// Effort for a replay without a time limit, some 4 s, beside four times that of the verdict.
    replay_effort: u64 = 1 << 27;
    /// Effort for a least delay without a time limit, some 4 s, beside four times that of the verdict.
    least_delay_effort: u64 = 1 << 27;
    /// Effort for each kind of warning in a whole run, some 60 ms, beside a quarter of that of the verdicts.
    warning_effort: u64 = 1 << 21;
    /// Effort of the first round between BDDs and SAT at the checks of values: enough for BDDs on most models.
    value_check_effort: u64 = 1 << 16, 1..;

    // The planner.

    /// Parts into which one subformula is split at most. Each gets a product, so more would cost more than they save.
    most_parts: usize = 32;
    /// Effort of a case's first turn, some 15 ms. An engine loses the operation in hand when the turn ends.
    case_first_turn: u64 = 1 << 19, 1..;
    /// The metric bound over which counting is avoided. Up to it, a counter takes no longer than the shortcuts.
    large_bound: u64 = 64;
    /// The factor from one cut of the bounds to the next, so that all but the last cost little.
    bound_cut_growth: u64 = 8, 2..;
    /// The metric bound over which a run for small bounds is pumped, rather than counted.
    pumped_from_bound: u64 = 512;
    /// Bounds, one inside the other, that the longest guess waits out.
    pumped_nesting: u64 = 3;
    /// Loops of such a run that are tried: the wait is at one of those that it takes most often.
    pumped_loops: usize = 3;
    /// Bits of unrelated constraints below which they stay in the cone: no engine notices so few.
    unrelated_bits: usize = 16;
    /// Effort for a lasso of one unrelated subsystem, some 30 ms. It is lost where that only has long ones.
    subsystem_lasso_effort: u64 = 1 << 19, 1..;
    /// The most copies of a model with different subsystems left out. Further properties share the last.
    reduced_models: usize = 8, 1..;

    // The BDD packages, partitioned relations, and the structure that the ISPL reader finds for them.

    /// Steps of an operation between two looks at the budget and at the sizes of the tables: a look is then a
    /// thousandth of the work.
    bdd_steps_per_poll: u32 = 1 << 10, 1..;
    /// Entries of a computed table that stays in the processor's cache. It grows past this only for large work.
    bdd_fast_cache: usize = 1 << 16;
    /// Nodes for each entry of a computed table that has outgrown the processor's cache.
    bdd_nodes_per_cache_entry: usize = 16, 1..;
    /// The most entries of the computed table: 512 MiB.
    bdd_largest_cache: usize = 1 << 25;
    /// Nodes at which garbage is first collected. Fewer fit the processor's cache anyway.
    gc_first_nodes: usize = 1 << 16, 1..;
    /// Nodes of garbage that are tolerated in the end, however few are live: it holds results that may be asked for again.
    gc_most_slack: usize = 1 << 21;
    /// The factor by which an interrupted operation may grow further on its next try, so that the lost tries are a small
    /// share of the last.
    gc_retry_growth: usize = 8, 2..;
    /// Nodes that sifting visits in one unit of effort.
    sift_visits_per_effort: u64 = 4, 1..;
    /// Live nodes below which an explosion does not force sifting: so few are cheap in any order.
    sift_first_threshold: usize = 50_000;
    /// Effort of sifting for each step of the operations since the last sifting, at first.
    sift_first_share: f64 = 1.5;
    /// The least such share, so that sifting never stops for good.
    sift_least_share: f64 = 0.2;
    /// The greatest such share, so that sifting never starves the search.
    sift_most_share: f64 = 16.0;
    /// The factor by which a sifting must shrink the nodes to have its share doubled.
    sift_good_gain: f64 = 2.0;
    /// The factor by which it must shrink them to keep its share.
    sift_fair_gain: f64 = 1.4;
    /// The factor on the share after a sifting that gained less.
    sift_poor_share: f64 = 0.4;
    /// The growth of the live nodes that forces the next sifting after a good one. It is twice that after a fair one, and
    /// 8 times after a poor one: a good order costs little to keep.
    sift_forcing_growth: usize = 4;
    /// Levels over which a variable moves, at most, when the cost of sifting is estimated: the growth limit stops it.
    sift_typical_range: f64 = 300.0;
    /// The factor over its best size at which the arena stops a block from moving on in one direction.
    sift_max_growth: f64 = 1.15;
    /// The share of its effort that a sifting may spend before it has gained anything.
    sift_trial_share: f64 = 0.1;
    /// The share of the nodes that a sifting must remove to earn all of its effort.
    sift_full_gain: f64 = 0.5;
    /// Nodes up to which the parts of a relation are conjoined: fewer products, each with a part that is still small.
    cluster_nodes: usize = 3000;
    /// Bits of a cone from which it is localised. The BDDs of a narrower one gain less than elimination costs.
    localised_from_bits: usize = 200;
    /// The share of a cone's bits that localisation may leave. With more, the model's own structure is worth keeping.
    localised_share: f64 = 0.5;
    /// The share of a cone's bits that steps may set or tie together, for localisation to be tried.
    localised_bound_share: f64 = 0.75;
    /// Effort for each bit, for the BDDs of a cone's constraints. A cone that needs more is no network of small ones.
    network_effort_per_bit: u64 = 1 << 11;
    /// The same, for all of localisation, or for finding the latches of a census.
    localisation_effort_per_bit: u64 = 1 << 15;
    /// Bits that the bucket of a signal may read. A wider one would join components that are better kept apart.
    widest_bucket: usize = 60;
    /// Nodes that a factor may have after an elimination, if that is more than the bucket had.
    largest_factor: usize = 16_000;
    /// Effort of one elimination, for each node that its result may have.
    bucket_effort_per_node: u64 = 64;
    /// Signals that a factor may read and still count for the order. A wider one, such as a check on all components,
    /// would hide the structure.
    layout_clique: usize = 16;
    /// Definitions through which a substitution looks for the signals that a factor reads anyway.
    substitution_depth: usize = 3;
    /// Values of a cut point that stands for what a step reads. More would hardly take fewer bits than they replace.
    cut_classes: usize = 16;
    /// Values of a cut point in a census, where merging values pays even if no bit is saved.
    census_classes: usize = 1024;
    /// Effort for finding one such cut point. The steps of a model that has no components would take any amount.
    census_cut_effort: u64 = 1 << 25;
    /// Effort, a fraction of a second, for the reachable states of a wide model as a plain BDD. Past it, a census is taken.
    census_after_effort: u64 = 1 << 22;
    /// Lists of cofactors whose counts are remembered. Each takes some 100 bytes, and one more for 8 variables.
    counted_lists: usize = 1 << 22;
    /// The share of a backward search beside the forward one, on a localised model.
    localised_backward_share: f64 = 8.0;
    /// Effort of the first round of the race between the calm runs and all runs, which builds a twin of each.
    calm_first_effort: u64 = 1 << 20, 1..;
    /// The share of the calm runs in that race.
    calm_share: f64 = 1.0;
    /// Nodes from which a constraint may be merged with the one before it. Copies of a smaller one set off no sifting.
    merged_from_nodes: usize = 500;
    /// The share of their variables that the two must have in common, so that no early quantification is lost.
    merged_support_share: f64 = 0.9;
    /// Unused variable numbers that biodivine-lib-bdd leaves between neighbours, so that a new variable seldom makes it
    /// renumber every diagram.
    biodivine_number_gap: usize = 32, 1..;
    /// Bits up to which a truth table is tried to prove that an ISPL agent never blocks: 256 words for each gate.
    ispl_table_bits: usize = 14, ..=24;
    /// Evolution lines of an ISPL agent up to which those that exclude each other are sought, at a quadratic cost.
    ispl_coloured_lines: usize = 4000;

    // The symbolic engine.

    /// Effort of the first round of a race between searches: about 4 ms, in which small models are done without turns.
    search_first_effort: u64 = 1 << 17, 1..;
    /// The factor on that effort from round to round. Side searches start afresh in each, so rounds should be few.
    search_growth: f64 = 4.0, 2.0..;
    /// The share of a search that runs beside forward reachability, whose result later properties can use as well.
    side_search_share: f64 = 0.25;
    /// Turns into which a search from both ends divides the first effort, since most such paths are short.
    bidirectional_first_turns: u64 = 16, 1..;
    /// The share of the Emerson-Lei fixpoint in the search for a fair cycle.
    fixpoint_share: f64 = 4.0;
    /// The share of a greedy lasso, which is found soon or never.
    greedy_lasso_share: f64 = 2.0;
    /// The share of each method for interleaved systems. They win by orders of magnitude where they apply.
    interleaved_cycle_share: f64 = 16.0;
    /// First efforts that a lasso may take without the live states, beside as much as has been spent already.
    quick_lasso_efforts: u64 = 8;
    /// The share of its nodes to which a frontier must shrink by taking in old states. Without a few bits of a step
    /// counter it is hardly smaller, and its image has all earlier layers in it.
    frontier_worth_widening: f64 = 0.9;
    /// Nodes of a breadth-first set at which an interleaved system is chained instead: smaller ones cost nothing.
    chaining_from_nodes: usize = 3000;
    /// Moves on either side that are woken by one that found something: a component shares variables with its neighbours.
    chaining_neighbours: usize = 2;
    /// Bits that a move may change and still be pruned: its projection is searched one state at a time.
    pruning_most_bits: usize = 16;
    /// Effort of the recursive closure for each unit of the search beside it, in an interleaved system, where it wins
    /// most often. A relation of one or two clusters gets a quarter of this, and any other a sixteenth.
    closure_share: f64 = 8.0;
    /// The most effort of one try of the closure in an interleaved system. The others get a half and an eighth.
    closure_most_effort: u64 = 1 << 27;
    /// Bytes that a step of the recursive closure may take, since no garbage is collected during it.
    closure_bytes_per_step: u64 = 24;
    /// Cones whose systems and reachable states are kept for later properties. More only burden reordering.
    cones_kept: usize = 4, 1..;
    /// The share of the bits of all properties from which a cone is widened to those, so that one search serves many.
    symbolic_widening_share: f64 = 2.0 / 3.0;
    /// Effort of the first round of a race between methods for knowledge: enough for one to finish a small model.
    method_first_efforts: u64 = 2, 1..;
    /// The factor on that effort from round to round. An interrupted method loses at most the relation that it was building.
    method_growth: f64 = 2.0, 1.01..;
    /// The share of a method that seldom wins: many witnesses, subsumption, or an observer that is not guided or has many subsets.
    unlikely_method_share: f64 = 0.25;
    /// The share of the `bits` observer.
    bits_observer_share: f64 = 0.5;
    /// Subsets of the `index` observer for each of its bits, from which it is the likelier of the two.
    subsets_per_bit: u64 = 4;
    /// The factor on its share from then on. A step of an `index` observer's product takes longer than its effort says.
    likely_bits_factor: f64 = 12.0;
    /// The factor on the shares of all other methods when a few witnesses decide the question, in polynomial space.
    beside_witness_share: f64 = 0.125;
    /// Witnesses in one product that still count as few: each multiplies the state space.
    few_witnesses: usize = 3;
    /// Subsets in each group from which an observer is likely to have exponentially many.
    many_subsets: u64 = 2000;
    /// Subsets of the plain observer from which antichains join the race.
    antichain_from_subsets: usize = 200;
    /// The share of antichains from then on. They soon withdraw where the agent does know, and else are the likeliest proof.
    antichain_share: f64 = 16.0;
    /// Expansions for which they keep that share. Each compares with all subsets so far, so they end soon or not at all.
    antichain_expansions: usize = 5000;
    /// Expansions after which they are given up, unless pairs have been spared.
    antichain_trial: usize = 64;
    /// Further expansions that each spared pair earns.
    antichain_reward: usize = 16;
    /// K's up to which a guide has a free bit for each. With more, its states are mostly combinations of claims.
    most_claims: usize = 4;
    /// The latest relations of a guided observer that are tried in place of a new one. Those of the same depth agree most often.
    relation_stand_ins: usize = 16;
    /// Effort for a lasso of the bystanders, some 60 ms. It is lost where they only have long ones.
    bystander_lasso_effort: u64 = 1 << 21;
    /// The factor on the share of a method that needs the reachable states of the bystanders too. Those multiply the others.
    beside_bystanders_share: f64 = 0.0625;
    /// The share of a model's bits that must be frozen for recollection to be tried. Other models soon forget.
    recollection_frozen_share: f64 = 0.5;
    /// Moments beyond which recollection is unlikely to beat a bracket, which treats all times at once.
    recollection_few_moments: usize = 12;
    /// Frozen bits that the first sample leaves open. A relation over so few is small, and holds thousands of values.
    sample_open_bits: usize = 10;
    /// Samples that are tried. Each builds its own guide and product, with new BDD variables.
    most_samples: usize = 16;
    /// Moments and computed memories, together, at which recollection is given up. Each memory takes a BDD variable.
    recollection_most_memories: usize = 4000;
    /// Bits of a model from which observers seldom finish, so that a simulation game is the likeliest proof.
    game_likely_bits: usize = 64;
    /// The share of the simulation games on such a model.
    game_share: f64 = 16.0;
    /// Hidden values that the first handicap of a game lifts. Each later one lifts half as many again.
    game_first_values: usize = 4, 1..;
    /// Effort for finding out whether one hidden value can be told from a step.
    game_telling_effort: u64 = 1 << 16;
    /// Expansions of subsets after which a counterexample is first sought.
    observer_first_stop: usize = 64, 1..;
    /// The factor on that number for each further search.
    observer_stop_growth: usize = 4, 2..;
    /// Hidden states up to which `bits` joins a race. Its variables stay in the order, and slow the other methods.
    bits_observer_racing_states: usize = 4000;
    /// Breadth-first layers in which those states are counted first. Many independent choices show in so few.
    bits_observer_first_layers: usize = 8;
    /// Effort that a test of stability, or the search for the relevant states, may take: both only save work.
    body_reduction_effort: u64 = 1 << 22;
    /// Effort for a proof from single constraints, some 30 ms. It is linear in them where it succeeds.
    conjunct_proof_effort: u64 = 1 << 19;
    /// Effort, some 15 ms, for which the other methods run before the first search by modes. Small checks end in it.
    modes_after_effort: u64 = 1 << 18;
    /// The share of all other methods together beside that search. Where modes are many, it is the other way round.
    beside_modes_share: f64 = 0.125, 0.001..;
    /// Variables up to which a gate ties them together in the first order. Wider ones say little about neighbourhood.
    order_local_variables: usize = 8;
    /// The weight of such a tie within a wider constraint, where that of a local constraint is 1.
    order_part_weight: f64 = 0.5;
    /// Gates of a definition that are searched for what it reads beside a shared condition. A larger one is no local tie.
    order_private_gates: usize = 32;
    /// Bits from which related values are interleaved. Narrower ones are control rather than data.
    order_word_bits: usize = 4;
    /// Compared bits from which two independent parts of a model are zipped. Apart, a comparison has a node for each value
    /// of those bits. Zipped, the sizes of their sets multiply.
    order_zip_bits: usize = 12, 1..;
    /// The share of the span of the declared order under which another replaces it: a person's order holds knowledge
    /// that no edge does.
    order_worth_changing: f64 = 0.75;
    /// Places that a variable is tried up and down when an order is polished.
    order_polish_places: usize = 6;
    /// Visits to gates or vertices that an optional pass of the first order may make: some milliseconds.
    order_pass_visits: usize = 1_000_000;
    /// Rounds of FORCE at most.
    order_force_rounds: usize = 100;
    /// Rounds without gain after which FORCE stops.
    order_stale_rounds: usize = 4;

    // CTL and the explicit engine.

    /// Successors. From this many on, recognising a set of them costs less than listing it again.
    explicit_list_worth_keeping: usize = 8;
    /// Effort. The least that goes into exploring around the start, so that a lasso is short.
    explicit_look_around: u64 = 200_000;
    /// K's. So many false ones in a CTL formula get a run that looks the same; a reader takes in no more.
    ctl_alternatives: usize = 4;
    /// Effort, beside a multiple of the verdict's. What the run for a CTL failure may cost before only its start is given.
    ctl_run_effort: u64 = 1 << 26;
    /// Effort, beside the verdict's. What the search for one run that shows several path quantifiers at once may cost.
    /// The problem is NP-hard, and there is a partial run to fall back on.
    ctl_linear_run_effort: u64 = 1 << 22;

    // Simplification, bounded search, induction and IC3.

    /// Effort for each literal that the solver propagates. This and the next three make a unit take as long as one of BDDs.
    propagation_effort: u64 = 1;
    /// Effort for each conflict that the solver analyses.
    conflict_effort: u64 = 75;
    /// Effort for each clause given to the solver.
    clause_effort: u64 = 3;
    /// Effort for each call of the solver, however easy.
    solve_effort: u64 = 8;
    /// The most variables of which one variable of the solver is made a function, from 3 to 5.
    cut_leaves: usize = 5, 3..=5;
    /// The most operands of one conjunction in the solver. A clause of thousands makes every learnt one as long.
    widest_gate: usize = 32, 2..;
    /// Effort of each prover's first turn: about a millisecond, which settles most small questions.
    prover_first_turn: u64 = 7000, 1..;
    /// Rounds of inlining definitions. Each may uncover more, but real models settle within a few.
    inlining_rounds: usize = 12;
    /// Steps of taking a transition relation apart, for each gate of its circuit: keeps the work linear.
    splitting_steps_per_gate: usize = 60;
    /// The most cases that are compared in pairs, to see which exclude each other. Larger tables stay relations.
    cases_per_split: usize = 512;
    /// How often equal latches are merged. A merge may turn a constraint into a definition, which allows another.
    merging_rounds: usize = 2;
    /// Steps of random simulation before equal latches are looked for: enough to move all but the high bits of counters.
    simulated_steps: usize = 24;
    /// Rounds after which the search for equal latches is given up. A counter takes one for each bit.
    correspondence_rounds: usize = 70;
    /// Calls with a temporary clause after which IC3 replaces a solver, so that it holds only the gates that are in use.
    ic3_solver_calls: usize = 500;
    /// Counterexamples to generalisation that are blocked for one dropped literal (Hassan, Bradley and Somenzi use 3).
    ic3_ctg_limit: usize = 3;
    /// Blocked predecessors of one obligation after which counterexamples to generalisation are worth blocking.
    ic3_ctg_after: usize = 10;
    /// The factor by which a latch's activity fades with each lemma.
    ic3_activity_decay: f64 = 0.99;
    /// Further effort of a first turn, for each gate: what it takes to load a step into a solver, which is lost if the
    /// turn ends sooner.
    prover_turn_per_gate: u64 = 10;
    /// The factor by which the provers' turns grow. Little is lost when a turn ends, so the loser need not run long.
    prover_turn_growth: f64 = 1.3, 1.01..;
    /// The depth in steps up to which bounded search has its full turns. Most failures are this shallow.
    shallow_depth: usize = 2;
    /// The turn of bounded search beyond that depth, as a share of that of IC3, while IC3 may still be quick.
    deep_search_share: f64 = 0.25;
    /// The rounds after which IC3 has not been quick, and bounded search has its full turns again.
    quick_proof_rounds: usize = 14;
    /// The turns of k-induction and of the candidate invariants, as shares of that of IC3. They mostly help early or not at all.
    induction_share: f64 = 0.15;
    /// The share of k-induction once IC3 has not been quick: on wide arithmetic it needs no lemmas, but hard calls.
    late_induction_share: f64 = 0.5;

    // KMTL in the SAT engine.

    /// Witness runs in one product. Each is a copy of the model.
    most_witnesses: usize = 64;
    /// Positions of a counterexample that are written out while waiting for a variable outside the cone to repeat.
    longest_written_run: usize = 1 << 17;
    /// The share of the bits of all properties from which a cone is widened to those, so that they share a product.
    sat_widening_share: f64 = 0.25;
    /// Products kept for later properties. Those of one module tend to come together.
    sat_products_kept: usize = 8, 1..;
    /// Effort of a search's first turn, for each gate of the product: enough to encode a few frames.
    turn_per_gate: u64 = 15;
    /// First turns for which a query uses the prover of its shared product, before it gets one simplified for itself.
    shared_turns: u64 = 32;
    /// Effort to find out whether the body of a K is stable in the model: about a second.
    stability_effort: u64 = 1 << 23;
    /// Steps of waiting after which a proof by a deadline is unlikely, and gets a smaller share of the effort.
    likely_delay: u64 = 8;
    /// Positions by which a lasso that is looked for first may be longer than the longest wait that has been found.
    lasso_slack: usize = 1;
    /// The share of the effort for that search, which is how most failures are found.
    likely_share: f64 = 3.0;
    /// The share of the effort for a search that is unlikely to answer.
    unlikely_share: f64 = 0.25;

    // Replay and explanation.

    /// Effort, some 60 ms: the least that the replay of a guessed run may cost. Most wrong guesses fail far sooner.
    guess_replay_effort: u64 = 1 << 21;
    /// Bits. Up to this size a model's BDDs are tried even if runs alone would do: they give every K its value, count
    /// the states that an agent holds possible, and find the nearest alternative.
    detailed_model_bits: usize = 64;
    /// Effort, some 15 ms, for that try.
    detail_effort: u64 = 1 << 19, 1..;
    /// The share of the solver beside BDDs, where the replay has to show that an agent knows and has no BDDs yet.
    replay_solver_share: f64 = 4.0;
    /// Effort, some seconds, for the evidence of one cause, beyond twice that of the replay. The verdict waits for it.
    evidence_effort: u64 = 100_000_000;
    /// The most K subformulas that are explained for one run. Each costs a search and a table.
    causes_explained: usize = 4;
    /// Positions among which detours are looked for. Beyond that a prefix is a wait, which the failure needs.
    detour_positions: u128 = 1 << 12;
    /// Positions of a path of `EU` or `EG` at which the reason for its operand is looked up. It is seldom new.
    positions_blamed: usize = 16;
    /// Observations up to which two runs without a clock are laid side by side; that is done one by one.
    aligned_observations: usize = 1 << 16;
    /// Positions at which the SAT solver is asked whether an agent knows. The formula grows with their square.
    leak_depth: usize = 512;
    /// Positions beyond a K that are unrolled for the future operators of its body.
    leak_lookahead: u64 = 16;
    /// Steps that an alternative must then go on for. That rules out inputs that no step takes, and near dead ends.
    leak_survival: usize = 2;
    /// Effort, some ten seconds, for the diameter without a time limit: its layers can cost far more than the states did.
    diameter_effort: u64 = 1 << 27;
    /// Effort, some 30 ms, for bringing a witness run closer to the failing one. What it has found by then is shown.
    nearest_effort: u64 = 1 << 19;
    /// Positions. Longer runs would use up that effort on being unrolled.
    nearest_positions: u128 = 64;
    /// Nodes up to which observed conditions are conjoined before they meet a set. That of one event has so few.
    small_condition_nodes: usize = 8;
    /// Effort that this conjunction may take for each condition.
    small_condition_effort: u64 = 1 << 10;

    // The search for sensors, and monitors.

    /// Effort for a check that the search for sensors can do without. Small models never reach it.
    sensor_brief_check_effort: u64 = 1 << 24;
    /// Such a check also gets this many times the effort of the dearest failure so far, since it mostly hopes to fail.
    sensor_brief_check_factor: u64 = 3;
    /// Effort for making the runs of one counterexample look more alike. It is less than the checks that it spares.
    sensor_agreement_effort: u64 = 1 << 24;
    /// The most positions of a run that is unrolled for that. Longer ones come from counting, at which solvers are slow.
    sensor_agreement_positions: u128 = 200;
    /// Effort for computing a monitor's live states in advance, some seconds. Past it they are sought one at a time.
    monitor_exploration_effort: u64 = 1 << 25;
    /// Effort for summarising the successors of one estimate in an export, some seconds. Past it, readings are told apart
    /// by all that the model reads of them.
    monitor_summary_effort: u64 = 1 << 26;
    /// Bits. In an export, a computed sensor that is wider gets auxiliary variables. A narrower one has few values anyway.
    monitor_narrow_bits: usize = 8;
    /// The most estimates that a monitor remembers. With the next two, it bounds the memory at some tens of megabytes.
    monitor_cached_estimates: usize = 1 << 15;
    /// The most BDD nodes of those estimates.
    monitor_cached_nodes: usize = 1 << 20;
    /// The most steps between them.
    monitor_cached_steps: usize = 1 << 18;
    /// Questions about liveness after which a prover is replaced, since each leaves clauses behind.
    monitor_prover_questions: usize = 500;
    /// Further effort for a monitor's BDDs where runs could follow the log too. Past it, those lead.
    monitor_encoding_effort: u64 = 1 << 23;
    /// Effort of the leading follower's first turn on an entry, a fraction of a second. Most entries take far less.
    monitor_first_turn: u64 = 1 << 22, 1..;
    /// Effort for an entry, a millisecond or two, up to which estimates owe their rival nothing.
    monitor_easy_effort: u64 = 1 << 16;
    /// The effort of the rival, as a part of the leader's. It is wasted wherever the leader is the right one.
    monitor_rival_share: f64 = 0.25;
    /// The same, for a turn in which the leader did not finish an entry.
    monitor_stalled_rival_share: f64 = 2.0;
    /// The least effort that is worth a turn of the rival. Less builds nothing.
    monitor_least_rival_turn: u64 = 1 << 19, 1..;
    /// The most effort that the rival saves up over several entries. So hopeless BDDs do not grow with the log.
    monitor_saved_credit: u64 = 1 << 23;
    /// Entries with one leader after which the rival drops out. A leader that has come so far is likely to go on.
    monitor_backlog: usize = 1 << 16;
    /// Entries between two checkpoints of a log. Each proof has a window of up to so many, and each checkpoint its lemmas.
    monitor_checkpoint_spacing: usize = 4, 1..;
    /// The most checkpoints, of about a kilobyte each. A search that passes the oldest goes on to the start of the log.
    monitor_checkpoints: usize = 1 << 12, 1..;
    /// Checkpoints through which a lemma is handed on before a search must ask for it again, at ten times the price.
    monitor_lemma_age: usize = 32;
    /// Fitting states at a checkpoint, beside one for each formula. Each costs a failing search a solver call.
    monitor_spare_states: usize = 3;
    /// Paths that turn out not to fit, after which a window is doubled.
    monitor_window_failures: usize = 4, 1..;
    /// How often a window is doubled at most. The longest one decides the memory of the solvers.
    monitor_window_doublings: usize = 2, ..16;
    /// Effort of a call on a window, for each variable, past which it is hard. Assigning all of them once takes about 1.
    monitor_easy_call_effort: u64 = 20;
    /// Calls that are taken to be hard after one that was. Finding that out again then costs a few percent.
    monitor_hard_calls: usize = 300, 1..;
    /// Lemmas, or useless cubes, after which the solver of a window is replaced.
    monitor_solver_cubes: usize = 1 << 13;
    /// Steps of a walk towards a fair loop, after which the provers are asked whether its start is live.
    monitor_walk_steps: usize = 200;
    /// Steps after which a walk that has not settled tries to prove that its inputs could stay. That needs a new solver.
    monitor_settling_steps: usize = 4;
    /// The most sets of states that are remembered from such proofs. Each step of a walk looks through them.
    monitor_steady_regions: usize = 1 << 9;
    /// The most states that are remembered to be live, of about 200 bytes each.
    monitor_live_states: usize = 1 << 12;
    /// Effort for the readings that were possible at a contradiction, some seconds. The verdict does not need them.
    possible_readings_effort: u64 = 1 << 27;
}
