//! What `scheme.time = "auto"` and `scheme.space = "auto"` take. docs/schemes.md has the
//! measurements behind each rule.

use super::plasma::stiffness::calls_for_idc;
use super::{Features as F, Grid, Physics, StepSize};
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::{Splitting, TimeScheme};

pub const NAME: &str = "auto";
/// With no step given.
pub const TOLERANCE: f64 = 1e-6;
/// Below this tolerance an order of 2 no longer pays.
const STRICT: f64 = 1e-8;

pub type Choice<T> = (T, &'static str);

/// The schemes for a case, the fastest first, each with the reason for it. The last is never refused.
fn times(features: F, step: Option<StepSize>, is_stiff: bool) -> Vec<Choice<TimeScheme>> {
    use Splitting::{Lie, Split4, Split6Vp, Strang};
    let [strang, split4, split6_vp] = [Strang, Split4, Split6Vp].map(TimeScheme::plain);
    let (idc, has) = (TimeScheme::idc(Lie, 3, 3), |any| features.intersects(any));
    // IDC has a CFL limit, which a step that the user chose may well break.
    let is_strict = match step {
        Some(StepSize::Measured { tolerance, .. }) => Some(tolerance < STRICT),
        _ => None,
    };
    #[rustfmt::skip]
    let candidates = [
        (is_stiff, idc, "only IDC need not resolve the time of collisions or sources"),
        (has(F::OPEN_WALL), strang, "f jumps at an open wall, so no higher order holds"),
        (has(F::STIFF) && is_strict == Some(true), idc, "only IDC keeps order 4 with damping or sources"),
        (has(F::NO_FORCE), strang, "with no force a higher order gains nothing"),
        (has(F::FREQUENT_COLLISIONS), strang, "frequent collisions hold every splitting to order 2"),
        (has(F::JUMPS) && is_strict == Some(false), strang, "a jump in the data or the force keeps the steps short"),
        (true, split6_vp, "it has order 6 for one species with no further force"),
        (true, split4, "it has order 4 and no CFL limit"),
        (true, strang, "it holds for any case"),
    ];
    let suited = candidates.into_iter().filter(|(suits, ..)| *suits);
    suited.map(|(_, scheme, why)| (scheme, why)).collect()
}

/// Likewise, the reconstructions that fit the grid.
fn spaces(features: F, grid: &Grid) -> Vec<Choice<Reconstruction>> {
    let monotone = |order| Reconstruction::Monotone { order };
    let best = if features.contains(F::FLOW) {
        (monotone(5), "a flow gains nothing from a higher order")
    } else if features.contains(F::WALLS) {
        (monotone(5), "a wall gains nothing from a higher order")
    } else {
        (monotone(7), "it is accurate and does not ring")
    };
    let narrow = [monotone(5), Reconstruction::Weno { order: 3 }];
    let sizes = grid.axes().map(|(_, axis)| axis.points);
    let points = sizes.filter(|&points| points > 1).min().unwrap_or(0);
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
    grid: &Grid,
    (time, space): (Option<TimeScheme>, Option<Reconstruction>),
    positive: bool,
    step: Option<StepSize>,
) -> (TimeScheme, SweepMethod, Option<String>) {
    let features = F::of(physics);
    let cfl = if space == Some(Reconstruction::Fourier) {
        0.24
    } else {
        0.6
    };
    let is_stiff = matches!(physics, Physics::Plasma(plasma) if calls_for_idc(plasma, step, cfl));
    let times = time.map_or_else(
        || times(features, step, is_stiff),
        |given| vec![(given, "")],
    );
    let spaces = space.map_or_else(|| spaces(features, grid), |given| vec![(given, "")]);
    let method = |space| SweepMethod {
        positive,
        ..SweepMethod::new(space)
    };
    let mut pairs = times
        .iter()
        .flat_map(|time| spaces.iter().map(move |space| (time, space)));
    let sound = pairs.find(|(time, space)| features.admit(time.0, method(space.0)).is_ok());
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
