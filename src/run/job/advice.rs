//! What would make a run faster, or better.

use crate::case::Features;
use crate::figures::significant;
use crate::kernels::sweep::Reconstruction;
use crate::models;
use crate::parallel::Exchange;
use crate::run::review::{Layout, Machine, Scaling};
use indicatif::DecimalBytes;

use crate::run::simulation::Simulation;
use crate::run::simulation::control::limits::cap;
use crate::stepping::{Splitting, TimeScheme};

/// If transposes took over a third of the `seconds` of the steps, and halos would have served.
pub fn on_the_exchange(simulation: &Simulation, seconds: f64) -> Option<String> {
    let share = simulation.world.ledger().avoidable_seconds / seconds;
    (share > 1.0 / 3.0).then(|| format!("transposes took {:.0}% of the steps' time; --set parallel.exchange=halo gives the same results and moves less", 100.0 * share))
}

/// If the ranks span nodes, between which halos would send far less in a `step`. Only rank 0 gets it.
pub fn on_the_nodes(simulation: &Simulation, field_peaks: &[f64], step: f64) -> Option<String> {
    const FAR: usize = 4;
    let Simulation { world, case, .. } = simulation;
    let layout = Layout {
        ranks: world.size,
        ranks_per_node: world.ranks_on_node(),
        threads: world.threads(),
    };
    (world.is_root() && layout.nodes() > 1 && case.exchange == Exchange::Transpose).then_some(())?;
    let scaling = Scaling::new(
        case,
        layout,
        Machine::default(),
        field_peaks,
        step.min(case.end),
    );
    let [ours, theirs] = [scaling.transpose, scaling.halo].map(|one| one.node_sent_bytes);
    (ours > FAR * theirs).then(|| {
        let [ours, theirs] = [ours, theirs].map(|bytes| DecimalBytes(bytes as u64));
        format!("the ranks span nodes, and each node will send some {ours} a step; --set parallel.exchange=halo gives the same results and sends {theirs}")
    })
}

/// If the steps have kept to the error of the grid, and not to the tolerance.
pub fn on_the_floor(simulation: &Simulation) -> Option<String> {
    let is_open = simulation.case.features.contains(Features::OPEN_WALL);
    let time = significant(simulation.control.floored_since.filter(|_| !is_open)?, 3);
    Some(format!(
        "from t = {time} on, the grid's error in a step was far above the tolerance, so the steps kept only to that; more points would lower both"
    ))
}

/// If `f` has dipped far below zero.
pub fn on_the_sign(simulation: &Simulation) -> Option<String> {
    let ((species, share), case) = (simulation.vigil.dip?, &simulation.case);
    let is_monotone = |method| matches!(method, Reconstruction::Monotone { .. });
    let cure = if case.numerics.methods.sweeps().into_iter().all(is_monotone) {
        "monotone sweeps limit that, and only more points or scheme.positive end it"
    } else {
        "if its sign matters, set scheme.space to a monotone one, such as monotone7"
    };
    let mesh = &case.unknowns().nth(species)?.mesh;
    Some(format!(
        "{mesh} dipped to -{share:.2} of its peak, in ripples that the grid does not resolve; {cure}"
    ))
}

/// If the default scheme took long, and `auto` would be several times as fast.
pub fn on_the_scheme(simulation: &mut Simulation, seconds: f64) -> Option<String> {
    const LONG: f64 = 10.0;
    const SEVERAL: f64 = 3.0;
    let peaks = simulation.field_peaks();
    let rates = simulation.solver.rates(simulation.clock.time, 0.0);
    let case = &simulation.case;
    let is_default = case.numerics.scheme == TimeScheme::idc(Splitting::Lie, 3, 3)
        && case.numerics.methods.sweeps() == [Reconstruction::Weno { order: 5 }; 2];
    let auto = (is_default && seconds > LONG)
        .then(|| case.with(&["scheme.time=auto", "scheme.space=auto"]))?
        .ok()
        .filter(|auto| auto.numerics.scheme.corrections == 0)?;
    // The radians of a step at the usual tolerance, and how many such steps cost one of IDC3J3.
    let (phase, cheapness) = match auto.numerics.scheme.splitting {
        Splitting::Strang => (0.03, 8.0),
        _ => (0.3, models::of(case).compositions_an_idc_step()),
    };
    let ours = simulation.time() / simulation.steps() as f64;
    // A step that the CFL number did not set would be no longer with auto.
    let longest = if ours < 0.5 * cap(case, &peaks).length {
        ours
    } else {
        case.numerics.max_step.unwrap_or(f64::INFINITY)
    };
    let theirs = Some(phase / rates.oscillation.hypot(rates.gyration))
        .filter(|step| step.is_finite())
        .unwrap_or(ours);
    (cheapness * theirs.min(longest) / ours >= SEVERAL).then(|| {
        "--set scheme.time=auto --set scheme.space=auto --set time.tolerance=1e-6 is likely to be several times as fast".into()
    })
}

#[test]
fn a_long_run_with_the_default_scheme_points_to_auto() {
    let case = crate::Case::load("configs/strong-landau.toml", &[]).unwrap();
    let mut simulation = Simulation::new(&case).unwrap();
    simulation.step().unwrap();
    let [short, long] = [1.0, 11.0].map(|seconds| on_the_scheme(&mut simulation, seconds));
    assert!(short.is_none() && long.unwrap().contains("scheme.time=auto"));
}
