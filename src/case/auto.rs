//! What `scheme.time = "auto"` and `scheme.space = "auto"` take. docs/schemes.md has the
//! measurements behind each rule.

use super::methods::Methods;
use super::plasma::Plasma;
use super::plasma::stiffness::calls_for_idc;
use super::survey;
use super::{Features as F, Grid, Physics, StepSize};
use crate::grid::Boundary;
use crate::kernels::sweep::Reconstruction;
use crate::stepping::{Splitting, TimeScheme};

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

/// Whether upwinding would let the short waves of space grow, and whether it would heat a gyration.
fn needs_fourier(plasma: &Plasma) -> [bool; 2] {
    /// A thermal speed of fewer cells is heated.
    const CELLS: f64 = 3.5;
    let Some(bulks) = survey::bulks(plasma) else {
        return [false; 2];
    };
    let all = || {
        plasma
            .species
            .iter()
            .zip(&bulks)
            .filter(|(one, _)| one.charge != 0.0)
    };
    // Nothing tells how dense a source will make it.
    let is_unknown = plasma.field.permittivity().is_finite()
        && plasma.field.permittivity() > 0.0
        && all().any(|(one, bulk)| bulk.density == 0.0 && one.source.is_some());
    let is_narrow = all().any(|(one, bulk)| {
        let mut axes = one.velocity().axes.iter().enumerate();
        axes.any(|(index, axis)| {
            plasma.pivot() != Some(index) && bulk.spread[index] < CELLS * axis.spacing()
        })
    });
    let mut waves = plasma.short_waves(&bulks, &[]).into_iter();
    [
        is_unknown || waves.any(|waves| waves.may_grow()),
        is_narrow && plasma.gyrates(),
    ]
}

/// Likewise, the reconstructions that fit space, and those that fit velocity.
fn spaces(physics: &Physics, features: F, grid: &Grid) -> [Vec<Choice<Reconstruction>>; 2] {
    use Reconstruction::{Fourier, Linear, Monotone, Weno};
    const SHORT: &str = "an axis is too short for a wider stencil";
    let has = |any| features.intersects(any);
    let rough = has(F::OPEN_WALL)
        .then_some("f jumps at an open wall")
        .or_else(|| survey::roughness(physics));
    let [is_unstable, is_heated] = match physics {
        Physics::Plasma(plasma) if rough.is_none() => needs_fourier(plasma),
        _ => [false; 2],
    };
    let (is_smooth, why_rough) = (rough.is_none(), rough.unwrap_or_default());
    let (of_space, of_velocity) = grid.axes.split_at(grid.space.dimensions());
    [(true, of_space), (false, if has(F::FLOW) { of_space } else { of_velocity })].map(|(is_space, axes)| {
        let is_walled = is_space && has(F::WALLS);
        #[rustfmt::skip]
        let candidates = [
            (is_space && is_unstable, Fourier, "upwinding would make a plasma that drifts through such long cells unstable"),
            (!is_space && is_heated, Fourier, "a stencil would heat a gyration on so few points"),
            (is_smooth && is_walled, Linear { order: 5 }, "the data are smooth, and the ghost cells of a wall have that order"),
            (is_smooth && !is_walled, Linear { order: 9 }, "the data are smooth"),
            (is_smooth, Fourier, SHORT),
            (is_smooth, Linear { order: 7 }, SHORT),
            (is_smooth, Linear { order: 5 }, SHORT),
            (!is_smooth && !is_walled && !has(F::FLOW | F::OPEN_WALL), Monotone { order: 7 }, why_rough),
            (!is_smooth, Monotone { order: 5 }, why_rough),
            (true, Weno { order: 3 }, SHORT),
        ];
        let fits = |method: Reconstruction| axes.iter().all(|(_, axis)| {
            (axis.points == 1 || method.fewest_points() <= axis.points) && (method != Fourier || axis.boundary == Boundary::Periodic)
        });
        let suited = candidates.into_iter().filter(|&(suits, method, _)| suits && fits(method));
        suited.map(|(_, method, why)| (method, why)).collect()
    })
}

/// Fills in what is not given, with the first choices that are not refused; or with the first of all, if
/// what is given is refused with any. It also says what it took, and why.
pub fn choose(
    physics: &Physics,
    grid: &Grid,
    (time, given): (Option<TimeScheme>, [Option<Reconstruction>; 2]),
    positive: bool,
    step: Option<StepSize>,
) -> (TimeScheme, Methods, Option<String>) {
    let features = F::of(physics);
    let mut lists = if given.contains(&None) {
        spaces(physics, features, grid)
    } else {
        Default::default()
    };
    for (list, given) in lists.iter_mut().zip(given) {
        if let Some(given) = given {
            *list = vec![(given, "")];
        }
    }
    let [xs, vs] = &lists;
    let has_fourier = [xs[0].0, vs[0].0].contains(&Reconstruction::Fourier);
    let cfl = if has_fourier { 0.24 } else { 0.6 };
    let is_stiff = matches!(physics, Physics::Plasma(plasma) if calls_for_idc(plasma, step, cfl));
    let times = time.map_or_else(
        || times(features, step, is_stiff),
        |given| vec![(given, "")],
    );
    let methods = |x: usize, v: usize| Methods::new([xs[x].0, vs[v].0], positive);
    let mut all = ndarray::indices((times.len(), xs.len(), vs.len())).into_iter();
    let sound = all.find(|&(time, x, v)| features.admit(times[time].0, methods(x, v)).is_ok());
    let (time, x, v) = sound.unwrap_or((times.len() - 1, 0, 0));
    let mut taken = vec![(times[time].0.to_string(), times[time].1)];
    if xs[x] == vs[v] {
        taken.push((xs[x].0.to_string(), xs[x].1));
    } else {
        taken.extend(
            [("x", xs[x]), ("v", vs[v])]
                .map(|(axis, (method, why))| (format!("{method} along {axis}"), why)),
        );
    }
    let reasons: Vec<_> = taken
        .iter()
        .filter(|(_, why)| !why.is_empty())
        .map(|(name, why)| format!("{name}, since {why}"))
        .collect();
    (
        times[time].0,
        methods(x, v),
        (!reasons.is_empty()).then(|| format!("auto took {}", reasons.join("; and "))),
    )
}
