//! The keys that say what lies beyond the box, which a plasma and a flow share.

use super::input::document::{Checked, Problem, choose};
use super::input::file::Number;
use super::reader::Reader;
use crate::grid::{Block, Boundary};
use crate::poisson::Surroundings;

/// `others` are the keys that need a periodic box: each with whether it is given, and why.
pub fn read(
    reader: &Reader,
    table: &str,
    (boundary, radius): (&Option<String>, &Option<Number>),
    space: &Block,
    others: &[(&str, bool, &str)],
) -> Checked<Surroundings> {
    let [key, radius_key] = ["boundary", "wall_radius"].map(|name| format!("{table}.{name}"));
    let refuse = |key: &str, what: &str, help: &str| Err(Problem::new(key, what, help));
    let name = boundary
        .as_deref()
        .unwrap_or("periodic")
        .trim()
        .to_lowercase();
    if !choose(&key, &name, &[("periodic", false), ("isolated", true)])? {
        let help = format!("set {key} = \"isolated\", or remove this key");
        return match space
            .axes
            .iter()
            .find(|axis| axis.boundary == Boundary::Zero)
        {
            _ if radius.is_some() => refuse(&radius_key, "a periodic box has no round wall", &help),
            Some(axis) => refuse(
                &format!("grid.{}.boundary", axis.name),
                "space is periodic, or has walls, unless it is isolated",
                &help,
            ),
            None => Ok(Surroundings::Periodic),
        };
    }
    if let Some(axis) = space
        .axes
        .iter()
        .find(|axis| axis.boundary == Boundary::Walls)
    {
        return refuse(
            &format!("grid.{}.boundary", axis.name),
            "walls contradict an isolated box",
            "remove the key, or use zero",
        );
    }
    if let Some(axis) = space.axes.iter().find(|axis| axis.points == 1) {
        return refuse(
            &format!("grid.{}.points", axis.name),
            "nothing is isolated along an axis of one point",
            "use more, or remove the axis",
        );
    }
    if let Some((other, _, why)) = others.iter().find(|(_, is_given, _)| *is_given) {
        return refuse(
            other,
            &format!("it needs a periodic box, since {why}"),
            &format!("remove it, or {key}"),
        );
    }
    match radius {
        None => Ok(Surroundings::Isolated),
        Some(_) if space.dimensions() != 2 => refuse(
            &radius_key,
            "a round wall needs two axes of space",
            "remove the key",
        ),
        Some(radius) => Ok(Surroundings::RoundWall(
            reader.constants.positive(&radius_key, radius)?,
        )),
    }
}
