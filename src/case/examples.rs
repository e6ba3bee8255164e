//! The cases of configs/, built into the program so that an installed copy has them too.

use crate::error::{Error, Result};
use crate::suggest::did_you_mean;

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*]
    };
}

/// Names and texts. The first line of each text is its title.
pub const EXAMPLES: &[(&str, &str)] = bundle![
    "weak-landau",
    "strong-landau",
    "two-stream-1",
    "two-stream-2",
    "bump-on-tail",
    "keen-wave",
    "ion-acoustic",
    "plasma-echo",
    "collisional-landau",
    "two-temperatures",
    "shock-tube",
    "wave-packet",
    "jeans",
    "diode",
    "sheath",
    "recycling-sheath",
    "ion-soliton",
    "expansion",
    "ion-sheath",
    "mismatched-beam",
    "bernstein",
    "dory-guest-harris",
    "weibel",
    "whistler",
    "light-pulse",
    "relativistic-two-stream",
    "wake",
    "raman-backscatter",
    "landau-2d2v",
    "two-stream-2d2v",
    "landau-3d3v",
    "kelvin-helmholtz",
    "euler-stationary",
    "shear-layer",
    "vortex-patch",
    "kolmogorov",
    "decaying-turbulence",
    "forced-turbulence",
    "diocotron",
    "zonal-jets",
];

pub fn find(name: &str) -> Result<&'static str> {
    let name = name.trim_end_matches(".toml");
    let found = EXAMPLES
        .iter()
        .find(|example| example.0.eq_ignore_ascii_case(name));
    let help = || did_you_mean(name, EXAMPLES.iter().map(|example| example.0));
    found
        .map(|example| example.1)
        .ok_or_else(|| Error::input(format!("no example is called `{name}`\nhelp: {}", help())))
}
