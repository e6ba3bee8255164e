//! When steps end and snapshots fall. It depends on the time alone, so a resumed run keeps it.

use crate::case::{Case, MeshKind};
use crate::storage::Clock;

/// A step stretches by up to this part of itself rather than leave a sliver.
pub const SLIVER: f64 = 1e-6;
/// Times that differ by less than this, relatively, are one time that was rounded in two ways.
pub const ROUND_OFF: f64 = 1e-13;

fn is_multiple(time: f64, interval: f64) -> bool {
    (time - (time / interval).round() * interval).abs() <= ROUND_OFF * time
}

/// The first snapshot time after `time`, or the end.
pub fn next_landing(case: &Case, time: f64, step: f64) -> f64 {
    let after =
        |interval: f64| ((time * (1.0 + 2.0 * ROUND_OFF) / interval).floor() + 1.0) * interval;
    let is_before_end = |&(landing, interval): &(f64, f64)| {
        case.end - landing > (SLIVER * step.min(interval)).max(ROUND_OFF * case.end)
    };
    let landings = case
        .output
        .meshes
        .iter()
        .filter_map(|mesh| mesh.1)
        .map(|interval| (after(interval), interval));
    landings
        .filter(is_before_end)
        .map(|landing| landing.0)
        .fold(case.end, f64::min)
}

/// The clock after a step of `step`, shortened if need be to land on a snapshot time or the end.
/// It may end on the `switch` of a formula.
pub fn advanced(case: &Case, clock: Clock, step: f64, switch: Option<f64>) -> Clock {
    let landing = next_landing(case, clock.time, step);
    let landing = switch
        .filter(|switch| switch * (1.0 + ROUND_OFF) < landing)
        .unwrap_or(landing);
    let remaining = (landing - clock.time) - clock.time_carry;
    if switch.is_some() || remaining <= step * (1.0 + SLIVER) {
        // A step that lands but for round-off is left as it is, so snapshots do not disturb a fixed
        // dt.
        let last_step = if (remaining - step).abs() <= 8.0 * f64::EPSILON * landing {
            step
        } else {
            remaining
        };
        return Clock {
            step: clock.step + 1,
            time: landing,
            time_carry: 0.0,
            last_step,
        };
    }
    let increment = step + clock.time_carry;
    let time = clock.time + increment;
    Clock {
        step: clock.step + 1,
        time,
        time_carry: increment - (time - clock.time),
        last_step: step,
    }
}

pub fn is_finished(case: &Case, clock: Clock) -> bool {
    clock.time >= case.end * (1.0 - ROUND_OFF)
}

pub fn is_history_due(case: &Case, clock: Clock) -> bool {
    clock.step.is_multiple_of(case.output.history_every) || is_finished(case, clock)
}

pub fn meshes_due(case: &Case, clock: Clock) -> impl Iterator<Item = MeshKind> {
    let is_an_end = clock.step == 0 || is_finished(case, clock);
    let has_started = clock.time >= case.output.snapshot_start * (1.0 - ROUND_OFF);
    let is_due = move |interval: Option<f64>| {
        is_an_end
            || has_started && interval.is_some_and(|interval| is_multiple(clock.time, interval))
    };
    case.output
        .meshes
        .iter()
        .filter(move |mesh| is_due(mesh.1))
        .map(|mesh| mesh.0)
}

fn shortest_interval(case: &Case) -> f64 {
    case.output
        .meshes
        .iter()
        .filter_map(|mesh| mesh.1)
        .fold(f64::INFINITY, f64::min)
}

/// `step`, or the time between two landings if that is less.
pub fn usual_step(case: &Case, step: f64) -> f64 {
    step.min(shortest_interval(case))
}

/// About how many steps of `step` the run takes.
pub fn estimated_steps(case: &Case, step: f64) -> f64 {
    let steps_over = |length: f64| {
        if length > 0.0 {
            (length / step - SLIVER).ceil().max(1.0)
        } else {
            0.0
        }
    };
    let shortest = shortest_interval(case);
    if shortest >= case.end {
        return steps_over(case.end);
    }
    let whole = (case.end / shortest + SLIVER).floor();
    let rest = case.end - whole * shortest;
    whole * steps_over(shortest)
        + if rest > SLIVER * shortest {
            steps_over(rest)
        } else {
            0.0
        }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::examples;

    /// The clocks of all steps, and the times of the snapshots.
    fn walk(step: f64, overrides: &[&str]) -> (Vec<Clock>, Vec<f64>) {
        let case = Case::parse(examples::find("weak-landau").unwrap(), overrides).unwrap();
        let next = |&clock: &Clock| {
            (!is_finished(&case, clock)).then(|| advanced(&case, clock, step, None))
        };
        let clocks: Vec<_> = std::iter::successors(Some(Clock::default()), next).collect();
        let snapshots = clocks
            .iter()
            .filter(|&&clock| meshes_due(&case, clock).count() > 0)
            .map(|clock| clock.time)
            .collect();
        (clocks, snapshots)
    }

    #[test]
    fn round_off_makes_no_sliver_and_no_duplicate() {
        let mut rng = fastrand::Rng::with_seed(15);
        for _ in 0..200 {
            let (thousandths, steps_between, snapshots) =
                (rng.u32(1..999), rng.u32(1..300), rng.u32(1..40));
            let decimal = |steps: u32| f64::from(thousandths * steps) / 1000.0;
            let (interval, end) = (decimal(steps_between), decimal(steps_between * snapshots));
            let (clocks, times) = walk(
                decimal(1),
                &[
                    &format!("time.end={end}"),
                    &format!("output.snapshot_interval={interval}"),
                ],
            );
            assert_eq!(
                (clocks.len() as u32, times.len() as u32),
                (steps_between * snapshots + 1, snapshots + 1)
            );
            assert!(
                clocks[1..]
                    .iter()
                    .all(|clock| clock.last_step == decimal(1))
            );
            assert_eq!(times.last(), Some(&end));
        }
    }

    #[test]
    fn steps_are_shortened_to_land_on_each_interval() {
        let (clocks, times) = walk(
            0.13,
            &[
                "time.end=1",
                "output.snapshot_interval=0.3",
                "output.mesh_intervals.E=0.2",
            ],
        );
        let expected = [0.0, 0.2, 0.3, 0.4, 0.6, 0.8, 0.9, 1.0];
        assert!(
            times.len() == expected.len()
                && times
                    .iter()
                    .zip(expected)
                    .all(|(time, expected)| (time - expected).abs() < 1e-15)
        );
        assert!(
            clocks[1..]
                .iter()
                .all(|clock| (0.06..=0.13).contains(&clock.last_step))
        );
        assert_eq!(
            walk(0.5, &["time.end=10", "output.snapshot_interval=3.33333333"])
                .1
                .len(),
            4
        );
    }
}
