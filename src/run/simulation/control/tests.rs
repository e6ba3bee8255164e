use super::cadence::Cadence;
use super::controller::{Controller, is_stalled};
use super::estimate::{Estimate, error_ratio};
use super::monitor::Monitor;
use super::stored::ControlState;
use super::{Formulas, limits};
use crate::case::{Case, StepSize};
use crate::models::Rates;
use crate::storage::Clock;

fn case(overrides: &[&str]) -> Case {
    Case::load("configs/weak-landau.toml", overrides).unwrap()
}

#[test]
fn the_controller_settles_just_below_its_goal_from_either_side() {
    for (order, first) in [(1, 1e-9), (2, 1e3), (4, 1e-9), (6, 1e3)] {
        let mut controller = Controller::new(first);
        for _ in 0..40 {
            let tried = controller.length;
            let ratio = tried.powi(order + 1);
            assert_eq!(controller.judge(tried, ratio, order as usize), ratio <= 2.0);
            assert!(controller.length <= 4.0 * tried);
        }
        assert!((0.6..1.42).contains(&controller.length));
    }
}

#[test]
fn a_stall_is_no_hump_of_a_stiff_term() {
    assert!(is_stalled([1.0, 100.0], [0.05, 5.0], 1.0));
    assert!(!is_stalled([1.0, 100.0], [0.05, 5.0], 1e3));
    assert!(!is_stalled([1.0, 1e4], [0.05, 25.0], 1.0));
}

#[test]
fn an_estimate_is_due_in_turn_after_growth_and_after_a_few_switches() {
    let stirred = |stirring| Rates {
        stirring,
        ..Rates::default()
    };
    let mut cadence = Cadence::default();
    cadence.done(100, 20, stirred(0.01), 1.0);
    assert!(!cadence.is_due(119, 20) && cadence.is_due(120, 20));
    let outgrown = [(0.01, 1.0), (0.02, 1.0), (0.01, 2.0)];
    assert_eq!(
        outgrown.map(|(rate, length)| cadence.is_outgrown(stirred(rate), length, length)),
        [false, true, true]
    );
    let far_below_the_tolerance = |rate| cadence.is_outgrown(stirred(rate), 1.0, 100.0);
    assert_eq!([0.03, 0.05].map(far_below_the_tolerance), [false, true]);
    cadence.is_stale = true;
    assert_eq!((0..10).filter(|_| cadence.is_due(101, 20)).count(), 4);
}

#[test]
fn only_a_splitting_must_resolve_collisions() {
    let rates = Rates {
        collisions: 100.0,
        kick: 0.5,
        ..Rates::default()
    };
    let lengths = ["strang", "IDC3J3"]
        .map(|name| limits::of_rates(&case(&[&format!("scheme.time={name}")]), rates).length);
    assert_eq!(lengths, [1.0 / 3.0 / 100.0, 0.25]);
}

#[test]
fn the_error_of_the_grid_is_a_floor_up_to_a_point() {
    let ratio = |floor| {
        let part = Estimate {
            size: 1.0,
            time: 0.1,
            floor,
            ..Estimate::default()
        };
        error_ratio(&[part], &[0.0], 1.0, 1e-6)[0].round()
    };
    assert_eq!([0.0, 5e-4, 0.5].map(ratio), [1e5, 100.0, 10.0]);
}

#[test]
fn the_monitor_sums_errors_over_the_steps_between_estimates() {
    let clock = |step| Clock {
        step,
        time: step as f64,
        ..Clock::default()
    };
    let found = Estimate {
        size: 2.0,
        time: 1.5e-3,
        change: 1.0,
        ..Estimate::default()
    };
    let mut monitor = Monitor::new(1);
    for step in [0, 49, 149] {
        monitor.record(&[found], [clock(step), clock(step + 1)], 2, false);
    }
    assert_eq!(
        monitor
            .of_long_steps(50 + 100)
            .map(|sum| (1e3 * sum).round()),
        Some(150.0)
    );
}

#[test]
fn a_step_ends_on_a_switch_or_a_pole_and_passes_a_cusp_in_a_few() {
    for (force, end) in [
        ("t>0.3", 0.3),
        ("1e-3*atan(tan(pi*t))", 0.5),
        ("atan(1/(t-0.4))", 0.4),
    ] {
        let case = case(&[&format!("external.Ex={force}")]);
        let (mut formulas, mut time) = (Formulas::new(&case), 0.0);
        let switch = (0..40).find_map(|_| {
            let stride = formulas.stride(&case, time, 1.0, 1.0).unwrap();
            time += stride.length;
            stride.switch
        });
        assert!((switch.unwrap() - end).abs() < 1e-12, "{force}");
    }
    let case = case(&["external.Ex=sqrt(t)"]);
    let mut formulas = Formulas::new(&case);
    let step = |time, _| time + formulas.stride(&case, time, 1.0, 1.0).unwrap().length;
    assert!((0..12).fold(0.0, step) > 1.0);
}

#[test]
fn the_stored_state_is_read_strictly() {
    let text = serde_json::to_string(&ControlState::new(StepSize::Cfl(0.5), &[1.0])).unwrap();
    assert!(ControlState::read(&text, 1).is_ok() && ControlState::read(&text, 2).is_err());
    for (sound, broken) in [("[1.0]", "[null]"), ("cadence", "pace"), ("}", "")] {
        assert!(ControlState::read(&text.replace(sound, broken), 1).is_err());
    }
}
