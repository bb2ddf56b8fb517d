use locatrie_testkit::check;

use super::budget::{grown_within, while_growing, while_spilled};
use super::choice::{losing_size, saves_enough};
use super::*;

const MIB: usize = 1 << 20;

fn plan(kind: Kind, (nodes, keys): (usize, usize), limit: usize) -> Plan {
    let (longest_key, coder_bytes) = (nodes / keys, nodes / 4);
    Plan {
        goal: Goal { kind, is_auto: false, sample: None, store: StoreRule::ByKeys },
        counts: Counts { nodes, keys, longest_key, longest_shared: 0, block_len: 512, coder_bytes },
        budget: Budget { limit, held: 0, part_nodes: None },
    }
}

/// About the counts of the paths in a Linux distribution.
const PATHS: (usize, usize) = (84_000_000, 7_300_000);

fn forecast(plan: Plan, nodes_per_run: usize) -> Forecast {
    let nodes = plan.counts.nodes;
    Forecast { plan, survey: Survey::at_worst(nodes / nodes_per_run), dictionary: Some(nodes / 2) }
}

fn needed(error: BuildError) -> usize {
    let BuildError::MemoryLimit { needed, limit } = error else { panic!("{error}") };
    assert!(needed > limit);
    needed
}

#[test]
fn the_route_follows_the_kind_the_size_and_the_limit() {
    let route = |kind, counts, limit| plan(kind, counts, limit).route(0, || 16);
    assert_eq!(route(Kind::Anchors, PATHS, 64 * MIB), Route::Direct);
    assert_eq!(route(Kind::Compact, PATHS, usize::MAX), Route::InParts);
    assert_eq!(route(Kind::Compact, (400_000, 1000), usize::MAX), Route::Direct);
    assert_eq!(route(Kind::Compact, (400_000, 1000), 10 * MIB), Route::InParts);
}

#[test]
fn intervals_on_few_threads_is_built_directly_unless_a_base_has_most_nodes() {
    let route = |base, threads| plan(Kind::Intervals, PATHS, usize::MAX).route(base, || threads);
    assert_eq!([route(0, 2), route(0, 16)], [Route::Direct, Route::InParts]);
    assert_eq!(route(PATHS.0 - 1000, 2), Route::InParts);
}

#[test]
fn plenty_of_memory_sorts_all_nodes_in_one_wave_however_long_the_keys_are() {
    let first = |counts: (usize, usize), limit| {
        let plan = plan(Kind::Compact, counts, limit);
        let start = RunsSoFar { count: 0, bytes: 0, nodes_left: counts.0 };
        let wave = plan.wave(plan.merging(None, None), start, 2).unwrap();
        let whole = PART_NODE_BYTES * counts.0 + PART_KEY_BYTES * counts.1;
        (wave.parts, wave.parts * wave.part_bytes >= whole)
    };
    assert_eq!(first(PATHS, usize::MAX), (2, true));
    assert_eq!(first(PATHS, 1000 * MIB), (2, false));
    assert_eq!(first((48_000_000, 20), usize::MAX), (2, true));
    assert_eq!(first((2_000_000_000, 7_000_000), usize::MAX), (2, false));
}

#[test]
fn a_small_build_starts_no_threads() {
    let route = plan(Kind::Intervals, (1000, 10), usize::MAX).route(0, || panic!("it has asked"));
    assert_eq!(route, Route::Direct);
}

#[test]
fn only_plenty_of_memory_takes_work_beside_the_merges() {
    let merging = |limit, base| plan(Kind::Compact, PATHS, limit).merging(None, base);
    let flags = |it: Merging| [it.codes_beside, it.carries_marks, it.uses_base];
    assert_eq!(flags(merging(usize::MAX, None)), [true, true, false]);
    assert_eq!(flags(merging(usize::MAX, Some(70 * MIB))), [true, false, true]);
    assert_eq!(flags(merging(300 * MIB, Some(70 * MIB))), [false, false, true]);
    assert_eq!(flags(merging(100 * MIB, Some(70 * MIB))), [false; 3]);
}

#[test]
fn a_wave_fits_beside_the_runs_and_each_of_its_parts_holds_the_longest_key() {
    fn property(room: u32, runs: u32, left: u32, threads: u8) {
        let (room, count, threads) = (room as usize, runs as usize >> 6, usize::from(threads) + 1);
        let plan = plan(Kind::Compact, (1 << 32, 1 << 16), usize::MAX);
        let runs = RunsSoFar { count, bytes: 2 * count, nodes_left: left as usize };
        let least = plan.least_part(count);
        match plan.wave(Merging { room, ..plan.merging(None, None) }, runs, threads) {
            Some(Wave { parts, part_bytes, .. }) => {
                assert!((1..=threads).contains(&parts) && part_bytes >= least);
                assert!(parts * part_bytes + while_spilled(runs.bytes) <= room);
            }
            None => assert!(least + while_spilled(runs.bytes) > room),
        }
    }
    check(3000, 100, property as fn(u32, u32, u32, u8));
}

#[test]
fn every_step_fits_in_the_limit_that_a_refusal_names() {
    fn property(nodes: u32, nodes_per_key: u8, nodes_per_run: u8, is_compact: bool, is_auto: bool) {
        let nodes = 1000 + nodes as usize;
        let counts = (nodes, nodes / (1 + usize::from(nodes_per_key)));
        let within = |limit| {
            let kind = if is_compact { Kind::Compact } else { Kind::Intervals };
            let mut plan = plan(kind, counts, limit);
            plan.goal.is_auto = is_auto && !is_compact;
            forecast(plan, 1 + usize::from(nodes_per_run))
        };
        let enough = within(needed(within(MIB).refusal(0)));
        let (plan, Survey { runs, run_bytes, .. }) = (enough.plan, enough.survey);
        let so_far = RunsSoFar { count: runs, bytes: run_bytes, nodes_left: 1 };
        assert!(plan.wave(plan.merging(None, None), so_far, 2).is_some());
        assert!(plan.room_for_codes(run_bytes).unwrap() + 8 >= enough.dictionary.unwrap());
        assert!(enough.fits());
    }
    check(3000, 100, property as fn(u32, u8, u8, bool, bool));
}

#[test]
fn a_refused_build_in_parts_goes_direct_or_names_the_lesser_need() {
    let within = |limit| plan(Kind::Compact, (1_000_000, 1), limit);
    let direct = within(0).direct_need();
    assert_eq!(within(direct).check_direct_instead(2 * direct), Ok(()));
    assert_eq!(within(MIB).check_direct_instead(2 * direct).map_err(needed), Err(direct));
    assert_eq!(within(MIB).check_direct_instead(direct / 2).map_err(needed), Err(direct / 2));
}

#[test]
fn the_automatic_choice_tries_compact_only_where_it_may_win() {
    let finish = |counts| {
        let mut plan = plan(Kind::Intervals, counts, usize::MAX);
        plan.goal.is_auto = true;
        forecast(plan, 5).finish()
    };
    assert_eq!([finish(PATHS), finish((100_000, 10_000))], [Finish::Smaller, Finish::Intervals]);
}

#[test]
fn the_limit_for_a_step_is_the_least_that_leaves_room_beside_what_is_held() {
    fn property(room: u32, held: u32) {
        let (room, budget) =
            (1 + room as usize, Budget { limit: 0, held: held as usize, part_nodes: None });
        let limit = budget.limit_for(room);
        assert!(Budget { limit, ..budget }.fits(room));
        assert!(Budget { limit: limit - 2, ..budget }.room() < room);
    }
    check(3000, 100, property as fn(u32, u32));
}

#[test]
fn the_bounds_are_on_the_safe_side() {
    fn property(bytes: u32) {
        let bytes = bytes as usize;
        assert!(saves_enough(bytes, losing_size(bytes)));
        assert!(while_growing(grown_within(bytes)) <= bytes);
    }
    check(3000, 100, property as fn(u32));
}
