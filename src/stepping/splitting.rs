//! Splittings of `X + V` into drifts along `X` and kicks along `V`. Time advances with the drifts.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Splitting {
    Lie,
    Strang,
    /// Blanes and Moan (2002), order 4.
    Split4,
    /// Their general method of order 4, which stands in for that under the same name.
    Split4General,
    /// Blanes and Moan (2002), order 6 if the force does not depend on the velocity.
    Split6,
    /// Their general method of order 6, which stands in for that under the same name.
    Split6General,
    /// Casas, Crouseilles, Faou and Mehrenberger (2017), order 6. It rests on a commutator that is
    /// known only for one species in 1D1V with no external field.
    Split6Vp,
}

/// A sweep over a fraction of the step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sweep {
    Drift(f64),
    Kick(f64),
}

use Sweep::{Drift, Kick};

// Palindromes, up to and including their middle sweep.
const STRANG: [Sweep; 2] = [Drift(0.5), Kick(1.0)];
const SPLIT4: [Sweep; 7] = [
    Kick(0.082_984_406_417_405_2),
    Drift(0.245_298_957_184_271),
    Kick(0.396_309_801_498_368),
    Drift(0.604_872_665_711_080),
    Kick(-0.039_056_304_922_348_6),
    Drift(-0.350_171_622_895_351),
    Kick(0.119_524_194_013_150_8),
];
const SPLIT4_GENERAL: [Sweep; 7] = [
    Kick(0.079_203_696_431_195_7),
    Drift(0.209_515_106_613_362),
    Kick(0.353_172_906_049_774),
    Drift(-0.143_851_773_179_818),
    Kick(-0.042_065_080_357_719_5),
    Drift(0.434_336_666_566_456),
    Kick(0.219_376_955_753_499_6),
];

const SPLIT6: [Sweep; 12] = [
    Kick(0.041_464_998_518_262_4),
    Drift(0.123_229_775_946_271),
    Kick(0.198_128_671_918_067),
    Drift(0.290_553_797_799_558),
    Kick(-0.040_006_192_104_153_3),
    Drift(-0.127_049_212_625_417),
    Kick(0.075_253_984_301_580_7),
    Drift(-0.246_331_761_062_075),
    Kick(-0.011_511_387_420_687_9),
    Drift(0.357_208_872_795_928),
    Kick(0.236_669_924_786_931_1),
    Drift(0.204_777_054_291_470_08),
];
const SPLIT6_GENERAL: [Sweep; 11] = [
    Kick(0.050_262_764_400_392_2),
    Drift(0.148_816_447_901_042),
    Kick(0.413_514_300_428_344),
    Drift(-0.132_385_865_767_784),
    Kick(0.045_079_889_794_397_7),
    Drift(0.067_307_604_692_185),
    Kick(-0.188_054_853_819_569),
    Drift(0.432_666_402_578_175),
    Kick(0.541_960_678_450_780),
    Drift(-0.016_404_589_403_618),
    Kick(-0.725_525_558_508_689_7),
];
const SPLIT6_VP: [Sweep; 6] = [
    Kick(0.049_086_460_976_116_25),
    Drift(0.168_735_950_563_437_42),
    Kick(0.264_177_609_888_976_7),
    Drift(0.377_851_589_220_928_3),
    Kick(0.186_735_929_134_907_05),
    Drift(-0.093_175_079_568_731_45),
];
/// `c`, `d` and `e` of each of its kicks, which weighs `b + 2cw + 4dw² - 8ew³`.
const SPLIT6_VP_COMMUTATORS: [[f64; 3]; 3] = [
    [-6.972_871_505_530_508e-5, 0.0, 0.0],
    [-6.257_048_274_300_472e-4, -2.916_600_457_689_848e-6, 0.0],
    [
        -2.213_085_124_045_325_6e-3,
        3.048_480_261_700_039e-5,
        4.985_549_387_875_068e-7,
    ],
];

impl Splitting {
    pub const ALL: [Self; 5] = [
        Self::Lie,
        Self::Strang,
        Self::Split4,
        Self::Split6,
        Self::Split6Vp,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lie => "lie",
            Self::Strang => "strang",
            Self::Split4 | Self::Split4General => "split4",
            Self::Split6 | Self::Split6General => "split6",
            Self::Split6Vp => "split6-vp",
        }
    }

    pub fn order(self) -> usize {
        match self {
            Self::Lie => 1,
            Self::Strang => 2,
            Self::Split4 | Self::Split4General => 4,
            Self::Split6 | Self::Split6General | Self::Split6Vp => 6,
        }
    }

    /// The sweeps of a step. Only [`Self::Split6Vp`] uses `w`, the square of the step times the
    /// plasma frequency.
    pub fn sweeps(self, w: f64) -> impl Iterator<Item = Sweep> {
        let half: &[Sweep] = match self {
            Self::Lie => &[Drift(1.0), Kick(1.0)],
            Self::Strang => &STRANG,
            Self::Split4 => &SPLIT4,
            Self::Split4General => &SPLIT4_GENERAL,
            Self::Split6 => &SPLIT6,
            Self::Split6General => &SPLIT6_GENERAL,
            Self::Split6Vp => &SPLIT6_VP,
        };
        let mirrored = if self == Self::Lie { 0 } else { half.len() - 1 };
        (0..half.len())
            .chain((0..mirrored).rev())
            .map(move |index| match half[index] {
                Kick(b) if self == Self::Split6Vp => {
                    let [c, d, e] = SPLIT6_VP_COMMUTATORS[index / 2];
                    Kick(b + w * (2.0 * c + w * (4.0 * d - 8.0 * e * w)))
                }
                sweep => sweep,
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drifts_and_kicks_each_cover_the_step() {
        for splitting in Splitting::ALL.into_iter().chain([Splitting::Split6General]) {
            let (mut drifts, mut kicks) = (0.0, 0.0);
            splitting.sweeps(0.0).for_each(|sweep| match sweep {
                Drift(fraction) => drifts += fraction,
                Kick(fraction) => kicks += fraction,
            });
            assert!(
                (drifts - 1.0f64).abs() < 1e-15 && (kicks - 1.0f64).abs() < 1e-15,
                "{splitting:?}"
            );
        }
    }
}
