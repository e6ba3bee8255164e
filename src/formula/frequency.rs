//! How fast a formula changes in time.

use super::Formula;

/// Moments at which the formula is looked at closely.
const PROBES: usize = 4096;
/// The places, and the moments at each, over which its ups and downs are added up.
const WALKS: usize = 8;
const WALK_LENGTH: usize = 2048;
/// A fourth difference below this part of the formula's peak may be round-off.
const NOTICEABLE: f64 = 1e-7;

/// Entry `index` of a sequence that fills `0..1` evenly, and keeps time with no wave. Each `stream`
/// is another.
pub fn scattered(index: usize, stream: usize) -> f64 {
    const PRIMES: [f64; 8] = [5.0, 2.0, 3.0, 7.0, 11.0, 13.0, 17.0, 19.0];
    ((index as f64 + 0.5) * 0.5 * (PRIMES[stream].sqrt() + 1.0)).fract()
}

/// The highest angular frequency that matters between time 0 and `end`; a pulse counts as a wave of
/// its width. `at_place(n)` is the formula at the `n`-th of any number of places, with the time as
/// its only free variable.
pub fn highest_frequency(at_place: impl Fn(usize) -> Formula, end: f64) -> f64 {
    let mut stack = Vec::new();
    let mut value = |formula: &Formula, time: f64| {
        Some(formula.evaluate(&[time; 8], &mut stack)).filter(|value| value.is_finite())
    };
    let probes: Vec<_> = (0..PROBES)
        .map(|probe| (at_place(probe), end * scattered(probe, 0)))
        .collect();
    let peak = probes
        .iter()
        .filter_map(|(formula, time)| value(formula, *time))
        .fold(0.0, |most, value| value.abs().max(most));

    // The largest second and fourth derivatives, in units of the run's length.
    let mut largest = [0.0f64; 2];
    for (formula, time) in &probes {
        let mut differences = |width: f64| {
            let times = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|cell| time + cell * width * end);
            let [a, b, c, d, e] =
                times.map(|time| value(formula, time).filter(|_| (0.0..=end).contains(&time)));
            Some([b? + d? - 2.0 * c?, (a? + e?) - 4.0 * (b? + d?) + 6.0 * c?])
        };
        let widths = (2..=14).rev().map(|quarterings| 0.25f64.powi(quarterings));
        let Some((width, [second, fourth])) = widths
            .map_while(|width| Some((width, differences(width)?)))
            .find(|(_, [_, fourth])| fourth.abs() > NOTICEABLE * peak)
        else {
            continue;
        };
        // Across a jump or a kink, half the width gives a sixteenth only by chance.
        let shrinks = |part: f64| {
            let expected = fourth * part.powi(4);
            differences(part * width)
                .is_some_and(|[_, finer]| (0.75..1.25).contains(&(expected / finer)))
        };
        if [0.5, 0.25].into_iter().all(shrinks) {
            largest = [
                largest[0].max(second.abs() / width.powi(2)),
                largest[1].max(fourth.abs() / width.powi(4)),
            ];
        }
    }
    let smooth = if largest[0] > 0.0 {
        (largest[1] / largest[0]).sqrt()
    } else {
        0.0
    };

    // A square or a triangular wave has no such derivatives, but it travels as far as a sine.
    let mut travel = 0.0f64;
    for (formula, _) in probes.iter().take(WALKS).filter(|_| peak > 0.0) {
        let times = (0..WALK_LENGTH)
            .map(|moment| end * (moment as f64 + scattered(moment, 0)) / WALK_LENGTH as f64);
        let values: Vec<f64> = times.filter_map(|time| value(formula, time)).collect();
        travel = travel.max(
            values
                .windows(2)
                .map(|pair| (pair[1] - pair[0]).abs())
                .sum::<f64>()
                / peak,
        );
    }
    if end > 0.0 {
        smooth.max(std::f64::consts::FRAC_PI_2 * travel) / end
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frequency(text: &str, end: f64) -> f64 {
        let formula = crate::formula::parse(text, &["t"], &Default::default()).unwrap();
        highest_frequency(|_| formula.clone(), end)
    }

    #[test]
    fn waves_are_found_at_any_scale_and_under_any_disguise() {
        for (text, end, expected) in [
            ("cos(16*t)", 10.0, 16.0),
            ("1e-20*sin(3e15*t)", 1e-10, 3e15),
            ("5 + 0.01*sin(40*t)", 100.0, 40.0),
            ("sin(t) + 0.05*sin(60*t)", 20.0, 60.0),
            ("sin(t^2)", 50.0, 100.0),
            ("(t > 9)*sin(30*t)", 10.0, 30.0),
            ("sign(sin(7*t))", 40.0, 7.0),
            ("exp(-(t - 300)^2/0.5)", 1000.0, 12f64.sqrt()),
        ] {
            let found = frequency(text, end);
            assert!(
                (0.85..1.15).contains(&(found / expected)),
                "{text}: {found}"
            );
        }
    }

    #[test]
    fn a_switch_or_a_ramp_is_no_fast_wave() {
        for text in [
            "0",
            "3",
            "t > 4",
            "min(t, 5)",
            "abs(t - 3)",
            "t^3",
            "if(t < 2, sqrt(-1), 1)",
        ] {
            assert!(frequency(text, 10.0) < 0.5, "{text}");
        }
    }
}
