use super::{
    simulation::{Machine, Presentation, Simulation, Timestamps},
    *,
};
use crate::options::Options;
use orogen_render::Quality;

const HALF_HOUR: f32 = 1800.0;

/// `machine` with each way of presenting, and each kind of timestamps that is not plainly wrong.
fn variants(machine: Machine) -> impl Iterator<Item = Machine> {
    use {Presentation::*, Timestamps::*};
    [Queued, Lockstep, Adaptive].into_iter().flat_map(move |presentation| {
        [Missing, True, Stretched].map(|timestamps| Machine { presentation, timestamps, ..machine })
    })
}

fn level_of(quality: Quality) -> usize {
    (0..levels::COUNT).find(|&level| levels::quality(level) == quality).unwrap()
}

/// The best level at which `machine` has a fifth of each frame to spare at `rate`, if its host
/// and GPU take turns.
fn safe_level(machine: &Machine, rate: f32) -> usize {
    let tick = 1.0 / machine.refresh_rate;
    let frame = (1.0 / rate / tick + 1e-3).floor().max(1.0) * tick;
    let work = |level: &usize| 1e-3 * machine.host + machine.drawing(levels::quality(*level));
    (0..levels::COUNT).rfind(|level| work(level) < 0.8 * frame).unwrap()
}

#[test]
fn every_gpu_on_every_display_settles_at_a_good_level_and_holds_the_rate() {
    let vertex_bound = Machine { pixel_share: 0.05, ..Machine::SLOW };
    let fast_integrated = Machine { gpu: 9.0, ..Machine::INTEGRATED };
    for gpu in [Machine::FAST, Machine::SLOW, vertex_bound, Machine::INTEGRATED, fast_integrated] {
        for refresh_rate in [30.0, 60.0, 144.0] {
            for machine in variants(Machine { refresh_rate, ..gpu }) {
                let mut simulation = Simulation::new(machine);
                simulation.run(240.0);
                let (run, rate) = (simulation.run(HALF_HOUR), refresh_rate.min(60.0));
                let (usual, share) = run.usual();
                assert!(level_of(usual) >= safe_level(&machine, rate), "{machine:?} {run:?}");
                assert!(run.rate() > 0.88 * rate && share > 0.97, "{machine:?} {run:?}");
                // There and back, in the longest backoff. With timestamps it seldom needs to try.
                let most = if machine.timestamps == Timestamps::Missing { 18 } else { 10 };
                assert!(run.changes <= most, "{machine:?} {run:?}");
            }
        }
    }
}

#[test]
fn a_slow_gpu_is_at_the_target_within_seconds_and_climbs_back_in_a_lighter_view() {
    for machine in variants(Machine::SLOW) {
        let mut simulation = Simulation::new(machine);
        simulation.run(8.0);
        assert!(simulation.run(20.0).rate() > 50.0, "{machine:?}");
        simulation.run(HALF_HOUR);
        simulation.machine.gpu = 4.0;
        simulation.run(match machine.timestamps {
            Timestamps::True => 30.0,
            Timestamps::Missing => 300.0,
            _ => 700.0,
        });
        assert_eq!(simulation.governor.quality(), Quality::HIGH, "{machine:?}");
    }
}

#[test]
fn a_cap_that_nothing_reports_costs_no_quality() {
    let unreported =
        |refresh_rate| Machine { refresh_rate, reports_refresh_rate: false, ..Machine::FAST };
    let battery = Machine { cap: Some(30.0), ..Machine::FAST };
    let harsh = Machine { cap: Some(15.0), refresh_rate: 144.0, ..Machine::FAST };
    let busy_cpu = Machine { host: 24.0, ..Machine::FAST };
    let integrated = Machine { gpu: 9.0, cap: Some(30.0), ..Machine::INTEGRATED };
    for capped in [unreported(30.0), unreported(50.0), battery, harsh, busy_cpu, integrated] {
        for machine in variants(capped) {
            let mut simulation = Simulation::new(machine);
            let start = simulation.governor.quality();
            let first = simulation.run(480.0);
            let run = simulation.run(HALF_HOUR);
            let (usual, share) = run.usual();
            let least =
                if machine.timestamps == Timestamps::Stretched { start } else { Quality::HIGH };
            assert!(level_of(usual) >= level_of(least) && share > 0.97, "{machine:?} {run:?}");
            assert!(first.usual().1 > 0.85 && run.changes <= 16, "{machine:?} {first:?} {run:?}");
        }
    }
}

#[test]
fn with_timestamps_a_cap_changes_nothing_at_all() {
    for machine in variants(Machine::FAST).filter(|machine| machine.timestamps == Timestamps::True)
    {
        let mut simulation = Simulation::new(machine);
        for cap in [Some(30.0), None, Some(24.0), Some(40.0), None] {
            simulation.machine.cap = cap;
            assert_eq!(simulation.run(600.0).changes, 0, "{machine:?} at {cap:?}");
        }
    }
}

#[test]
fn the_rate_and_the_quality_come_back_after_each_cap() {
    for machine in
        [Machine::FAST, Machine::SLOW, Machine::INTEGRATED].into_iter().flat_map(variants)
    {
        let mut simulation = Simulation::new(machine);
        simulation.run(120.0);
        for seconds in [3.0, 20.0, 200.0, HALF_HOUR] {
            simulation.machine.cap = Some(30.0);
            let capped = simulation.run(seconds);
            let least = safe_level(&machine, 60.0);
            let is_kept = seconds < 10.0 || level_of(capped.usual().0) >= least;
            assert!(is_kept, "{machine:?} {capped:?}");
            simulation.machine.cap = None;
            // With no timestamps it fills a cap, whose end shows only when it is tested again.
            simulation.run(if machine.timestamps == Timestamps::True { 15.0 } else { 500.0 });
            let run = simulation.run(60.0);
            assert!(run.rate() > 52.0 && level_of(run.usual().0) >= least, "{machine:?} {run:?}");
        }
    }
}

#[test]
fn a_gpu_too_slow_for_a_cap_comes_down_to_it_and_no_further() {
    let slow = Machine { gpu: 90.0, cap: Some(30.0), ..Machine::FAST };
    for machine in variants(slow) {
        let mut simulation = Simulation::new(machine);
        simulation.run(60.0);
        let run = simulation.run(HALF_HOUR);
        let is_high_enough = level_of(run.usual().0) >= safe_level(&machine, 30.0);
        assert!(run.rate() > 27.0 && is_high_enough && run.usual().1 > 0.95, "{machine:?} {run:?}");
    }
}

#[test]
fn a_display_that_is_reported_late_ends_the_tests_of_its_cap() {
    let wayland = Machine { refresh_rate: 30.0, reports_refresh_rate: false, ..Machine::FAST };
    let mut simulation = Simulation::new(Machine { timestamps: Timestamps::Missing, ..wayland });
    simulation.run(0.5);
    simulation.machine.reports_refresh_rate = true;
    assert_eq!(simulation.run(HALF_HOUR).changes, 0);
}

#[test]
fn noise_and_views_at_the_edge_of_a_level_do_not_make_it_hunt() {
    for gpu in (12..60).step_by(3) {
        for machine in variants(Machine { gpu: gpu as f32, noise: 0.3, ..Machine::FAST }) {
            let mut simulation = Simulation::new(machine);
            simulation.run(300.0);
            let run = simulation.run(HALF_HOUR);
            assert!(run.changes <= 30 && run.rate() > 50.0, "{machine:?} {run:?}");
        }
    }
}

#[test]
fn timestamps_that_are_far_too_short_do_not_keep_a_slow_gpu_slow() {
    let machine = Machine { gpu: 200.0, timestamps: Timestamps::Shrunk, ..Machine::FAST };
    let mut simulation = Simulation::new(machine);
    simulation.run(300.0);
    assert!(simulation.run(300.0).rate() > 18.0);
}

/// The default view of `earth` has about so many chunks.
const VIEW_CHUNKS: u32 = 5300;

#[test]
fn a_fast_gpu_loads_in_few_frames_and_a_slow_one_in_frames_that_stay_short() {
    for machine in variants(Machine { noise: 0.0, ..Machine::FAST }) {
        let run = Simulation::new(machine).load(VIEW_CHUNKS);
        let most = if machine.timestamps == Timestamps::Missing { 24 } else { 16 };
        assert!(run.frames <= most, "{machine:?} {run:?}");
    }
    for machine in variants(Machine { chunk: 1.5, noise: 0.0, ..Machine::FAST }) {
        let mut simulation = Simulation::new(machine);
        // What was learnt of a light world must not be held against a heavy one.
        simulation.machine.chunk = 0.02;
        simulation.load(VIEW_CHUNKS);
        simulation.run(1.0);
        simulation.machine = machine;
        let (run, work) = (simulation.load(VIEW_CHUNKS), 1e-3 * machine.chunk * VIEW_CHUNKS as f32);
        assert!(run.longest < 0.14 && run.seconds < 1.6 * work, "{machine:?} {run:?}");
    }
}

#[test]
fn in_flight_streaming_takes_the_spare_time_and_no_more() {
    for chunk in [0.02, 0.1, 0.5] {
        for machine in variants(Machine { chunk, ..Machine::FAST }) {
            let mut simulation = Simulation::new(machine);
            simulation.backlog = u32::MAX;
            simulation.run(20.0);
            let run = simulation.run(300.0);
            let share = 1e-3 * chunk * run.chunks as f32 / run.seconds;
            assert!(run.changes == 0 && run.rate() > 56.0, "{machine:?} {run:?}");
            assert!(share > 0.2, "{machine:?} {run:?}");
        }
    }
}

#[test]
fn a_flight_holds_the_rate_on_slow_gpus_slow_hosts_and_under_a_cap() {
    let slow_host = Machine { host_chunk: 0.2, ..Machine::FAST };
    let capped = Machine { cap: Some(30.0), ..Machine::FAST };
    for gpu in [Machine::SLOW, Machine::INTEGRATED, slow_host, capped] {
        for machine in variants(gpu) {
            let mut simulation = Simulation::new(machine);
            simulation.backlog = u32::MAX;
            simulation.run(120.0);
            let (run, rate) = (simulation.run(600.0), machine.cap.unwrap_or(60.0));
            let is_high_enough = level_of(run.usual().0) + 1 >= safe_level(&machine, 60.0);
            assert!(run.rate() > 0.88 * rate && is_high_enough, "{machine:?} {run:?}");
            assert!(run.changes <= 12, "{machine:?} {run:?}");
        }
    }
}

#[test]
fn a_chosen_quality_that_is_too_slow_by_itself_does_not_starve_streaming() {
    for machine in variants(Machine::SLOW) {
        let mut simulation = Simulation::new(machine);
        let options = Options { quality: Some(Quality::ULTRA), ..Options::default() };
        simulation.governor.configure(QualitySettings::new(machine.adapter, &options));
        simulation.backlog = u32::MAX;
        let run = simulation.run(60.0);
        let least = if machine.timestamps == Timestamps::Missing { 16 } else { 32 };
        assert!(run.chunks / run.frames >= least, "{machine:?} {run:?}");
    }
}

#[test]
fn software_starts_low_and_a_chosen_preset_stays() {
    let mut software = Simulation::new(Machine { adapter: AdapterKind::Software, ..Machine::FAST });
    assert!(software.governor.quality().render_scale <= 0.5);
    assert_eq!(software.governor.target_seconds(), 0.1);
    assert!(!software.run(60.0).usual().0.fine_shading);

    let mut chosen = Simulation::new(Machine::INTEGRATED);
    let options = Options { quality: Some(Quality::ULTRA), ..Options::default() };
    chosen.governor.configure(QualitySettings::new(AdapterKind::Integrated, &options));
    let run = chosen.run(120.0);
    assert_eq!((run.changes, run.usual().0), (1, Quality::ULTRA));
}

#[test]
fn a_level_that_the_device_refused_is_not_tried_again() {
    let mut simulation = Simulation::new(Machine::FAST);
    while simulation.governor.lower_ceiling() {}
    assert_eq!(simulation.run(600.0).usual().0.render_scale, 0.25);
}
