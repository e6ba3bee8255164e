//! What each feature of a case does to each scheme. Refusals, orders, `auto` and the table in
//! docs/schemes.md all follow from [`PAIRINGS`].

use super::Features as F;
use super::input::document::Problem;
use super::methods::Methods;
use crate::kernels::sweep::Reconstruction;
use crate::kernels::sweep::walls::{ACCURATE_GHOSTS, WallSweeper};
use crate::stepping::Splitting::{self, *};
use crate::stepping::{TimeScheme, decay};
use {Effect::*, Schemes::*};

const ANY_CASE: F = F::empty();
const TIME: &str = "scheme.time";
const SPACE: &str = "scheme.space";
const POSITIVE: &str = "scheme.positive";

/// In a case with any of these features, these schemes are so affected. The first refusal is given.
#[rustfmt::skip]
const PAIRINGS: &[(F, Schemes, Effect)] = &[
    (F::STIFF, Uncorrected, Order(2)),
    // The usual weights suit a force that does not depend on the velocity, and a speed that is linear in it.
    (F::MAXWELL.union(F::RELATIVITY), Is(Split4), Weights(Split4General)),
    (F::MAGNETIC_FIELD.union(F::RELATIVITY), Is(Split6), Weights(Split6General)),
    (F::OPEN_WALL, Composition, Refused(TIME,
        "{time} steps backwards, and cannot bring back what a wall has absorbed",
        "use IDC3J3 for order 4, or strang")),
    (F::WALLS, Is(Split6Vp), Refused(TIME,
        "split6-vp holds only in periodic space",
        "use split6")),
    (F::INFLOW, IdcStrang, Refused(TIME,
        "{time} sweeps its residual, which does not vanish at an inflow, and so loses its order",
        "use IDC3J3")),
    (F::OPEN_WALL, WideIdc, Refused(SPACE,
        "{space} looks further beyond a wall than its ghost cells are accurate",
        "use weno5 or linear5")),
    (F::MAXWELL.union(F::LASER), Idc, Refused(TIME,
        "the corrections of {time} would tie the step to the speed of light, and are not built for an electromagnetic field",
        "use auto, split4 or strang")),
    (F::RELATIVITY, Is(Split6Vp), Refused(TIME, "split6-vp rests on a speed that is linear in the momentum", "use split6 or split4")),
    (F::LASER, Order6, Refused(TIME, "{time} is of no use in a laser field, whose sweeps have order 4 in space at most", "use split4")),
    (F::LASER, Fourier, Refused(SPACE, "fourier cannot serve a laser field, in which the speed varies along a line", "use linear9 or monotone7")),
    (F::LASER, Positive, Refused(POSITIVE, "it cannot be guaranteed in a laser field", "remove it; monotone7 keeps undershoots small")),
    (F::FLOW, Order6, Refused(TIME,
        "{time} is of no use in a flow, whose sweeps have order 4 in space at most",
        "use split4, or IDC3J3")),
    (F::FLOW, Fourier, Refused(SPACE,
        "fourier cannot serve a flow, whose speed varies along a line",
        "use linear5 or weno5")),
    (F::FLOW, Positive, Refused(POSITIVE,
        "it cannot be guaranteed for a flow",
        "remove it; weno5 keeps overshoots small")),
    (F::STIFF.union(F::ALTERED_FIELD), Is(Split6Vp), Refused(TIME,
        "split6-vp holds only without collisions, sources, screening or a background, in a periodic box",
        "use split6, split4 or IDC3J3")),
    (F::COLLISIONS, Positive, Refused(POSITIVE,
        "it cannot be guaranteed with collisions",
        "remove it; collisions damp the ripples that make f negative")),
    (F::SPECIES_AXES_OR_APPLIED_FIELD, Is(Split6Vp), Refused(TIME,
        "split6-vp holds only for one species in 1D1V with no external field",
        "use split6")),
    (ANY_CASE, PositiveFourier, Refused(POSITIVE,
        "it cannot be guaranteed with fourier",
        "use a scheme.space such as weno5 or linear9")),
    (ANY_CASE, PositiveIdc, Refused(POSITIVE,
        "the corrections of {time} void the guarantee",
        "set scheme.time to lie, strang, split4 or split6")),
    (F::UNEVEN_LOSS_IN_MIXTURE, Idc, Refused(TIME,
        "{time} cannot solve for a loss that depends on the velocity together with collisions between species",
        "use auto or strang")),
    (F::STIFF, IdcStrang, Refused(TIME,
        "{time} cannot take {terms}: a backward Euler step would spoil the order of its corrections",
        "use IDC3J3 for order 4, or a splitting such as strang or split4")),
    (F::STIFF, UnstableWhenStiff, Refused(TIME,
        "{time} cannot take {terms}: it is unstable where the damping is strong",
        "use IDC3J3 for order 4, or a splitting such as strang or split4")),
];

#[derive(Clone, Copy)]
enum Effect {
    /// The most that is left.
    Order(usize),
    Weights(Splitting),
    /// The key to blame, the reason and the help.
    Refused(&'static str, &'static str, &'static str),
}

#[derive(Clone, Copy)]
enum Schemes {
    Is(Splitting),
    Uncorrected,
    Composition,
    Order6,
    Idc,
    IdcStrang,
    WideIdc,
    UnstableWhenStiff,
    Fourier,
    Positive,
    PositiveFourier,
    PositiveIdc,
}

impl Schemes {
    fn include(self, scheme: TimeScheme, methods: Methods) -> bool {
        let (is_idc, method) = (scheme.corrections > 0, methods.space);
        let is_fourier = methods.sweeps().contains(&Reconstruction::Fourier);
        match self {
            Is(splitting) => scheme.splitting == splitting,
            Uncorrected => !is_idc,
            Composition => scheme.splitting.order() > 2,
            Order6 => scheme.splitting.order() > 4,
            Idc => is_idc,
            IdcStrang => is_idc && scheme.splitting == Strang,
            WideIdc => is_idc && WallSweeper::reach(method) > ACCURATE_GHOSTS,
            UnstableWhenStiff => is_idc && !decay::is_stable(scheme),
            Fourier => is_fourier,
            Positive => method.positive,
            PositiveFourier => method.positive && is_fourier,
            PositiveIdc => method.positive && is_idc,
        }
    }
}

impl F {
    /// The scheme as it runs in such a case, and its order there; or why it does not hold.
    pub fn admit(
        self,
        mut scheme: TimeScheme,
        methods: Methods,
    ) -> Result<(TimeScheme, usize), Problem> {
        let (given, mut order) = (scheme, scheme.order());
        let terms = if self.contains(F::FLOW) {
            "viscosity, drag or forcing"
        } else {
            "collisions or a source"
        };
        for &(features, schemes, effect) in PAIRINGS {
            let applies = features.is_empty() || self.intersects(features);
            match effect {
                _ if !(applies && schemes.include(given, methods)) => {}
                Order(most) => order = order.min(most),
                Weights(splitting) => scheme.splitting = splitting,
                Refused(key, what, help) => {
                    let what = what
                        .replace("{time}", &given.to_string())
                        .replace("{space}", &methods.space.sweep.to_string());
                    return Err(Problem::new(key, what.replace("{terms}", terms), help));
                }
            }
        }
        Ok((scheme, order))
    }
}
