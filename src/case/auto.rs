//! What `scheme.time = "auto"` and `scheme.space = "auto"` take. docs/schemes.md has the
//! measurements behind each rule.

use super::{Initial, Physics, PlanarFlow, Species};
use crate::formula::{Enclosure, Interval, Switch};
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::{Splitting, TimeScheme};

pub const NAME: &str = "auto";
/// With no step given.
pub const TOLERANCE: f64 = 1e-6;
/// Below this tolerance an order of 2 no longer pays.
const STRICT: f64 = 1e-8;

pub type Choice<T> = (T, &'static str);

/// Whether even the fastest particles may well collide as they cross the box.
fn is_collisional(species: &Species) -> bool {
    let (space, mut enclosure) = (&species.unknown.columns, Enclosure::default());
    let mut domain = Interval::of_axes(&space.axes);
    // Neither the time nor what a formula reads of the plasma is known here.
    domain[space.dimensions()..]
        .iter_mut()
        .for_each(|range| range.high = f64::INFINITY);
    let crossing = space.axes[0].length() / species.velocity().axes[0].largest_magnitude();
    species.collisions.iter().any(|given| {
        given.is_mixed || enclosure.set(&given.frequency.formula, &domain).high * crossing > 0.3
    })
}

/// Whether its force jumps in time, or its initial data may jump with no viscosity to smooth them.
fn is_rough(flow: &PlanarFlow) -> bool {
    let (Initial::Formula(formula), None) = (&flow.unknown.initial, &flow.random_forcing) else {
        return flow.random_forcing.is_some();
    };
    let mut enclosure = Enclosure::default();
    enclosure.set(formula, &Interval::of_axes(&flow.unknown.axes()));
    let mut switches = (0..2).flat_map(|axis| enclosure.open_switches(formula, axis));
    flow.viscosity == 0.0 && switches.any(|(_, switch, _)| switch == Switch::Jump)
}

/// The schemes for a case, the fastest first, each with the reason for it. The last is never refused.
fn times(physics: &Physics, tolerance: Option<f64>) -> Vec<Choice<TimeScheme>> {
    use Splitting::{Lie, Split4, Split6Vp, Strang};
    let plain = TimeScheme::plain;
    let mut choices = Vec::new();
    // IDC has a CFL limit, which a step that the user chose may well break.
    if physics.is_stiff() && tolerance.is_some_and(|tolerance| tolerance < STRICT) {
        choices.push((
            TimeScheme::idc(Lie, 3, 3),
            "only IDC keeps order 4 with damping or sources",
        ));
    }
    match physics {
        Physics::Plasma(plasma) if plasma.is_open() => {
            choices = vec![(
                plain(Strang),
                "f jumps at an open wall, so no higher order holds",
            )]
        }
        Physics::Plasma(plasma) if !plasma.has_forces() => {
            choices.push((plain(Strang), "with no force a higher order gains nothing"))
        }
        Physics::Plasma(plasma) if plasma.species.iter().any(is_collisional) => choices.push((
            plain(Strang),
            "frequent collisions hold every splitting to order 2",
        )),
        Physics::Plasma(_) => choices.push((
            plain(Split6Vp),
            "it has order 6 for one species with no further force",
        )),
        Physics::Flow(flow)
            if tolerance.is_some_and(|tolerance| tolerance >= STRICT) && is_rough(flow) =>
        {
            choices.push((
                plain(Strang),
                "a jump in the data or the force keeps the steps short",
            ))
        }
        Physics::Flow(_) => {}
    }
    choices.push((plain(Split4), "it has order 4 and no CFL limit"));
    choices.push((plain(Strang), "it holds for any case"));
    choices
}

/// Likewise, the reconstructions that fit the grid.
fn spaces(physics: &Physics) -> Vec<Choice<Reconstruction>> {
    let monotone = |order| Reconstruction::Monotone { order };
    let best = match physics {
        Physics::Flow(_) => (monotone(5), "a flow gains nothing from a higher order"),
        Physics::Plasma(plasma) if plasma.walls.is_some() => {
            (monotone(5), "a wall gains nothing from a higher order")
        }
        Physics::Plasma(_) => (monotone(7), "it is accurate and does not ring"),
    };
    let narrow = [monotone(5), Reconstruction::Weno { order: 3 }];
    let axes = physics.unknowns().flat_map(|unknown| unknown.axes());
    let points = axes
        .map(|axis| axis.points)
        .filter(|&points| points > 1)
        .min()
        .unwrap_or(0);
    let all = [best]
        .into_iter()
        .chain(narrow.map(|space| (space, "an axis is too short for a higher order")));
    all.filter(|(space, _)| space.fewest_points() <= points)
        .collect()
}

/// Fills in what is not given, with the first pair that is not refused; or with the first pair, if
/// what is given is refused with all. It also says what it took, and why.
pub fn choose(
    physics: &Physics,
    (time, space): (Option<TimeScheme>, Option<Reconstruction>),
    positive: bool,
    tolerance: Option<f64>,
) -> (TimeScheme, SweepMethod, Option<String>) {
    let times = time.map_or_else(|| times(physics, tolerance), |given| vec![(given, "")]);
    let spaces = space.map_or_else(|| spaces(physics), |given| vec![(given, "")]);
    let method = |space| SweepMethod {
        positive,
        ..SweepMethod::new(space)
    };
    let mut pairs = times
        .iter()
        .flat_map(|time| spaces.iter().map(move |space| (time, space)));
    let sound = pairs.find(|(time, space)| physics.refusal(time.0, method(space.0)).is_none());
    let (time, space) = sound.unwrap_or((&times[times.len() - 1], &spaces[0]));
    let taken = [(time.0.to_string(), time.1), (space.0.to_string(), space.1)];
    let reasons: Vec<_> = taken
        .iter()
        .filter(|(_, why)| !why.is_empty())
        .map(|(name, why)| format!("{name}, since {why}"))
        .collect();
    (
        time.0,
        method(space.0),
        (!reasons.is_empty()).then(|| format!("auto took {}", reasons.join("; and "))),
    )
}
