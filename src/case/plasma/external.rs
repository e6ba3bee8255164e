//! The keys of the applied fields.

use super::Magnetic;
use crate::case::input::file::CaseFile;
use crate::case::input::source::{Checked, Problem};
use crate::case::reader::Reader;
use crate::formula::Formula;
use crate::grid::Block;

/// One for each velocity axis.
pub fn electric(
    reader: &mut Reader,
    file: &CaseFile,
    space: &Block,
    velocity: &Block,
) -> Checked<Vec<Option<Formula>>> {
    let mut formulas = vec![None; velocity.dimensions()];
    let components = file
        .external
        .iter()
        .flat_map(|table| [("x", &table.x), ("y", &table.y), ("z", &table.z)]);
    for (axis, (name, number)) in components.enumerate() {
        let (key, Some(number)) = (format!("external.E{name}"), number) else {
            continue;
        };
        let slot = formulas.get_mut(axis).ok_or_else(|| {
            Problem::new(
                &key,
                format!("the grid has no axis v{name}"),
                "remove this component, or add the axis",
            )
        })?;
        *slot = Some(reader.driver(&key, number, &space.axes)?);
    }
    Ok(formulas)
}

pub fn magnetic(
    reader: &mut Reader,
    file: &CaseFile,
    space: &Block,
    velocity: &Block,
) -> Checked<Option<Magnetic>> {
    let key = "external.Bz";
    let Some(number) = file
        .external
        .as_ref()
        .and_then(|table| table.magnetic.as_ref())
    else {
        return Ok(None);
    };
    if velocity.dimensions() < 2 {
        let what = "it turns vx into vy, and the grid has only v";
        return Err(Problem::new(
            key,
            what,
            "replace the axis v by the two axes vx and vy",
        ));
    }
    let formula = reader.driver(key, number, &space.axes)?;
    if formula.uses(space.dimensions()) || formula.uses(2) {
        let what = "a field that changes with t would induce an electric one, and one that changes with z has a divergence";
        return Err(Problem::new(key, what, "give a formula of x and y alone"));
    }
    let plane = Block {
        axes: space.axes.iter().take(2).cloned().collect(),
    };
    let mut stack = Vec::new();
    let mut peak = 0.0f64;
    for point in 0..plane.points() {
        let value = formula.evaluate(&plane.coordinates(point), &mut stack);
        if !value.is_finite() {
            let what = format!("the formula is not finite at {}", plane.describe(point));
            return Err(Problem::new(
                key,
                what,
                "guard the point with if(condition, a, b)",
            ));
        }
        peak = peak.max(value.abs());
    }
    Ok((peak > 0.0).then_some(Magnetic { formula, peak }))
}
